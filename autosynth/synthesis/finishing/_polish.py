"""Finish a tandem on all the data.

This is the exchange method of `base.fitting.subset`, since a sweep may have many thousands of rows
and only a few of them bind.
"""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.base.fitting.descent import Effort
from autosynth.base.fitting.subset import Check, fit_on_growing_subset
from autosynth.evaluate import Requirements
from autosynth.synthesis._tandem import Tandem
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.refining._response import Rows
from autosynth.synthesis.refining._rows import Scaled

_ROWS_A_ROUND = 48
# Rounding must not fail a tandem that sits on a ceiling.
_SLACK_DB = 5e-7


@dataclass(frozen=True)
class Polisher:
    requirements: Requirements
    scaled: Scaled
    fitter: Fitter
    effort: Effort

    @property
    def negligible(self) -> float:
        return self.requirements.negligible * self.scaled.cost_per_fit_error

    def polish(self, tandem: Tandem, index: Ints) -> tuple[Tandem, Rows]:
        """The tandem refitted from the rows at `index`, and the rows that it came to need.

        Its cost is over all the data, and inf if it breaks a ceiling.
        """
        scaled, rows = self.scaled, self.scaled.rows
        values = offset = np.empty(0)

        def check(tandem: Tandem) -> Check:
            nonlocal values, offset
            values, offset = self.exact(tandem)
            return Check(self._cost(values), float(np.max((values - scaled.rows.ceiling)[index])))

        def fit(tandem: Tandem, margin_db: float, effort: Effort) -> tuple[Tandem, float]:
            nonlocal index, rows
            index = np.union1d(index, scaled.critical_samples(values, _ROWS_A_ROUND))
            rows = scaled.subset(index)
            rows = rows._replace(
                channel=rows.channel + offset[index], ceiling=rows.ceiling - margin_db
            )
            (tandem,) = self.fitter.refine([tandem], rows, effort)
            return tandem, tandem.cost

        best, cost = fit_on_growing_subset(tandem, self.effort, fit, check)
        return best._replace(cost=cost), rows

    def exact(self, tandem: Tandem) -> tuple[Floats, Floats]:
        """Every row's value, and how far that is from the refiner's.

        They differ only in group delay, which is reported from differences between samples but
        fitted as a true derivative.
        """
        scaled = self.scaled
        (values,) = self.fitter.values([tandem], scaled.rows)
        offset = np.zeros(values.size)
        if scaled.rows.loss_end < (scaled.rows.delay_end or 0):
            (phase,) = self.fitter.values([tandem], self._phase_rows())
            for curve, span in zip(scaled.curves, scaled.spans, strict=True):
                if curve.quantity == "group delay":
                    added = curve.weigh(phase[curve.taps]) * scaled.omega
                    offset[span] = scaled.rows.channel[span] + added - values[span]
        return values + offset, offset

    def _phase_rows(self) -> Rows:
        omega = 2 * np.pi * self.requirements.frequency_hz / self.scaled.omega
        zero, free = np.zeros(omega.size), np.full(omega.size, -1)
        return Rows(omega, zero, zero + 1, zero, free, zero, 0, 0, self.scaled.rows.sharpest)

    def _cost(self, values: Floats) -> float:
        rows, worst = self.scaled.rows, 0.0
        if not np.all(values <= rows.ceiling + _SLACK_DB):
            return np.inf
        for curve, span in zip(self.scaled.curves, self.scaled.spans, strict=True):
            if curve.fitted:
                corrected = self.scaled.corrected(curve, values[span])
                worst = max(worst, float(np.abs(curve.shares(corrected)).max()))
        return worst * self.scaled.cost_per_fit_error
