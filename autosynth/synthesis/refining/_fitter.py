"""Carries tandems to and from the compiled refiner."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.fitting.descent import Effort
from autosynth.base.threads import share_out
from autosynth.synthesis._tandem import Tandem, split
from autosynth.synthesis.refining._refine import refine_batch
from autosynth.synthesis.refining._response import Products, Rows
from autosynth.synthesis.structures._template import Template

# Below this many steps in all, starting threads costs more than it saves.
_STEPS_WORTH_THREADS = 3000
# No steps: only the cost as it is.
LOOK = Effort(0, 0, 0.0, 1.0)


class Fitter:
    """Numbers the templates in use, and refines batches of tandems made of them."""

    def __init__(self, jobs: int, bounds: Callable[[Template], Floats] | None) -> None:
        self.templates: list[Template] = []
        self._numbers: dict[Template, int] = {}
        self._jobs = jobs
        self._bounds_of = bounds

    def number(self, template: Template) -> int:
        if template not in self._numbers:
            self._numbers[template] = len(self.templates)
            self.templates.append(template)
            vars(self).pop("products", None)
        return self._numbers[template]

    def order(self, templates: Sequence[int]) -> int:
        return sum(self.templates[number].order for number in templates)

    def sections(self, templates: Sequence[int], logs: Floats) -> list[tuple[int, Floats]]:
        sizes = [len(self.templates[number].names) for number in templates]
        return list(zip(templates, split(logs, sizes), strict=True))

    def refine(self, tandems: Sequence[Tandem], rows: Rows, effort: Effort) -> list[Tandem]:
        """The tandems after refinement, in the same order, with their minimax costs."""
        logs, costs, _ = self._run(tandems, rows, effort, 0)
        return [
            Tandem(old.templates, new[: old.logs.size], old.origin, cost)
            for old, new, cost in zip(tandems, logs, costs.tolist(), strict=True)
        ]

    def values(self, tandems: Sequence[Tandem], rows: Rows) -> Floats:
        """The corrected value of every row, for each tandem."""
        return self._run(tandems, rows, LOOK, rows.omega.size)[2]

    def _run(
        self, tandems: Sequence[Tandem], rows: Rows, effort: Effort, kept: int
    ) -> tuple[Floats, Floats, Floats]:
        count = len(tandems)
        templates = np.full((count, max((len(t.templates) for t in tandems), default=0) + 1), -1)
        logs = np.zeros((count, max((t.logs.size for t in tandems), default=0) + 1))
        for k, tandem in enumerate(tandems):
            templates[k, : len(tandem.templates)] = tandem.templates
            logs[k, : tandem.logs.size] = tandem.logs
        costs, values = np.empty(count), np.empty((count, kept))
        products = self.products

        def run(part: slice) -> None:
            refine_batch(
                products, rows, effort, templates[part], logs[part], costs[part], values[part]
            )

        steps = count * (effort.least_squares_steps + 4 * effort.minimax_steps)
        share_out(run, count, self._jobs if steps >= _STEPS_WORTH_THREADS else 1)
        return logs, costs, values

    @cached_property
    def products(self) -> Products:
        each = [template.products for template in self.templates]
        elements, power, in_g, in_h = zip(*(row for rows in each for row in rows), strict=True)
        size = np.array([len(template.names) for template in self.templates])
        bounds = np.zeros((len(each) if self._bounds_of else 0, size.max(), 2))
        if self._bounds_of:
            for k, template in enumerate(self.templates):
                bounds[k, : size[k]] = self._bounds_of(template)
        first = np.cumsum([0, *map(len, each)])
        factor = np.array([in_g, in_h])
        return Products(size, first, np.array(elements), np.array(power), factor, bounds)
