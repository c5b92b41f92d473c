"""Finish a tandem on all the data: fit on telling rows, check on all, add the worst, repeat."""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.evaluate import Goal
from autosynth.synthesis._tandem import Tandem
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.refining._refine import Effort
from autosynth.synthesis.refining._response import Rows
from autosynth.synthesis.refining._rows import Scaled

_ROUNDS = 8
_ROWS_A_ROUND = 48
# The fit aims this far inside each ceiling, so that what it misses by still lands within.
_MARGIN_DB = 2e-4
_YIELDING_DB = 0.01


@dataclass(frozen=True)
class Polisher:
    goal: Goal
    scaled: Scaled
    fitter: Fitter
    effort: Effort

    @property
    def negligible(self) -> float:
        return self.goal.negligible * self.scaled.cost_per_misfit

    def polished(self, tandem: Tandem, index: Ints) -> tuple[Tandem, Rows]:
        """The tandem refitted from the rows at `index`, and the rows that it came to need.

        Its cost is over all the data, and inf if it breaks a ceiling.
        """
        full, shift, effort = self.scaled.rows, _MARGIN_DB, self.effort
        values, offset = self.exact(tandem)
        best = tandem._replace(cost=self._cost(values))
        for _ in range(_ROUNDS):
            index = np.union1d(index, self.scaled.telling(values, _ROWS_A_ROUND))
            rows = self.scaled.subset(index)
            rows = rows._replace(channel=rows.channel + offset[index], ceiling=rows.ceiling - shift)
            (tandem,) = self.fitter.refined([tandem], rows, effort)
            values, offset = self.exact(tandem)
            cost = self._cost(values)
            if cost < best.cost:
                best = tandem._replace(cost=cost)
            if not np.isfinite(tandem.cost) or cost <= tandem.cost * 1.001:
                break
            # A stiff ceiling is still a soft one: lower it by as much as it gave way.
            given = float(np.max(values[index] - full.ceiling[index])) + _MARGIN_DB
            shift = max(shift + given, _MARGIN_DB)
            # Where a little more loss buys much flatness, that alone would take many rounds.
            if given > _YIELDING_DB and effort.minimax_steps:
                effort = effort._replace(stiffness=4 * effort.stiffness)
                shift = _MARGIN_DB + (shift - _MARGIN_DB) / 16
        return best, rows

    def exact(self, tandem: Tandem) -> tuple[Floats, Floats]:
        """Every row's value, and how far that is from the refiner's.

        They differ only in group delay, which is reported from differences between samples but
        fitted as a true derivative.
        """
        scaled = self.scaled
        (values,) = self.fitter.values([tandem], scaled.rows)
        offset = np.zeros(values.size)
        if scaled.rows.loss_end < scaled.rows.delay_end:
            (phase,) = self.fitter.values([tandem], self._phase_rows())
            for curve, span in zip(scaled.curves, scaled.spans, strict=True):
                if curve.quantity == "group delay":
                    added = curve.added(phase, phase) * scaled.omega
                    offset[span] = scaled.rows.channel[span] + added - values[span]
        return values + offset, offset

    def _phase_rows(self) -> Rows:
        omega = 2 * np.pi * self.goal.frequency_hz / self.scaled.omega
        zero, free = np.zeros(omega.size), np.full(omega.size, -1)
        return Rows(omega, zero, zero + 1, zero, free, zero, 0, 0, self.scaled.rows.sharpest)

    def _cost(self, values: Floats) -> float:
        rows, worst = self.scaled.rows, 0.0
        if not np.all(values <= rows.ceiling + 5e-7):
            return np.inf
        for curve, span in zip(self.scaled.curves, self.scaled.spans, strict=True):
            if curve.fitted:
                corrected = self.scaled.corrected(curve, values[span])
                worst = max(worst, float(np.abs(curve.shares(corrected)).max()))
        return worst * self.scaled.cost_per_misfit
