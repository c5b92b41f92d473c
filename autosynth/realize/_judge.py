"""A quick stand-in for a goal and a return-loss limit, on the few frequencies that decide them."""

from dataclasses import dataclass, replace

import numpy as np

from autosynth._arrays import Complexes, Floats, Ints
from autosynth._quantities import DB_PER_NEPER
from autosynth.goal import Curve, Goal
from autosynth.realize._circuit import Circuit, reflection
from autosynth.realize._knobs import Knobs

_NUDGE = 1e-6
_PORTS = {True: [0, 2], False: [0]}


@dataclass(frozen=True)
class Linearised:
    """The response at one setting. Slopes have a row for each knob, per unit of its logarithm."""

    values: Floats
    slopes: Floats
    echoes: Complexes
    """The reflections that count, as shares of the largest allowed."""
    echo_slopes: Complexes


class Judge:
    """Scores settings on a subset of the goal's rows, which grows wherever `confirm` finds it
    wanting. A subset can only flatter, so a best setting that is confirmed is the best of them all.
    """

    def __init__(self, goal: Goal, return_loss_db: float, circuit: Circuit) -> None:
        self.goal = goal
        self.largest_echo = 10 ** (-return_loss_db / 20)
        self._symmetrical = circuit.symmetrical
        self._full = [c for c in goal.curves if c.fitted or np.isfinite(c.ceiling)]
        self._transfer = circuit.transfer(goal.frequency_hz)
        response = goal.response(self._transfer)
        self._phase_rad = response[1]
        reactive = sum(element.kind != "R" for element in circuit.elements)
        count = 36 + (2 if circuit.balanced else 4) * reactive
        self._rows = [
            curve.telling_rows(curve.corrected(*response), count if curve.fitted else 16)
            for curve in self._full
        ]
        self._echo_taps: Ints = np.empty(0, dtype=np.int64)
        self._select()

    def _select(self) -> None:
        curves = [curve.rows(rows) for curve, rows in zip(self._full, self._rows, strict=True)]
        taps = np.unique(np.concatenate([self._echo_taps, *(c.taps.ravel() for c in curves)]))
        self.curves = [replace(c, taps=np.searchsorted(taps, c.taps)) for c in curves]
        self._taps, self._frequency_hz = taps, self.goal.frequency_hz[taps]
        self._in_band = np.flatnonzero(self.goal.in_band[taps])
        sizes = [curve.channel.size for curve in curves]
        self.weight = np.concatenate([curve.fitted / curve.allowed for curve in curves])
        self.ceiling = np.repeat([curve.ceiling for curve in curves], sizes)
        self.group = np.repeat([k if c.fitted else -1 for k, c in enumerate(curves)], sizes)

    def _corrected(self, transfer: Complexes) -> list[Floats]:
        loss_db = -10 * np.log10(transfer.real**2 + transfer.imag**2 + 1e-300)
        phase_rad = loss_db
        if self.goal.fits_phase:
            # These frequencies are too few to unwrap, so the turns come from the first circuit.
            turned = np.angle(transfer * self._transfer[self._taps].conj())
            phase_rad = self._phase_rad[self._taps] - turned
        return [curve.corrected(loss_db, phase_rad) for curve in self.curves]

    def assess(self, knobs: Knobs, settings: Floats) -> tuple[Floats, Floats, Floats]:
        """For each setting: its misfit, how far (dB) it breaks a constraint, and its worst echo."""
        waves = knobs.waves(settings, self._frequency_hz)
        echo = reflection(waves, self._symmetrical)[:, self._in_band].max(axis=-1)
        return self._verdict(self.curves, self._corrected(waves[1]), echo / self.largest_echo)

    @staticmethod
    def _verdict(
        curves: list[Curve], corrected: list[Floats], echo: Floats
    ) -> tuple[Floats, Floats, Floats]:
        misfit, breach = np.zeros_like(echo), DB_PER_NEPER * np.log(np.maximum(echo, 1))
        for curve, values in zip(curves, corrected, strict=True):
            breach = np.maximum(breach, values.max(axis=-1) - curve.ceiling)
            if curve.fitted:
                misfit = np.maximum(misfit, np.abs(curve.shares(values)).max(axis=-1))
        return misfit, breach, echo

    def linearise(self, knobs: Knobs, setting: Floats) -> Linearised:
        nudged = setting * np.exp(-_NUDGE * np.eye(setting.size + 1, setting.size, -1))
        waves = knobs.waves(nudged, self._frequency_hz)
        values = np.concatenate(self._corrected(waves[1]), axis=-1)
        ports = waves[_PORTS[self._symmetrical]][..., self._in_band]
        echoes = np.concatenate(list(ports), axis=-1) / self.largest_echo
        return Linearised(
            values[0],
            (values[0] - values[1:]) / _NUDGE,
            echoes[0],
            (echoes[0] - echoes[1:]) / _NUDGE,
        )

    def exactly(self, circuit: Circuit) -> tuple[float, float]:
        """The misfit and the breach (dB) on the full goal, whose worst rows join the subset."""
        waves = circuit._waves(self.goal.frequency_hz)
        response = self.goal.response(waves[1])
        corrected = [curve.corrected(*response) for curve in self._full]
        echo = reflection(waves, self._symmetrical) * self.goal.in_band / self.largest_echo
        misfit, breach, _ = self._verdict(self._full, corrected, echo.max())
        for k, (curve, values) in enumerate(zip(self._full, corrected, strict=True)):
            worst = [_missed(values - curve.ceiling, self._rows[k], 0.0)]
            if curve.fitted:
                shares = curve.shares(values)
                worst += [_missed(side, self._rows[k], 0.0) for side in (shares, -shares)]
            self._rows[k] = np.unique(np.concatenate([self._rows[k], *worst]))
        self._echo_taps = np.union1d(self._echo_taps, _missed(echo, self._taps, 1.0))
        self._select()
        return float(misfit), float(breach)


def _missed(values: Floats, known: Ints, floor: float) -> Ints:
    """The highest row of each stretch between known rows, for the few that pass all known ones."""
    above = np.flatnonzero(values > max(values[known].max(), floor))
    above = above[np.argsort(-values[above])]
    _, first = np.unique(np.searchsorted(known, above), return_index=True)
    return above[np.sort(first)[:4]]
