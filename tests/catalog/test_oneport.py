import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalog import NETWORKS, C, CatalogError, Element, L, Parallel, R, Series, inverse_bridge
from tests.catalog.nodal import ohms, voltages

elements = st.builds(Element, st.sampled_from("RLC"), st.just("X"), st.floats(0.1, 10))
arms = st.recursive(
    elements,
    lambda arm: st.builds(lambda a, b, s: a + b if s else a | b, arm, arm, st.booleans()),
    max_leaves=6,
)
F = np.array([0.0137, 0.171, 2.93])


def test_operators_flatten_and_print():
    a, b, c, d = R("R11"), L("L12"), C("C13"), R("R14")
    assert (a + b + c) | d == Parallel((Series((a, b, c)), d))
    assert a | (b | c) == Parallel((a, b, c))
    assert str((a + b + c) | d) == "(R11 + L12 + C13) | R14"


@given(arms)
def test_impedance_follows_the_series_and_parallel_rules(arm):
    assert arm.impedance(F) == pytest.approx(ohms(arm, 2j * np.pi * F))
    assert arm.scaled(3).impedance(F) == pytest.approx(3 * ohms(arm, 2j * np.pi * F))


@given(arms)
def test_inverse_has_a_constant_product(arm):
    assert ohms(arm, 2j * F) * ohms(arm.inverse(7), 2j * F) == pytest.approx(49)


def test_inverse_takes_the_papers_names():
    assert str(NETWORKS["8"].arm.inverse(50)) == "(R21 | C22 | L23) + R24"


@pytest.mark.parametrize(
    ("arm", "ends"),
    [
        (R("R", 5) | C("C", 1e-12), [5, 0]),
        (R("R", 5) + L("L", 1e-9), [5, math.inf]),
        (C("C1", 1) + C("C2", 2), [math.inf, 0]),
        ((L("L1", 1) | L("L2", 2)) + R("R", 3), [3, math.inf]),
    ],
)
def test_impedance_at_the_limits(arm, ends):
    assert list(arm.impedance([0, math.inf])) == ends


def test_an_absent_element_leaves_the_arm():
    arm = NETWORKS["8"].arm
    assert str(arm.with_values({"L12": 1, "C13": 1, "R14": 1})) == "(L12 + C13) | R14"
    assert str(arm.with_values({"R11": 1, "L12": 1})) == "R11 + L12"
    with pytest.raises(CatalogError, match="Nothing is left"):
        arm.with_values({})


@pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)
def test_networks_survive_pickling(network):
    copy = pickle.loads(pickle.dumps(network))
    assert {copy: 1, copy.arm: 2} == {network: 1, network.arm: 2}


@given(st.lists(arms, min_size=5, max_size=5))
def test_inverse_of_a_bridge(bridge):
    def across(five):
        ends = ["ac", "ad", "cb", "db", "cd"]
        edges = [(*pair, ohms(arm, 0.1 + 1.3j)) for pair, arm in zip(ends, five, strict=True)]
        return voltages(edges, "ab")["a"]

    assert across(bridge) * across(inverse_bridge(bridge, 3)) == pytest.approx(9)
