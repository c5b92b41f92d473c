"""The search, one order at a time, so that its caller can stop when it has enough."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np

from autosynth.base.arrays import Ints
from autosynth.catalog import Network, Solution
from autosynth.evaluate import Goal
from autosynth.floor import Floor
from autosynth.spec.specification import Spec
from autosynth.synthesis._explore import Explorer, distinct, leaders
from autosynth.synthesis._study import Budget, DeepSearch
from autosynth.synthesis._tandem import EMPTY, Design, Seed, Tandem
from autosynth.synthesis.finishing._finish import Finisher
from autosynth.synthesis.finishing._naming import as_named, to_build
from autosynth.synthesis.finishing._polish import Polisher
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.refining._refine import Effort
from autosynth.synthesis.refining._rows import scale
from autosynth.synthesis.seeding._factors import all_pass_units, factored
from autosynth.synthesis.seeding._joint import by_method_three, other_branches
from autosynth.synthesis.seeding._seeds import Seeder
from autosynth.synthesis.structures._forms import fewest_parts, log_bounds, part_count
from autosynth.synthesis.structures._repertoire import (
    allowed_networks,
    enumerated_templates,
    named_templates,
)

_POLISH = {
    "minimax": Effort(0, 60, 0.001, 30.0),
    "least-squares": Effort(60, 0, 0.001, 30.0),
    "none": Effort(0, 0, 0.0, 30.0),
}
_EXACT_SHARE = {"mixed": 0.5, "equations": 1.0, "random": 0.0}
_ROWS = 48
_THOROUGH_TRIALS = 200
_TRIALS_AN_ORDER_PAST_ENUMERATION = 4


class Search:
    """Holds the best tandems of each order searched so far, which seed the next."""

    def __init__(self, goal: Goal, spec: Spec, forms: Sequence[str], jobs: int) -> None:
        """`forms` are those in which a section may be built, and `jobs` counts threads."""
        self._goal, self._spec, self._forms = goal, spec, tuple(forms)
        self._scaled = scaled = scale(goal)
        bounds = partial(
            log_bounds, forms=forms, part_range=spec.part_range, z0=goal.z0, omega=scaled.omega
        )
        self._fitter = fitter = Fitter(jobs, cache(bounds) if spec.part_range else None)
        self._networks = allowed_networks(goal, spec)
        self._lattices = "lattice" in forms
        templates = enumerated_templates(self._networks, goal, lattices=self._lattices)
        self._orders = {fitter.number(template): template.order for template in templates}

        parts = cache(lambda number: part_count(fitter.templates[number], forms))
        self._polisher = Polisher(goal, scaled, fitter, _POLISH[spec.refine])
        self._finisher = Finisher(self._polisher, self._networks, lambda t: sum(map(parts, t)))
        self._stages: dict[int, tuple[Explorer, Ints]] = {}
        self._ranked: dict[int, list[Tandem]] = {}
        self._flattest = EMPTY

    def at_order(
        self,
        order: int,
        *,
        most_parts: float = math.inf,
        floor: Floor | None = None,
    ) -> list[Design]:
        """The designs worth keeping. The `floor` at this order, if known, gives more seeds."""
        explorer, index = self._stage(order, most_parts)
        extra = self._special_seeds(explorer, order, floor) if explorer.exact_share else []
        extra = [seed for seed in extra if explorer.admits(seed.templates)]
        ranked = explorer.explored(order, self._ranked, extra)
        if self._goal.fits_loss and self._goal.fits_phase and self._lattices:
            branches = other_branches(explorer.seeder, leaders(ranked, 6, each=1), self._networks)
            ranked = distinct([*ranked, *explorer.screened(list(branches), 4 * order)])
        if ranked:
            self._stages[order], self._ranked[order] = (explorer, index), ranked
        return self._finished(ranked, index)

    def named(self, networks: Sequence[Network]) -> list[Design]:
        """The flattest design with exactly these sections, if one obeys the constraints."""
        explorer, index = self._stage(sum(network.order for network in networks), math.inf)
        finisher = replace(self._finisher, keeps_names=True)
        found = []
        for templates in product(*named_templates(networks, self._goal, lattices=self._lattices)):
            structure = tuple(map(self._fitter.number, templates))
            found += finisher.flattest(explorer.fitted(structure), index)
        designs = [self._design(tandem, ()) for tandem in distinct(found)]
        return [replace(design, sections=as_named(design.sections, networks)) for design in designs]

    def past_enumeration(self) -> list[Design]:
        """More designs from a short study of the orders that were too large to enumerate."""
        orders = [order for order, (e, _) in self._stages.items() if not e.enumerates(order)]
        budget = Budget(trials=_TRIALS_AN_ORDER_PAST_ENUMERATION * len(orders), restarts=False)
        return self._studied(orders, budget, None, "tpe", lambda done: None)[0]

    def deepened(self, progress: Callable[[float], None]) -> tuple[list[Design], str]:
        """More designs from the deep search that the specification asks for, and a note on it."""
        spec = self._spec
        budget = Budget(seconds=spec.time_s) if spec.time_s else Budget(trials=_THOROUGH_TRIALS)
        return self._studied(list(self._stages), budget, spec.study, spec.sampler, progress)

    def _studied(
        self,
        orders: list[int],
        budget: Budget,
        path: str | None,
        sampler: str,
        progress: Callable[[float], None],
    ) -> tuple[list[Design], str]:
        if not orders:
            return [], "The deep search had no design to start from."
        before = {order: self._ranked[order] for order in orders}
        explorers = {order: self._stages[order][0] for order in orders}
        note = DeepSearch(
            explorers=explorers, ranked=self._ranked, networks=self._networks, budget=budget
        ).run(self._fingerprint(), path, sampler, self._spec.seed, progress)
        designs = []
        for order, old in before.items():
            seen = {id(tandem) for tandem in old}
            new = [t for t in leaders(self._ranked[order], 4, each=2) if id(t) not in seen]
            designs += self._finished(new, self._stages[order][1])
        return designs, note

    def seed_of(self, design: Design) -> Seed:
        origin, goal = design.origin, self._goal
        sections = self._fitter.sections(origin.templates, origin.logs)
        solutions = [self._fitter.templates[n].solution(logs, *self._units) for n, logs in sections]
        transfers = [s.polarity * s.transfer(goal.frequency_hz) for s in solutions]
        figures = goal.figures(np.prod(transfers, axis=0))
        hertz = np.unique(origin.omega) * self._scaled.omega / (2 * np.pi)
        inherited = (self._fitter.templates[number].network.name for number in origin.inherited)
        return Seed(
            method=" and ".join(sorted(origin.methods)),
            frequency_hz=tuple(hertz.tolist()),
            ripple_db=float(figures.ripple_db),
            delay_ripple_s=None
            if figures.delay_ripple_s is None
            else float(figures.delay_ripple_s),
            grown_from="+".join(inherited) or None,
        )

    @property
    def _units(self) -> tuple[float, float]:
        return self._goal.z0, self._scaled.omega

    def _stage(self, order: int, most_parts: float) -> tuple[Explorer, Ints]:
        """An explorer on rows that carry the extremes left by the flattest tandem so far."""
        values, _ = self._polisher.exact(self._flattest)
        index = self._scaled.telling(values, _ROWS + 6 * order)
        rng = np.random.default_rng([self._spec.seed, order])
        fewest = cache(lambda number: fewest_parts(self._fitter.templates[number], self._forms))
        explorer = Explorer(
            seeder=Seeder(self._fitter, self._scaled.subset(index), rng),
            orders=self._orders,
            exact_share=_EXACT_SHARE[self._spec.starts],
            refine=self._spec.refine,
            admits=lambda t: most_parts == math.inf or sum(map(fewest, t)) <= most_parts,
            trade_rounds=2 if most_parts == math.inf else 1,
        )
        return explorer, index

    def _special_seeds(self, explorer: Explorer, order: int, floor: Floor | None) -> list[Tandem]:
        seeder, seeds = explorer.seeder, []
        if floor and floor.p_roots is not None and floor.q_roots is not None:
            roots = floor.p_roots, floor.q_roots
            p_roots, q_roots = (side * (2 * np.pi / self._scaled.omega) ** 2 for side in roots)
            seeds += factored(seeder, p_roots, q_roots, list(self._orders))
        if not self._goal.fits_loss:
            return all_pass_units(seeder, order, list(self._orders))
        for number, own in self._orders.items() if self._goal.fits_phase else ():
            below = leaders(self._ranked.get(order - own, []), 3, each=1)
            if bases := [EMPTY] * 3 if own == order else below:
                seeds += by_method_three(seeder, bases, number)
        return seeds

    def _finished(self, ranked: list[Tandem], index: Ints) -> list[Design]:
        finished = self._finisher.finished(ranked, index)
        self._flattest = min([self._flattest, *finished], key=lambda tandem: tandem.cost)
        return [self._design(tandem, self._networks) for tandem in finished]

    def _design(self, tandem: Tandem, twins: Sequence[Network]) -> Design:
        def place(section: Solution) -> tuple[bool, int, float]:
            # All-pass sections go last, and like sections from the lowest frequency up.
            g, _ = section.polynomials
            listed = self._networks.index(section.network) if section.network in twins else 0
            return section.network.all_pass, listed, (g[0] / g[-1]) ** (1 / (len(g) - 1))

        phase_counts = self._goal.fits_phase
        sections = [
            to_build(self._fitter.templates[n], logs, self._units, twins, phase_counts=phase_counts)
            for n, logs in self._fitter.sections(tandem.templates, tandem.logs)
        ]
        misfit = tandem.cost / self._scaled.cost_per_misfit
        return Design(
            sections=tuple(sorted(sections, key=place)), misfit=misfit, origin=tandem.origin
        )

    def _fingerprint(self) -> str:
        """A name for this problem, so that one file can keep the studies of several."""
        digest = hashlib.sha256()
        for curve in self._scaled.curves:
            for numbers in (curve.frequency_hz, curve.channel, curve.allowed, [curve.ceiling]):
                # Single precision, since the last digits may differ between machines.
                digest.update(np.asarray(numbers, dtype="<f4").tobytes())
        arms = [f"{network.name}={network.arm}" for network in self._networks]
        digest.update(repr([self._forms, arms, sorted(self._spec.part_range.items())]).encode())
        return f"autosynth-{digest.hexdigest()[:16]}"
