"""Refine a batch of tandems, compiled."""

from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.base.compiling import compiled, inner
from autosynth.base.fitting.descent import Effort, descent_for
from autosynth.base.fitting.minimax import Fit
from autosynth.synthesis.refining._response import (
    MAX_DEGREE,
    SCRATCH_ROWS,
    Products,
    Rows,
    evaluate,
    guard_rows,
)


class _Sections(NamedTuple):
    products: Products
    rows: Rows
    templates: Ints
    work: Floats


@inner
def _evaluate(model: _Sections, logs: Floats, values: Floats, jacobian: Floats) -> None:
    evaluate(model.products, model.rows, model.templates, logs, values, jacobian, model.work)


_descend = descent_for(_evaluate)


@compiled
def refine_batch(
    products: Products,
    rows: Rows,
    effort: Effort,
    templates: Ints,
    logs: Floats,
    costs: Floats,
    values: Floats,
) -> None:
    """Refine each row of `logs` in place; a row of `templates` ends at its first -1.

    `costs` gets the minimax cost, and `values` the rows if it has room.
    """
    count, groups = rows.omega.size, 0
    for i in range(count):
        groups = max(groups, rows.group[i] + 1)
    for b in range(templates.shape[0]):
        sections, size, widest = 0, 0, 0
        while sections < templates.shape[1] and templates[b, sections] >= 0:
            size += products.size[templates[b, sections]]
            widest = max(widest, products.size[templates[b, sections]])
            sections += 1
        length = count + guard_rows(products, templates[b, :sections], size)
        fit = Fit(
            np.full(length, 0.0), np.full(length, -1), np.full(length, 0.0), np.full(groups, 0.0)
        )
        for i in range(count):
            fit.weight[i], fit.group[i] = rows.weight[i], rows.group[i]
            fit.ceiling[i] = rows.ceiling[i]
        work, every = (
            np.empty((SCRATCH_ROWS + widest, length + size + MAX_DEGREE)),
            np.empty(length),
        )
        model = _Sections(products, rows, templates[b, :sections], work)
        costs[b] = _descend(model, effort, fit, logs[b, :size], every)
        for i in range(values.shape[1]):
            values[b, i] = every[i]
