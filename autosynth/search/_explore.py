"""The search at one order: enumerate, seed, refine, then trade sections among the best."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter

import numpy as np

from autosynth.search._refine import Effort
from autosynth.search._repertoire import structures
from autosynth.search._seeds import Plan, Seeder
from autosynth.search._tandem import EMPTY, Tandem

_LEAST_SQUARES = Effort(36, 0, 0.02, 1.0)
_SCREEN = Effort(0, 15, 0.01, 10.0)

# An order with more structures than this is sampled instead, and left to the deep search.
_MOST_ENUMERATED = 250
_PARENTS, _ELITE, _TRADE_ROUNDS = 6, 10, 3
# Counts for each unit of order: seeds from nothing, trades a round, and minimax fits a round.
_FRESH, _TRADES, _SCREENED = 30, 15, 5
_SEEDS_A_NAMED_SECTION = 60


@dataclass(frozen=True, kw_only=True)
class Explorer:
    seeder: Seeder
    orders: dict[int, int]
    """The order of each template that may be added."""
    exact_share: float
    """The share of seeds solved from the linear equations; the rest are random."""
    refine: str
    admits: Callable[[tuple[int, ...]], bool]
    """Whether a structure is worth fitting."""

    def enumerates(self, order: int) -> bool:
        return next(islice(structures(self.orders, order), _MOST_ENUMERATED, None), None) is None

    def explored(
        self, order: int, below: dict[int, list[Tandem]], extra: list[Tandem]
    ) -> list[Tandem]:
        """Tandems of this order, best first, given the best of the lower ones and `extra` seeds."""
        rng, count = self.seeder.rng, 8 + _SCREENED * order
        found = self.screened([*self.seeds(self._first_plans(order, below)), *extra], count)
        for _ in range(_TRADE_ROUNDS if order > 1 and found else 0):
            elite = leaders(found, _ELITE, each=2)
            ranks = (len(elite) * rng.random(_TRADES * order) ** 2).astype(int)
            # Half the trades draw on the networks that are already doing well.
            favoured = [n for tandem in elite for n in tandem.templates if n in self.orders]
            picks = rng.choice(favoured or list(self.orders), (ranks.size, 4)).tolist()
            plans = [
                self.trade(elite[rank], 1 + (k % 4 > 1), wanted if k % 2 else ())
                for k, (rank, wanted) in enumerate(zip(ranks, picks, strict=True))
            ]
            found = distinct([*found, *self.screened(self.seeds(plans), count)])
        return found

    def fitted(self, structure: tuple[int, ...]) -> list[Tandem]:
        """Tandems of one structure, best first, from many seeds."""
        count, rng = _SEEDS_A_NAMED_SECTION * len(structure), self.seeder.rng
        seeds = self.seeds(self._plan(EMPTY, structure) for _ in range(count))
        found = self.screened(seeds, count // 4, each=count)
        for _ in range(_TRADE_ROUNDS if len(structure) > 1 and found else 0):
            plans = []
            for rank in (min(len(found), _ELITE) * rng.random(count) ** 2).astype(int):
                kept, dropped = self._parted(found[rank], 1 + (rng.random() < 0.3))
                plans.append(self._plan(kept, dropped))
            found = distinct([*found, *self.screened(self.seeds(plans), count // 4, each=count)])
        return found

    def seeds(self, plans: Iterable[Plan]) -> list[Tandem]:
        wanted = [p for p in plans if p.added and self.admits(p.base.templates + p.added)]
        return self.seeder.seeds(wanted)

    def screened(self, seeds: Sequence[Tandem], count: int, *, each: int = 3) -> list[Tandem]:
        """Least squares for all, and minimax for the `count` that then look best."""
        fitter, rows = self.seeder.fitter, self.seeder.rows
        if self.refine != "none":
            seeds = leaders(distinct(fitter.refined(seeds, rows, _LEAST_SQUARES)), count, each=each)
        if self.refine != "minimax":
            return distinct(self.scored(seeds))
        return distinct(fitter.refined(seeds, rows, _SCREEN))

    def scored(self, tandems: Sequence[Tandem]) -> list[Tandem]:
        """The tandems as they are, with their costs on this order's rows."""
        return self.seeder.fitter.refined(
            tandems, self.seeder.rows, _SCREEN._replace(minimax_steps=0)
        )

    def trade(self, tandem: Tandem, dropped: int, wanted: Sequence[int] = ()) -> Plan:
        """Swap some sections for others of the same total order, from `wanted` where those fit."""
        kept, gone = self._parted(tandem, dropped)
        return self._plan(kept, self._filling(self.seeder.fitter.order(gone), wanted))

    def _parted(self, tandem: Tandem, dropped: int) -> tuple[Tandem, list[int]]:
        sections = self.seeder.fitter.sections(tandem.templates, tandem.logs)
        sections.sort(key=lambda _: self.seeder.rng.random())
        return EMPTY.with_sections(sections[dropped:]), [number for number, _ in sections[:dropped]]

    def _plan(self, base: Tandem, added: Sequence[int]) -> Plan:
        return Plan(base, tuple(added), self.seeder.rng.random() < self.exact_share)

    def _first_plans(self, order: int, below: dict[int, list[Tandem]]) -> list[Plan]:
        if self.enumerates(order):
            every = list(structures(self.orders, order))
        else:
            every = [self._filling(order) for _ in range(_MOST_ENUMERATED // 4)]
        # Low orders have few structures, so each can have many seeds.
        repeats = max(1, _FRESH * order // max(len(every), 1))
        plans = [self._plan(EMPTY, structure) for structure in every for _ in range(repeats)]
        for number, added in self.orders.items():
            for parent in leaders(below.get(order - added, []), _PARENTS, each=1):
                # A section added to a finished design may find nothing left to do, so it also
                # gets to share the work of one already there.
                kept, gone = self._parted(parent, 1)
                plans += [self._plan(parent, [number]), self._plan(kept, [*gone, number])]
        return plans

    def _filling(self, order: int, wanted: Sequence[int] = ()) -> tuple[int, ...]:
        """A structure of this order, or none if the draw leaves a gap that nothing fills."""
        chosen: list[int] = []
        waiting = list(wanted)
        while order:
            fitting = [number for number, size in self.orders.items() if size <= order]
            if not fitting:
                return ()
            number = (
                waiting.pop(0) if waiting else fitting[int(self.seeder.rng.random() * len(fitting))]
            )
            if number in fitting:
                chosen.append(number)
                order -= self.orders[number]
        return tuple(chosen)


def distinct(tandems: Iterable[Tandem]) -> list[Tandem]:
    """Best first, without failures, and once only where seeds have met at one optimum."""
    kept, last = [], dict[tuple[int, ...], float]()
    for tandem in sorted((t for t in tandems if t.cost < np.inf), key=attrgetter("cost")):
        structure = tandem.structure
        if structure and tandem.cost > 1.005 * last.get(structure, -1.0):
            kept.append(tandem)
            last[structure] = tandem.cost
    return kept


def leaders(ranked: Iterable[Tandem], count: int, *, each: int) -> list[Tandem]:
    """The first `count`, with at most `each` of one structure."""
    kept, seen = [], dict[tuple[int, ...], int]()
    for tandem in ranked:
        structure = tandem.structure
        seen[structure] = seen.get(structure, 0) + 1
        if seen[structure] <= each:
            kept.append(tandem)
            if len(kept) == count:
                break
    return kept
