import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from autosynth.base.fitting.minimax import minimax_step, worst_and_excess


@given(st.integers(0, 2**32 - 1), st.integers(1, 6))
def test_a_step_solves_its_quadratic_program(seed, size):
    rng = np.random.default_rng(seed)
    values, jacobian = rng.normal(size=30), rng.normal(size=(size, 30))
    weight, group = rng.uniform(0.5, 2, 30), rng.integers(-1, 2, 30)
    ceiling = np.where(rng.random(30) < 0.3, 0.5, 1e3)
    stiffness, damping = 3.0, 0.1

    def cost(x):
        return x[-2] ** 2 + x[-1] ** 2 + damping * x[:size] @ x[:size]

    def room(x):
        moved = values + x[:size] @ jacobian
        share = weight * (moved - np.append(x[size:-2], 0)[group])
        return np.concatenate([x[-2] - share, x[-2] + share, x[-1] - stiffness * (moved - ceiling)])

    start = np.append(np.zeros(size + 2), [20, 20])
    expected = minimize(cost, start, constraints={"type": "ineq", "fun": room}, tol=1e-12)

    levels, step = np.zeros(2), np.zeros(size)
    worst_and_excess(values, weight, group, ceiling, levels)
    binding = np.full(size + 4, -1)
    predicted = minimax_step(
        values, jacobian, weight, group, ceiling, levels, stiffness, damping, binding, step
    )
    assert predicted + damping * step @ step == pytest.approx(expected.fun, rel=1e-4)
    worst, excess = worst_and_excess(values + step @ jacobian, weight, group, ceiling, levels)
    assert worst**2 + (stiffness * excess) ** 2 == pytest.approx(predicted, rel=1e-4)
