"""A result's curves as plain data, on few enough points to draw.

This is the one file of the room that knows how requirements are held.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.evaluate import (
    Curve,
    Figures,
    Goal,
    PulseResponse,
    Spread,
    StepResponse,
    goal_for,
    pulse_response,
    spread,
    step_response,
)
from autosynth.export import Builds, Comparison, StopBand, Trace
from autosynth.results._records import CandidateRecord, ResultRecord
from autosynth.spec.specification import Band

Quantity = Literal["loss", "delay", "phase"]

_POINTS = 1200
_FEWEST_POINTS = 40


class Ripple(NamedTuple):
    name: str
    figure: str
    """The field that holds it in a candidate, and its limits in a specification."""
    unit: str


RIPPLES = {
    "loss": Ripple("Ripple", "ripple_db", "dB"),
    "delay": Ripple("Delay ripple", "delay_ripple_s", "s"),
    "phase": Ripple("Phase ripple", "phase_ripple_deg", "deg"),
}


@dataclass(frozen=True, eq=False)
class View:
    """One candidate of a result. What is costly to find is found once, for all its plots."""

    result: ResultRecord
    rank: int | None = None
    """By default the first listed, which in an edited file need not have rank 1."""

    @cached_property
    def candidate(self) -> CandidateRecord:
        for candidate in self.result.candidates:
            if self.rank in (None, candidate.rank):
                return candidate
        raise InputError(
            f"No candidate has rank {self.rank!r}. Choose from 1 to {len(self.result.candidates)}."
        )

    @property
    def bands(self) -> tuple[Band, ...]:
        assert self.result.spec.band is not None
        return self.result.spec.band

    @cached_property
    def _whole_goal(self) -> Goal:
        return goal_for(self.result.channels, self.result.spec)

    @cached_property
    def _goal(self) -> Goal:
        """Thinned so that it keeps this candidate's extremes."""
        whole = self._whole_goal
        count = max(_POINTS // len(self.result.channels), _FEWEST_POINTS)
        return whole.thinned(self.candidate.circuit.transfer(whole.frequency_hz), count)

    @cached_property
    def uncorrected(self) -> Figures:
        whole = self._whole_goal
        return whole.figures(np.ones(whole.frequency_hz.size, dtype=complex))

    @cached_property
    def spread(self) -> Spread:
        """The candidate's own, or else one for the usual tolerances."""
        found = self.candidate.spread or spread(
            self.candidate.circuit, self._goal, self.result.spec, default_tolerance=True
        )
        assert found is not None
        return found

    @cached_property
    def steps(self) -> tuple[StepResponse, ...]:
        """Of the first measurement: alone, and corrected."""
        channel = self.result.channel
        before = step_response(channel)
        return before, step_response(channel, self.candidate.circuit, edge_s=before.edge_s)

    @cached_property
    def pulses(self) -> tuple[PulseResponse, ...]:
        """Of the first measurement: alone, and corrected."""
        channel, bit_rate = self.result.channel, self.result.spec.bit_rate
        if bit_rate is None:
            raise InputError("A pulse needs a bit rate. Design with one, as in bit_rate=10e9.")
        tandems = ((channel,), (channel, self.candidate.circuit))
        return tuple(pulse_response(*links, bit_rate=bit_rate) for links in tandems)

    @property
    def judged(self) -> list[Quantity]:
        """What the design set out to flatten, and then what it merely had to hold."""
        every: tuple[Quantity, ...] = ("loss", "delay", "phase")
        curves = [(q, c) for q in every for c in _curves_of(self._whole_goal, q)]
        fitted = [quantity for quantity, curve in curves if curve.fitted]
        limited = [quantity for quantity, curve in curves if curve.limited]
        return list(dict.fromkeys(fitted + limited))

    def has(self, quantity: Quantity) -> bool:
        return bool(_curves_of(self._goal, quantity))

    def name_of(self, quantity: Quantity) -> str:
        """In full, as in "group delay"."""
        return self._curves(quantity)[0].quantity

    def before_and_after(self, quantity: Quantity) -> list[Comparison]:
        """One for each measurement."""
        return [
            Comparison(curve.frequency_hz, curve.channel, curve.corrected(*self._response))
            for curve in self._curves(quantity)
        ]

    def own_loss(self) -> Trace:
        """The equalizer's, in the band."""
        curve = self._curves("loss")[0]
        return Trace(curve.frequency_hz, curve.added(*self._response))

    def stop_bands(self) -> list[StopBand]:
        """Where a least loss is asked."""
        return [
            StopBand(curve.frequency_hz, -curve.added(*self._response), curve.channel)
            for curve in _curves_of(self._goal, "shortfall")
        ]

    def departures(
        self, quantity: Quantity, candidate: CandidateRecord | None = None
    ) -> list[Trace]:
        """What this candidate, or another, leaves uncorrected of each measurement."""
        response = self._response if candidate is None else self._response_of(candidate)
        return [Trace(c.frequency_hz, _departure(c, response)) for c in self._curves(quantity)]

    def builds_about(self, quantity: Quantity, departure: Trace) -> Builds | None:
        """Where most builds lie, about one of the `departures`."""
        changes = {"loss": self.spread.loss_change_db, "delay": self.spread.delay_change_s}
        if not (change := changes.get(quantity)):
            return None
        frequency_hz, values = departure
        low, high = (
            values + np.interp(frequency_hz, change.frequency_hz, edge)
            for edge in (change.low, change.high)
        )
        return Builds(frequency_hz, low, high, self.spread.assumed)

    def mask(self, quantity: Quantity) -> Trace | None:
        """The largest departure allowed; NaN where any is."""
        curve = self._curves(quantity)[0]
        bounded = curve.measured & np.isfinite(curve.allowed)
        if not (curve.limited and bounded.any()):
            return None
        allowed = np.where(bounded, curve.allowed * _unit_scale(curve), np.nan)
        return Trace(curve.frequency_hz[curve.measured], allowed[curve.measured])

    def return_loss(self) -> tuple[Trace, Builds]:
        """In the band: with nominal values, and of most builds."""
        frequency_hz = self._goal.frequency_hz[self._goal.in_band]
        builds = self.spread.return_losses_db
        at_hz, low, high = map(np.array, (builds.frequency_hz, builds.low, builds.high))
        return (
            Trace(frequency_hz, self.candidate.circuit.return_losses_db(frequency_hz)),
            Builds(at_hz, low, high, self.spread.assumed),
        )

    @cached_property
    def _response(self) -> tuple[Floats, Floats]:
        return self._response_of(self.candidate)

    def _response_of(self, candidate: CandidateRecord) -> tuple[Floats, Floats]:
        return self._goal.response(candidate.circuit.transfer(self._goal.frequency_hz))

    def _curves(self, quantity: Quantity) -> list[Curve]:
        """One for each measurement that has this quantity. "delay" is whichever was judged."""
        if curves := _curves_of(self._goal, quantity):
            return curves
        raise InputError(
            f"There is no {quantity!r} to plot. Choose 'loss'; 'delay', if the channel has phase; "
            "or 'phase', if the design had a phase limit."
        )


def _curves_of(goal: Goal, quantity: str) -> list[Curve]:
    return [curve for curve in goal.curves if curve.quantity.split()[-1] == quantity]


def _departure(curve: Curve, response: tuple[Floats, Floats]) -> Floats:
    """The corrected curve less its best level, in dB, seconds or degrees."""
    corrected = curve.corrected(*response)
    if np.isfinite(curve.allowed).any():
        level = curve.best_level(corrected)
    else:
        level = (corrected.max() + corrected.min()) / 2
    return np.asarray((corrected - level) * _unit_scale(curve))


def _unit_scale(curve: Curve) -> Floats | float:
    """A phase curve is held as a delay, and shown in degrees."""
    return 360 * curve.frequency_hz if curve.quantity == "phase" else 1.0
