import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from catalog import (
    NETWORKS,
    CatalogError,
    Solution,
    coefficients,
    equal_loss,
    identify,
    peak_phase_rad,
    phase_line,
    related_all_pass,
    straighten_phase,
)
from tests.catalog.nodal import LOSS_NETWORKS, band, lattice_transfer, random_solution, seeds

few = settings(max_examples=8)

# Right-half-plane zeros and polarity of each branch.
BRANCHES = {
    "1a": {"1": (0, -1), "1p": (1, 1)},
    "1b": {"1": (0, 1), "1p": (1, -1)},
    "2a": {"1": (0, 1), "1p": (1, 1)},
    "2b": {"1": (0, -1), "1p": (1, -1)},
    "3a": {"1": (0, -1), "2": (0, 1), "1p": (1, 1), "2p": (1, 1)},
    "3b": {"1": (0, 1), "2": (0, -1), "1p": (1, -1), "2p": (1, -1)},
    "4a": {"1": (1, 1), "1p": (1, 1)},
    "4b": {"1": (1, -1), "1p": (1, -1)},
    "5a": {"1": (0, -1), "1p": (2, -1)},
    "5b": {"1": (0, 1), "1p": (2, 1)},
    "6": {"1": (0, 1), "2": (1, 1), "2p": (1, 1)},
    "7": {"1": (0, 1), "2": (1, -1), "2p": (1, -1)},
    "8": {"1": (0, 1), "2": (0, -1), "1p": (2, -1), "2p": (2, -1)},
    "9": {"1": (0, 1), "1p": (2, 1), "2": (1, -1), "2p": (1, -1)},
    "10": {"1": (0, 1), "1p": (2, 1), "2": (1, 1), "2p": (1, 1)},
    "11": {"1": (0, 1), "1p": (3, 1)},
    "12": {"1": (0, 1), "1p": (3, -1)},
    "14": {"1": (2, 1), "2": (2, 1)},
}


@pytest.mark.parametrize("name", BRANCHES)
def test_every_branch_occurs_with_its_zeros_and_polarity(name):
    found = set()
    for seed in range(150):
        solution, _ = random_solution(name, seed)
        right = int(np.sum(np.roots(solution.polynomials[1][::-1]).real > 0))
        assert solution.minimum_phase == (right == 0)
        found.add((solution.branch, (right, solution.polarity)))
    assert found == set(BRANCHES[name].items())


@given(seeds)
def test_labels_follow_the_printed_conditions(seed):
    def drawn(name):
        solution, _ = random_solution(name, seed)
        return solution.branch, coefficients(solution)

    for name in ("3a", "3b"):
        label, k = drawn(name)
        assert (label[0] == "1") == (k["Q0"] < k["P0"] * k["Q2"])
    label, k = drawn("8")
    assert (label[0] == "1") == (k["P2"] < k["F0"] * k["Q2"])
    label, k = drawn("4a")
    assert (label == "1") == (k["a1"] < k["b1"])
    label, k = drawn("4b")
    assert (label == "1") == (k["a1"] > k["b1"])
    label, k = drawn("14")
    assert (label == "1") == (k["b2"] < k["a1"] ** 2 / 3)


@given(seeds)
def test_coefficients_obey_the_printed_element_formulas(seed):
    def drawn(name):
        solution, _ = random_solution(name, seed)
        return solution.elements, coefficients(solution), solution.z0

    e, k, r = drawn("3a")
    assert e["R11"] == pytest.approx(2 * k["a0"] * k["a1"] * r / (k["a1"] * k["b0"] - k["a0"]))
    e, k, r = drawn("5a")
    assert e["L12"] / r == pytest.approx(k["a2"] / (math.pi * k["b1"]), rel=1e-9, abs=0)
    e, k, r = drawn("11")
    henries = k["a1"] * k["a3"] * r / (math.pi * (k["a1"] * k["b2"] - k["a3"]))
    assert [e["L11"] / henries, e["R14"]] == pytest.approx([1, 2 * r / k["m"]])
    e, k, r = drawn("12")
    henries = k["a2"] ** 2 * r / (math.pi * (k["a2"] * k["b1"] - k["b3"]))
    assert [e["L11"] / henries, e["R14"]] == pytest.approx([1, 2 * r / k["m"]])
    e, k, r = drawn("17")
    assert -k["M3"] / (k["a1"] * k["b2p"] + k["a1p"] * k["b2"]) == pytest.approx(1)


