"""A result's curves, on few enough points to draw."""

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
from autosynth.results import Candidate, Result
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

    result: Result
    rank: int = 1

    @cached_property
    def candidate(self) -> Candidate:
        for candidate in self.result.candidates:
            if candidate.rank == self.rank:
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
    def goal(self) -> Goal:
        """Thinned so that it keeps this candidate's extremes."""
        whole = self._whole_goal
        count = max(_POINTS // len(self.result.channels), _FEWEST_POINTS)
        return whole.thinned(self.candidate.circuit.transfer(whole.frequency_hz), count)

    @cached_property
    def uncorrected(self) -> Figures:
        whole = self._whole_goal
        return whole.figures(np.ones(whole.frequency_hz.size, dtype=complex))

    @cached_property
    def response(self) -> tuple[Floats, Floats]:
        return self.response_of(self.candidate)

    @cached_property
    def spread(self) -> Spread:
        """The candidate's own, or else one for the usual tolerances."""
        found = self.candidate.spread or spread(
            self.candidate.circuit, self.goal, self.result.spec, default_tolerance=True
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

    def response_of(self, candidate: Candidate) -> tuple[Floats, Floats]:
        return self.goal.response(candidate.circuit.transfer(self.goal.frequency_hz))

    def curves(self, quantity: str) -> list[Curve]:
        """One for each measurement that has this quantity. "delay" is whichever was judged."""
        return _curves_of(self.goal, quantity)


def _curves_of(goal: Goal, quantity: str) -> list[Curve]:
    return [curve for curve in goal.curves if curve.quantity.split()[-1] == quantity]


def departure(curve: Curve, response: tuple[Floats, Floats]) -> Floats:
    """The corrected curve less its best level, in dB, seconds or degrees."""
    corrected = curve.corrected(*response)
    if np.isfinite(curve.allowed).any():
        level = curve.best_level(corrected)
    else:
        level = (corrected.max() + corrected.min()) / 2
    return np.asarray((corrected - level) * unit_scale(curve))


def unit_scale(curve: Curve) -> Floats | float:
    """A phase curve is held as a delay, and shown in degrees."""
    return 360 * curve.frequency_hz if curve.quantity == "phase" else 1.0
