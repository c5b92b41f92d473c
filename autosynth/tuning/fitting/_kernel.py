"""The compiled fit of one network, and the linear model that the choice of stock values uses."""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.compiling import compiled, linked
from autosynth.base.fitting.descent import Effort, descent_for
from autosynth.base.fitting.minimax import Fit
from autosynth.tuning.fitting._rows import Rows
from autosynth.tuning.fitting._slopes import Network, evaluate_rows, model_of

_descend = descent_for(evaluate_rows)


@compiled
def fit_network(
    network: Network, rows: Rows, effort: Effort, margin_db: float, logs: Floats
) -> float:
    """Refine `logs` in place, with every ceiling `margin_db` lower, and return the minimax cost."""
    fit = _fit_of(rows, margin_db, logs.size)
    return _descend(model_of(network, rows), effort, fit, logs, np.empty(fit.weight.size))


@compiled
def linearise(network: Network, rows: Rows, logs: Floats) -> tuple[Fit, Floats, Floats]:
    """What is asked of each row, and the rows' values and Jacobian at `logs`."""
    fit = _fit_of(rows, 0.0, logs.size)
    values, jacobian = np.empty(fit.weight.size), np.empty((logs.size, fit.weight.size))
    evaluate_rows(model_of(network, rows), logs, values, jacobian)
    return fit, values, jacobian


@linked
def _fit_of(rows: Rows, margin_db: float, variables: int) -> Fit:
    """Two rows follow for each variable's bounds."""
    length = rows.weight.size + 2 * variables
    fit = Fit(np.zeros(length), np.full(length, -1), np.zeros(length), np.zeros(rows.groups))
    for i in range(rows.weight.size):
        fit.weight[i], fit.group[i] = rows.weight[i], rows.group[i]
        fit.ceiling[i] = rows.ceiling[i] - margin_db
    return fit
