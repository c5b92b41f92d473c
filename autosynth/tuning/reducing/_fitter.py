"""Carries wirings to and from the compiled fit, on as few rows as each step needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from autosynth.base.fitting.descent import Effort
from autosynth.base.threads import share_out
from autosynth.circuit import Circuit
from autosynth.evaluate import Requirements
from autosynth.synthesis import Design
from autosynth.tuning.fitting._evaluator import Evaluator
from autosynth.tuning.fitting._rows import TANGENTS, Rows, rows_of
from autosynth.tuning.reducing._batch import Models, fit_wirings
from autosynth.tuning.reducing._wiring import Edge, Shape

# Each fit is weighted so that the fit error to beat costs this many dB. A constraint is then as
# stiff for a ripple of 20 dB as for one of 0.05 dB.
_TO_BEAT_DB, _MOST_WEIGHT = 0.3, 10.0


class Wiring(NamedTuple):
    edges: list[Edge]
    shape: Shape
    parts: int
    """As it will be built, and so counting both wires of a balanced circuit."""
    coils: int
    parent: Design
    fit_error: float = math.inf
    """With a penalty for any constraint that it breaks."""


@dataclass(frozen=True, kw_only=True)
class WiringFitter:
    """`coarse`, `medium` and `fine` are the same requirements, on ever more rows."""

    models: Models
    coarse: Rows
    medium: Rows
    fine: Rows
    unit: float
    balanced: bool
    jobs: int

    @classmethod
    def of(
        cls, requirements: Requirements, flattest: Circuit, models: Models, jobs: int
    ) -> "WiringFitter":
        """The rows are those that hold the extremes left by the `flattest` circuit known."""

        def rows(count: int, stride: int, tangents: int) -> Rows:
            subset = Evaluator(requirements, flattest, count).subset
            # Reflections vary slowly, so not every frequency needs a row for them.
            every = np.arange(subset.match.taps.size)
            match = subset.match.rows(np.union1d(every[::stride], every[-1:]))
            return rows_of(
                replace(subset, match=match),
                symmetrical=flattest.symmetrical,
                tangents=TANGENTS[:tangents],
            )

        return cls(
            models=models,
            coarse=rows(24, stride=2, tangents=1),
            medium=rows(56, stride=3, tangents=TANGENTS.size),
            fine=rows(300, stride=1, tangents=1),
            unit=requirements.unit,
            balanced=flattest.balanced,
            jobs=jobs,
        )

    def fit(
        self, wirings: Sequence[Wiring], rows: Rows, effort: Effort, to_beat: float
    ) -> list[Wiring]:
        """The wirings after their fit, in the same order, with their fit errors."""
        weight = min(_TO_BEAT_DB / (to_beat * self.unit + 1e-12), _MOST_WEIGHT)
        rows = rows._replace(weight=rows.weight * weight)
        table = np.zeros((len(wirings), max((len(w.edges) for w in wirings), default=0), 5))
        for row, wiring in zip(table, wirings, strict=True):
            row[: len(wiring.edges), :4] = wiring.edges
            row[: len(wiring.edges), 4] = 1 + self.balanced
            if self.balanced:
                row[list(wiring.shape.shunts), 4] = 1
        parts = np.ascontiguousarray(table[..., [0, 1, 2, 4]], dtype=np.int64)
        logs, costs = table[..., 3].copy(), np.empty(len(wirings))
        share_out(
            lambda some: fit_wirings(
                self.models, rows, effort, parts[some], logs[some], costs[some]
            ),
            len(wirings),
            self.jobs,
        )
        fit_errors = np.where(np.isfinite(costs), costs / (weight * self.unit), math.inf)
        return [
            wiring._replace(
                edges=[
                    (kind, a, b, x) for (kind, a, b, _), x in zip(wiring.edges, own, strict=False)
                ],
                fit_error=fit_error,
            )
            for wiring, own, fit_error in zip(
                wirings, logs.tolist(), fit_errors.tolist(), strict=True
            )
        ]