@pytest.mark.parametrize("name", NETWORKS)
@few
@given(seed=seeds)
def test_loss_phase_and_delay_agree_with_the_lattice(name, seed):
    solution, centre = random_solution(name, seed)
    f = band(centre)
    expected = lattice_transfer(solution.arms, solution.z0, f)
    assert solution.transfer(f) == pytest.approx(expected)
    assert replace(solution, crossed=True).transfer(f) == pytest.approx(-expected)
    assert np.exp(-solution.loss_np(f) - 1j * solution.phase_rad(f)) == pytest.approx(expected)
    slope = (solution.phase_rad(f * (1 + 1e-6)) - solution.phase_rad(f * (1 - 1e-6))) / 2e-6
    assert 2 * np.pi * f * solution.group_delay_s(f) == pytest.approx(slope, rel=1e-4, abs=1e-7)


def test_phase_is_continuous_past_a_full_turn():
    solution, _ = random_solution("17", 1)
    assert solution.phase_rad([0, math.inf]) == pytest.approx([0, 4 * math.pi])


def test_phase_delay_of_network_13():
    solution = identify(NETWORKS["13"], {"L11": 100.0}, 50)
    assert solution.phase_delay_s([0, 1 / (2 * math.pi)]) == pytest.approx([2, math.pi / 2])


@pytest.mark.parametrize("name", LOSS_NETWORKS)
@few
@given(seed=seeds)
def test_equal_loss(name, seed):
    solution, centre = random_solution(name, seed)
    others = equal_loss(solution)
    assert solution in others
    assert len(others) in {"8": (2, 3), "9": (2, 4), "10": (2, 4), "11": (2,), "12": (2,)}.get(
        name, (4,)
    )
    assert len({(s.network.name, *s.transfer(band(centre)).round(6)) for s in others}) == len(
        others
    )
    for other in others:
        assert other.loss_np(band(centre)) == pytest.approx(solution.loss_np(band(centre)))
    if name[0] != "4":
        assert others[0].minimum_phase
        assert others[0].polarity == 1


def test_network_7_of_section_4_3_is_also_a_network_9():
    values = {"R11": 248.4, "C12": 2.0171e-6, "C13": 6.021e-7, "R14": 336.65}
    nines = [s for s in equal_loss(identify(NETWORKS["7"], values, 600)) if s.network.name == "9"]
    wanted = pytest.approx([345.05, 1.7008, 61.204e-9, 13833], rel=1e-4, abs=0)
    assert wanted in [list(s.elements.values()) for s in nines]


def test_absent_elements_keep_their_branches():
    solution = identify(NETWORKS["8"], {"L12": 1e-6, "C13": 1e-9, "R14": 400}, 50)
    first, second = equal_loss(solution)
    assert (first.branch, second.branch, solution.order) == ("1", "1p", 2)
    assert first.elements == pytest.approx(
        {"L12": 0.25e-6, "C13": 4e-9, "R14": 25}, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("name", ["1b", "2a", "5b", "11", "12"])
@few
@given(seed=seeds)
def test_an_equal_loss_pair_differs_by_an_all_pass(name, seed):
    solution, centre = random_solution(name, seed)
    least, other = (s for s in equal_loss(solution) if s.network.name == name)
    f = band(centre)
    a, b = least.transfer(f), other.polarity * other.transfer(f)
    assert b / a == pytest.approx(related_all_pass(other).transfer(f))
    assert a * b / abs(a * b) == pytest.approx(related_all_pass(other, phase_sum=True).transfer(f))
    with pytest.raises(CatalogError, match="0 zeros"):
        related_all_pass(least)


def test_peak_phase_is_that_of_network_2a():
    solution = identify(NETWORKS["2a"], {"R11": 70, "L12": 1}, 50)
    greatest = solution.phase_rad(np.geomspace(0.1, 1e3, 20001)).max()
    assert peak_phase_rad(float(solution.loss_np(math.inf))) == pytest.approx(greatest)


def test_straighten_phase():
    lag = {1e3: 0.9, 3e3: 3.3}
    solution = straighten_phase(600, lag)
    low, high = ((b + solution.phase_rad(f)) / f for f, b in lag.items())
    assert low == pytest.approx(high)
    with pytest.raises(CatalogError, match="below the line"):
        straighten_phase(600, {1e3: 1.2, 3e3: 3.3})


def test_phase_line_gives_the_intercept_modulo_a_turn():
    f = np.linspace(1e3, 2e3, 5)
    assert phase_line(f, 2 * np.pi * f * 1e-3 + 0.4 + 4 * np.pi) == pytest.approx((1e-3, 0.4))
    with pytest.raises(CatalogError, match="two or more"):
        phase_line([1.0], [0.0])


@pytest.mark.parametrize(
    ("values", "z0", "message"),
    [
        ({"R9": 1}, 50, "takes values for R11, C12"),
        ({"R11": -1}, 50, "R11 must be"),
        ({"R11": 1}, 0, "z0"),
    ],
)
def test_bad_values_are_refused(values, z0, message):
    with pytest.raises(CatalogError, match=message):
        Solution(NETWORKS["1b"], "1", values, z0)
