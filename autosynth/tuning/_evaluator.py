"""A quick stand-in for a goal and a return-loss limit, on the few frequencies that decide them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Complexes, Floats, Ints
from autosynth.base.quantities import DB_PER_NEPER
from autosynth.circuit import Circuit, Variables, reflection, s_parameters
from autosynth.evaluate import Curve, Goal

_NUDGE = 1e-6
# So many rows carry the extremes of any longer sweep to well within the guard.
_MOST_ROWS, _GUARD_DB = 4000, 5e-4


class Verdict(NamedTuple):
    """Each is an array over the settings judged."""

    misfit: Floats
    breach_db: Floats
    """How far the worst constraint is broken; 0 if none is."""
    echo: Floats
    """The worst reflection, as a share of the largest allowed."""


@dataclass(frozen=True)
class Linearised:
    """The response at one setting. Slopes have a row for each knob, per unit of its logarithm."""

    values: Floats
    slopes: Floats
    echoes: Complexes
    """The reflections that count, as shares of the largest allowed."""
    echo_slopes: Complexes


class Judge:
    """Judges circuits near `circuit` on a subset of the goal's rows.

    The subset grows wherever `exactly` finds it wanting. It can only flatter, so a setting that
    is still the best after `exactly` has seen it is truly the best.
    """

    def __init__(self, goal: Goal, return_loss_db: float, circuit: Circuit) -> None:
        if goal.frequency_hz.size > _MOST_ROWS:
            goal = goal.thinned(circuit.transfer(goal.frequency_hz), _MOST_ROWS)
        self.goal = goal
        self._largest_echo = 10 ** (-(return_loss_db + _GUARD_DB) / 20)
        self._symmetrical = circuit.symmetrical
        self._full = [
            _guarded(curve) for curve in goal.curves if curve.fitted or np.isfinite(curve.ceiling)
        ]
        self._transfer = circuit.transfer(goal.frequency_hz)
        loss_db, self._phase_rad = goal.response(self._transfer)
        reactive = sum(element.kind != "R" for element in circuit.elements)
        count = 28 + (2 if circuit.balanced else 4) * reactive
        self._rows = [
            curve.telling_rows(
                curve.corrected(loss_db, self._phase_rad), count if curve.fitted else 16
            )
            for curve in self._full
        ]
        self._echo_taps: Ints = np.empty(0, dtype=np.int64)
        self._select()

    def assess(self, knobs: Variables, settings: Floats) -> Verdict:
        """The verdict on each row of `settings`, on the subset."""
        waves = knobs.s_parameters(settings, self._frequency_hz)
        echo = reflection(waves, self._symmetrical)[:, self._in_band].max(axis=-1)
        return _verdict(self.curves, self._corrected(waves[1]), echo / self._largest_echo)

    def linearise(self, knobs: Variables, setting: Floats) -> Linearised:
        nudged = setting * np.exp(-_NUDGE * np.eye(setting.size + 1, setting.size, -1))
        waves = knobs.s_parameters(nudged, self._frequency_hz)
        values = np.concatenate(self._corrected(waves[1]), axis=-1)
        ports = waves[:: 2 if self._symmetrical else 3, :, self._in_band]
        echoes = np.concatenate(list(ports), axis=-1) / self._largest_echo
        slopes, echo_slopes = ((x[0] - x[1:]) / _NUDGE for x in (values, echoes))
        return Linearised(values[0], slopes, echoes[0], echo_slopes)

    def exactly(self, circuit: Circuit) -> Verdict:
        """The verdict on every row. Those that the subset was wrong to leave out then join it."""
        waves = s_parameters(circuit, self.goal.frequency_hz)
        response = self.goal.response(waves[1])
        corrected = [curve.corrected(*response) for curve in self._full]
        for k, (curve, values) in enumerate(zip(self._full, corrected, strict=True)):
            sides = [values - curve.ceiling]
            if curve.fitted:
                shares = curve.shares(values)
                sides += [shares, -shares]
            missed = [_missed(side, self._rows[k]) for side in sides]
            self._rows[k] = np.unique(np.concatenate([self._rows[k], *missed]))
        echo = reflection(waves, self._symmetrical) * self.goal.in_band / self._largest_echo
        self._echo_taps = np.append(self._echo_taps, _missed(echo - 1, self._taps))
        self._select()
        return _verdict(self._full, corrected, echo.max())

    def _select(self) -> None:
        curves = [curve.rows(rows) for curve, rows in zip(self._full, self._rows, strict=True)]
        taps = np.unique(np.concatenate([self._echo_taps, *(c.taps.ravel() for c in curves)]))
        self.curves = [replace(c, taps=np.searchsorted(taps, c.taps)) for c in curves]
        self._taps, self._frequency_hz = taps, self.goal.frequency_hz[taps]
        self._in_band = np.flatnonzero(self.goal.in_band[taps])
        sizes = [curve.channel.size for curve in curves]
        self.weight = np.concatenate([curve.fitted / curve.allowed for curve in curves])
        self.ceiling = np.repeat([curve.ceiling for curve in curves], sizes)
        floating = [curve.fitted and curve.level is None for curve in curves]
        self.group = np.repeat(np.where(floating, range(len(curves)), -1), sizes)

    def _corrected(self, transfer: Complexes) -> list[Floats]:
        loss_db = -10 * np.log10(transfer.real**2 + transfer.imag**2 + 1e-300)
        phase_rad = self._phase_rad[self._taps]
        if self.goal.fits_phase:
            # These frequencies are too few to unwrap, so the turns come from the first circuit.
            phase_rad = phase_rad - np.angle(transfer * self._transfer[self._taps].conj())
        return [curve.corrected(loss_db, phase_rad) for curve in self.curves]


def _guarded(curve: Curve) -> Curve:
    """With a margin under its ceiling, and a level that must be held moved to 0."""
    held = curve.level or 0.0
    return replace(
        curve,
        channel=curve.channel - held,
        ceiling=curve.ceiling - held - _GUARD_DB,
        level=None if curve.level is None else 0.0,
    )


def _verdict(curves: list[Curve], corrected: list[Floats], echo: Floats) -> Verdict:
    misfit, breach_db = np.zeros_like(echo), DB_PER_NEPER * np.log(np.maximum(echo, 1))
    for curve, values in zip(curves, corrected, strict=True):
        breach_db = np.maximum(breach_db, values.max(axis=-1) - curve.ceiling)
        if curve.fitted:
            misfit = np.maximum(misfit, np.abs(curve.shares(values)).max(axis=-1))
    return Verdict(misfit, breach_db, echo)


def _missed(values: Floats, known: Ints) -> Ints:
    """Of the rows above 0 and above every known row, the highest of each of a few stretches."""
    above = np.flatnonzero(values > max(values[known].max(), 0))
    above = above[np.argsort(-values[above])]
    _, first = np.unique(np.searchsorted(known, above), return_index=True)
    return above[np.sort(first)[:4]]
