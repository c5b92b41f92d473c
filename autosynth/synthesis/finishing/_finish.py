"""From an order's leading tandems to designs in which every part earns its place.

A fit drives a needless element towards zero or infinity, and never removes it. So this is backward
elimination: take out each element, branch or section in turn, refit, and keep the smallest that is
as flat. What is smaller but less flat becomes a finalist of its own.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Ints
from autosynth.base.fitting.descent import Effort
from autosynth.base.pareto import pareto_front
from autosynth.catalog import Network
from autosynth.synthesis._explore import leaders
from autosynth.synthesis._tandem import Tandem
from autosynth.synthesis.finishing._polish import Polisher
from autosynth.synthesis.finishing._simplify import mergers, reductions, rename
from autosynth.synthesis.refining._fitter import LOOK
from autosynth.synthesis.refining._response import Rows

_FINALISTS = 4
# After a part is taken out: only enough to see whether the rest make up for it.
_REFIT = Effort(0, 12, 0.005, 30.0)
# A reduction this many times worse before its refit is given up, unless it saves only a resistor.
_RECOVERABLE = 3.0


@dataclass(frozen=True)
class Finisher:
    polisher: Polisher
    networks: Sequence[Network]
    parts: Callable[[Sequence[int]], int]
    keeps_names: bool = False
    """Whether sections must stay the networks that the user named."""

    def finish(self, ranked: Sequence[Tandem], index: Ints) -> list[Tandem]:
        """The flattest few structures, and the flattest for each smaller count of parts."""
        done: list[Tandem] = []
        waiting = leaders(ranked, _FINALISTS, each=1)
        others = list(ranked)
        tried: set[tuple[int, ...]] = set()
        while waiting:
            for tandem in waiting:
                tried.add(tandem.structure)
                tandem, cheaper = self._pare(tandem, index)
                tried.add(tandem.structure)
                done.append(tandem)
                others += cheaper
            hopeful = [tandem for tandem in others if tandem.structure not in tried]
            front = self._front([*done, *hopeful])
            waiting = [tandem for tandem in front if tandem.structure not in tried]
        flattest_first = sorted((t for t in done if t.cost < np.inf), key=lambda t: t.cost)
        return leaders(flattest_first, len(done), each=1)

    def flattest(self, ranked: Sequence[Tandem], index: Ints) -> list[Tandem]:
        """The first few, finished, whatever their structure."""
        return [self._pare(tandem, index)[0] for tandem in ranked[:3]]

    def _front(self, tandems: Iterable[Tandem]) -> list[Tandem]:
        """Those that are flatter than any other with as few parts."""
        finite = (tandem for tandem in tandems if tandem.cost < np.inf)
        return pareto_front(
            finite, lambda t: (self.parts(t.templates), t.cost), as_good=self._as_flat
        )

    def _as_flat(self, cost: float, best: float) -> bool:
        return self.polisher.requirements.as_flat(
            cost, best, unit=self.polisher.scaled.cost_per_fit_error
        )

    def _pare(self, tandem: Tandem, index: Ints) -> tuple[Tandem, list[Tandem]]:
        """The tandem polished, less all that does nothing; and its cheaper, less flat relatives."""
        fitter = self.polisher.fitter
        tandem, rows = self.polisher.polish(self._named(tandem), index)
        flattest = tandem.cost
        while np.isfinite(flattest):
            smaller = self._refitted_reductions(tandem, rows)
            hopeful = [t for t in smaller if self._as_flat(t.cost, flattest)]
            if not self.keeps_names:
                parts = self.parts(tandem.templates)
                merged = mergers(fitter, tandem, self.networks)
                hopeful += [t for t in merged if self.parts(t.templates) < parts]
            for less in sorted(hopeful, key=lambda t: (t.logs.size, t.cost)):
                less, its_rows = self.polisher.polish(self._named(less), index)
                if self._as_flat(less.cost, flattest):
                    tandem, rows = less, its_rows
                    break
            else:
                order = fitter.order(tandem.templates)
                return tandem, [t for t in smaller if fitter.order(t.templates) == order]
        return tandem, []

    def _refitted_reductions(self, tandem: Tandem, rows: Rows) -> list[Tandem]:
        fitter = self.polisher.fitter
        phase = self.polisher.requirements.fits_phase
        every = list(
            reductions(fitter, tandem, whole_sections=not self.keeps_names, all_pass=phase)
        )
        order = fitter.order(tandem.templates)
        looked = fitter.refine(every, rows, LOOK)
        reach = _RECOVERABLE * tandem.cost + self.polisher.negligible
        near = [t for t in looked if t.cost <= reach or fitter.order(t.templates) == order]
        steps = min(_REFIT.minimax_steps, self.polisher.effort.minimax_steps)
        return fitter.refine(near, rows, _REFIT._replace(minimax_steps=steps))

    def _named(self, tandem: Tandem) -> Tandem:
        return tandem if self.keeps_names else rename(self.polisher.fitter, tandem, self.networks)
