"""Which parts stand in the way of a yield, and which tolerances would reach it.

Both searches are greedy: a part or a grade at a time, whichever lessens the mean shortfall most.
Every choice is simulated on the same random numbers, so that chance does not decide between them.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.evaluate import Builds, assured_yield

# The tolerances in which parts are sold.
_GRADES = (0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.0025, 0.001)
_MOST_PARTS_NAMED = 3
# Choices are compared on this many of the builds, and confirmed on all.
_COMPARED_BUILDS = 300


def next_grade(width: float) -> float:
    """The next finer tolerance in which parts are sold; the same if there is none."""
    return next((grade for grade in _GRADES if grade < width), width)


class Tolerancing:
    """The same builds of one circuit, under other tolerances."""

    def __init__(self, builds: Builds, count: int, seed: int) -> None:
        self._builds = builds
        self._offsets = builds.draw(count, np.random.default_rng(seed))
        margins = builds.evaluate(self._offsets[:_COMPARED_BUILDS]).margins
        self._scales = {name: margin.std() + 1e-12 for name, margin in margins.items()}

    def parts_in_the_way(self) -> tuple[list[str], float]:
        """Those that, made exact one after another, help the most; and the yield then."""
        builds, widths = self._builds, self._builds.widths
        exact: list[str] = []
        while widths.any() and len(exact) < _MOST_PARTS_NAMED and self._shortfall(widths) > 0:
            each = {k: widths * (np.arange(widths.size) != k) for k in np.flatnonzero(widths)}
            part = min(each, key=lambda k: self._shortfall(each[k]))
            widths = each[part]
            exact.append(builds.variables.names[part][0])
        return exact, self._share(widths)

    def tolerance_for(self, asked: float, given: Mapping[str, float]) -> dict[str, float] | None:
        """Tighten the most helpful kind a grade at a time, then give back what is not needed."""

        def will_do(tolerance: Mapping[str, float]) -> bool:
            return assured_yield(self.share_within(tolerance), len(self._offsets)) >= asked

        steps = [dict(given)]
        while not will_do(last := steps[-1]):
            finer = [last | {k: next_grade(w)} for k, w in last.items() if next_grade(w) < w]
            if not finer:
                return None
            steps.append(min(finer, key=lambda each: self._shortfall(self._widths(each))))
        for kind in given:
            wider = (last | {kind: width} for width in dict.fromkeys(s[kind] for s in steps))
            last = next(filter(will_do, wider))
        return last

    def share_within(self, tolerance: Mapping[str, float]) -> float:
        return self._share(self._widths(tolerance))

    def _widths(self, tolerance: Mapping[str, float]) -> Floats:
        widths = np.array([tolerance.get(kind, 0.0) for kind in self._builds.variables.kinds])
        return np.asarray(widths * (self._builds.widths > 0))

    def _share(self, widths: Floats) -> float:
        return float(replace(self._builds, widths=widths).evaluate(self._offsets).meets_spec.mean())

    def _shortfall(self, widths: Floats) -> float:
        """How far builds fail, on average. Unlike the yield, this still tells where none passes."""
        verdict = replace(self._builds, widths=widths).evaluate(self._offsets[:_COMPARED_BUILDS])
        each = (np.maximum(-m, 0).mean() / self._scales[n] for n, m in verdict.margins.items())
        return float(sum(each))
