import math
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings

from catalog import (
    NETWORKS,
    C,
    CatalogError,
    L,
    LossEquation,
    Network,
    R,
    SolutionBranch,
    composite,
    equal_loss,
    exact_fits,
    identify,
    realize,
    solve,
)
from tests.catalog.nodal import LOSS_NETWORKS, band, lattice_transfer, random_solution, seeds

few = settings(max_examples=4)


def losses(solution, frequencies):
    return dict(zip(frequencies, solution.loss_np(frequencies), strict=True))


def phases(solution, frequencies):
    lag = -np.angle(lattice_transfer(solution.arms, solution.z0, frequencies))
    return dict(zip(frequencies, lag, strict=True))


def with_anchor(network, centre):
    f = band(centre, len(network.elements))
    return f if network.anchor_hz is None else np.append(network.anchor_hz, f[1:])


def assert_recovers(solution, **points):
    found = solve(solution.network, solution.z0, **points)
    wanted = pytest.approx(sorted(solution.elements.values()), rel=1e-4, abs=0)
    assert (solution.branch, wanted) in [(s.branch, sorted(s.elements.values())) for s in found]
    for other in found:
        for f, loss in points.get("loss_np", {}).items():
            assert other.loss_np(f) == pytest.approx(loss, abs=1e-7)
        for f, lag in points.get("phase_rad", {}).items():
            assert np.exp(1j * other.phase_rad(f)) == pytest.approx(np.exp(1j * lag))
    return found


@pytest.mark.parametrize("name", LOSS_NETWORKS)
@settings(max_examples=12)
@given(seed=seeds)
def test_method_1(name, seed):
    solution, centre = random_solution(name, seed)
    found = assert_recovers(
        solution, loss_np=losses(solution, with_anchor(solution.network, centre))
    )
    ranks = [(not s.minimum_phase, -s.polarity) for s in found]
    assert ranks == sorted(ranks)
    own = {s.branch for s in equal_loss(solution) if s.network.name == name}
    assert {s.branch for s in found} == own


@pytest.mark.parametrize("name", LOSS_NETWORKS)
@few
@given(seed=seeds)
def test_method_1_over_determined(name, seed):
    solution, centre = random_solution(name, seed)
    assert_recovers(solution, loss_np=losses(solution, band(centre, 9)))


@pytest.mark.parametrize("name", ["8", "11", "12"])
@few
@given(seed=seeds)
def test_method_1_without_the_limiting_loss(name, seed):
    solution, centre = random_solution(name, seed)
    assert_recovers(solution, loss_np=losses(solution, band(centre, 4)))


@pytest.mark.parametrize("name", NETWORKS)
@settings(max_examples=3)
@given(seed=seeds)
def test_method_2(name, seed):
    solution, centre = random_solution(name, seed)
    loss = losses(solution, [0.0]) if name in ("3a", "3b", "8") else {}
    f = band(centre, len(solution.elements) - len(loss))
    assert_recovers(solution, loss_np=loss, phase_rad=phases(solution, f))


@pytest.mark.parametrize("name", LOSS_NETWORKS)
@few
@given(seed=seeds)
def test_method_3(name, seed):
    solution, centre = random_solution(name, seed)
    f = band(centre, solution.order + (name[0] == "3"))
    found = assert_recovers(solution, loss_np=losses(solution, f), phase_rad=phases(solution, f))
    assert len(found) == 1


@pytest.mark.parametrize(
    ("name", "z0", "values", "loss_hz", "phase_hz"),
    [
        ("3b", 50, (9.07, 5.87e-14, 102), [6.53e7, 8.89e9], [6.53e7]),
        ("4b", 75, (177, 4.25e-6, 9.93e-7), [479, 3.1e5], [479]),
        ("5b", 50, (635, 3.28e-9, 1.01e-12), [1.78e7, 2.71e9], [1.78e7]),
        ("8", 50, (21.2, 4.42e-5, 2.14e-10, 1900), [1.56e5, 1.88e6, 3.62e7, 3.53e9], []),
        ("11", 75, (4.89e-7, 3.72e-10, 1.8e-6, 80.4), [], [6610, 3.59e5, 6.63e6, 4.53e8]),
    ],
)
def test_points_decades_from_the_corners(name, z0, values, loss_hz, phase_hz):
    names = [element.name for element in NETWORKS[name].elements]
    solution = identify(NETWORKS[name], dict(zip(names, values, strict=True)), z0)
    assert_recovers(
        solution, loss_np=losses(solution, loss_hz), phase_rad=phases(solution, phase_hz)
    )


@pytest.mark.parametrize("count", [6, 200])
def test_noisy_points_get_the_least_squares_fit(count):
    solution, centre = random_solution("1b", 3)
    f = band(centre, count)
    noisy = solution.loss_np(f) * (1 + 0.02 * np.random.default_rng(0).normal(size=count))
    fit = solve(solution.network, solution.z0, loss_np=dict(zip(f, noisy, strict=True)))[0]

    def cost(name, k):
        moved = identify(fit.network, {**fit.elements, name: fit.elements[name] * k}, fit.z0)
        return np.sum((moved.loss_np(f) - noisy) ** 2)

    assert all(cost(name, 1) < cost(name, k) for name in fit.elements for k in (0.9999, 1.0001))


def test_a_resistor_that_the_best_fit_shorts_is_left_out():
    fit = solve(NETWORKS["8"], 50, loss_np={0: 1, 1: 0.8, 2: 0.3, 3: 0, 4: 0.2})[0]
    assert list(fit.elements) == ["L12", "C13", "R14"]


def test_network_8_takes_its_limiting_loss_at_either_end():
    inner = {1: 0.4, 2: 0.2, 4: 0.1}
    low, high = (solve(NETWORKS["8"], 50, loss_np={f: 0.5, **inner})[0] for f in (0, math.inf))
    assert low.elements == pytest.approx(high.elements)


def test_phase_at_0_hz_chooses_the_branch():
    loss = {0: 1.0, 1e3: 0.5}
    found = solve(NETWORKS["1b"], 50, loss_np=loss, phase_rad={0: math.pi})
    assert [s.branch for s in found] == ["1p"]


@pytest.mark.parametrize(("names", "count"), [("2a 2a", 4), ("1a 2a", 5), ("1b 8", 8)])
def test_a_composite_is_solved_as_one(names, count):
    network = composite(*(NETWORKS[name] for name in names.split()))
    solution, centre = random_solution(network, 5)
    found = solve(network, solution.z0, loss_np=losses(solution, band(centre, count)))
    wanted = pytest.approx(sorted(solution.elements.values()), rel=1e-4, abs=0)
    assert wanted in [sorted(s.elements.values()) for s in found]


def test_two_of_network_3a_take_five_points_and_share_one_time_constant():
    network = composite(NETWORKS["3a"], NETWORKS["3a"])
    values = {"R11": 4, "L12": 1e-3, "R13": 40, "R11p": 9, "L12p": 1e-4, "R13p": 60}
    solution = identify(network, values, 50)
    found = solve(network, 50, loss_np=losses(solution, np.geomspace(1e3, 3e5, 5)))[0]
    e, f = found.elements, np.geomspace(10, 1e7, 9)
    assert found.branch == "2+2"
    assert found.transfer(f) == pytest.approx(solution.transfer(f))
    assert e["R11"] / e["L12"] == pytest.approx(e["R11p"] / e["L12p"])


@pytest.mark.parametrize(("name", "same"), [("15", "16"), ("16", "15")])
def test_networks_15_and_16_are_equivalent(name, same):
    solution, centre = random_solution(name, 2)
    other = solve(NETWORKS[same], solution.z0, phase_rad=phases(solution, band(centre, 3)))[0]
    assert other.transfer(band(centre)) == pytest.approx(solution.transfer(band(centre)))


def test_a_broad_network_14_is_two_of_network_13():
    a1, b2 = 5e-4, 4e-8
    values = {"L11": a1 * 50 / math.pi, "C12": b2 / (4 * math.pi * a1 * 50)}
    solution, pair = identify(NETWORKS["14"], values, 50), composite(NETWORKS["13"], NETWORKS["13"])
    (found,) = solve(pair, 50, phase_rad=phases(solution, [1e3, 4e3]))
    assert list(found.elements.values()) == pytest.approx([a * 50 / math.pi for a in (4e-4, 1e-4)])


FOSTER = Network("foster", (R("Ra") | C("Ca")) + (R("Rb") | L("Lb")), "loss at both ends")
SHELF = Network(
    "shelf",
    (R("R11") + C("C12")) | R("R13"),
    "a step in loss",
    equation=LossEquation("(P0 + f^2) / (Q0 + Q2 f^2)"),
    branches=(SolutionBranch("1", "++"), SolutionBranch("2", "--"), SolutionBranch("1p", "-+")),
)


def test_a_users_network_needs_no_equation():
    solution = identify(FOSTER, {"Ra": 40, "Ca": 1e-6, "Rb": 30, "Lb": 1e-4}, 50)
    assert_recovers(solution, loss_np=losses(solution, np.geomspace(1e3, 1e5, 6)))
    assert np.isnan(exact_fits(FOSTER, np.ones((2, 4)), np.ones((2, 4)))).all()


def test_a_users_equation_gives_exact_fits():
    solution = identify(SHELF, {"R11": 0.5, "C12": 0.2, "R13": 1.5}, 1)
    f = band(1, 3)
    assert exact_fits(SHELF, [f], [solution.loss_np(f)])[0] == pytest.approx([0.5, 0.2, 1.5])


@pytest.mark.parametrize(
    ("arm", "ratio", "signs", "message"),
    [
        (R("R1") | R("R1"), "(P0 + f^2) / (Q0 + f^2)", "++", "name twice"),
        (SHELF.arm, "(P0 + f^2) / (Q0 + f^2)", "++", "2 unknowns for 3"),
        (SHELF.arm, "P0 * f**2", "++", "Cannot read"),
        (SHELF.arm, SHELF.equation.ratio, "+", "2 signs"),
        (FOSTER.arm, NETWORKS["7"].equation.ratio, "+++", "taken apart"),
    ],
)
def test_a_faulty_entry_is_refused(arm, ratio, signs, message):
    with pytest.raises(CatalogError, match=message):
        Network("x", arm, "", LossEquation(ratio), (SolutionBranch("1", signs),))


def test_realize_finds_values_only_for_a_response_the_arm_can_have():
    solution = identify(NETWORKS["3b"], {"R11": 30, "C12": 1e-9, "R13": 10}, 50)
    values = realize(SHELF.arm, *solution.polynomials, 50)
    assert values == pytest.approx({"R11": 40 / 3, "C12": 0.5625e-9, "R13": 40}, rel=1e-9, abs=0)
    for name in ("1b", "3a", "8"):
        assert realize(NETWORKS[name].arm, *solution.polynomials, 50) is None


@pytest.mark.parametrize("name", LOSS_NETWORKS)
def test_exact_fits_pass_through_their_points_or_are_nan(name):
    network, random = NETWORKS[name], np.random.default_rng(0)
    count = len(network.elements)
    f = np.sort(3 ** random.uniform(-1, 1, (600, count)))
    if network.anchor_hz is not None:
        f[:, 0] = network.anchor_hz
    loss = random.uniform(0, 1, f.shape)
    f[0], f[1], loss[2], loss[3], loss[4] = 1, 0, 0, np.nan, 1e4
    names = [element.name for element in network.elements]
    source = identify(network, dict(zip(names, random.uniform(0.1, 1, count), strict=True)), 1)
    loss[5:50] = source.loss_np(f[5:50])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fits = exact_fits(network, f, loss)
    solved = np.isfinite(fits).all(axis=1)
    assert np.isnan(fits[~solved]).all()
    assert not solved[:5].any()
    assert solved[5:50].all()
    for row in np.flatnonzero(solved)[25:75]:
        fit = identify(network, dict(zip(names, fits[row], strict=True)), 1)
        assert fit.loss_np(f[row]) == pytest.approx(loss[row], abs=1e-6)
        assert fit.branch == next(s for s in equal_loss(fit) if s.network == network).branch


@pytest.mark.parametrize(
    ("name", "loss", "phase", "message"),
    [
        ("8", {0: 5.002, 5: 3.375, 15: 1.473, 25: 0.154}, {}, r"numerator of F is negative.*Try"),
        ("1b", {10: 0.1, 100: 0.5}, {}, r"P0 and Q0 cannot be negative.*Network 2a or 2b"),
        ("3b", {0: 1, 10: 0.6, 30: 0.02}, {}, r"R13 cannot be positive"),
        ("12", {0: 0.5, 10: 0.6, 20: 0.3, 30: 0.1}, {}, "y is not real"),
        ("14", {}, {10: 1, 20: 0.9}, "unstable"),
        ("1b", {10: 0.1, 30: 0.3, 100: 0.5}, {}, "C12 would be zero or infinite"),
        ("1b", {10: 0.3, math.inf: 0.1}, {}, "no loss at inf Hz"),
        ("13", {1: 0.2}, {}, "Give its phase"),
        ("3a", {}, {1: 0.1, 2: 0.2, 3: 0.1}, "flat loss free"),
        ("8", {0: 0.5, 1: 0.2, 2: 0.1, math.inf: 0.5}, {}, "only 3 of the 4"),
        ("1b", {0: 1, 10: 0.5}, {0: 1.0}, "0 or 180"),
        ("1b", {}, {}, "No points"),
        ("1b", {0: 26, 1: 3}, {}, "several sections"),
        ("1b", {-1: 0.2, 1: 0.1}, {}, "frequency must be"),
        ("1b", {1: -0.2, 2: 0.1}, {}, "no gain"),
        ("1b", {1: math.nan, 2: 0.1}, {}, "finite"),
    ],
)
def test_failure_names_the_condition_and_a_way_out(name, loss, phase, message):
    with pytest.raises(CatalogError, match=message):
        solve(NETWORKS[name], 50, loss_np=loss, phase_rad=phase)


def test_the_flat_loss_that_a_failure_suggests_is_enough():
    points = {0: 1, 10: 0.6, 30: 0.02}
    with pytest.raises(CatalogError, match="adding") as failure:
        solve(NETWORKS["3b"], 50, loss_np=points)
    added = float(re.search(r"adding (\S+) Np", str(failure.value))[1])
    found = solve(NETWORKS["3b"], 50, loss_np={f: loss + added for f, loss in points.items()})
    assert found[0].loss_np(30) == pytest.approx(0.02 + added)


def test_branches_stay_apart_where_great_loss_brings_their_values_together():
    found = solve(NETWORKS["1b"], 50, loss_np={0: 14, 1: 3})
    assert [s.branch for s in found] == ["1", "1p"]


@pytest.mark.parametrize("greatest", [5, 16, 24])
def test_a_great_loss_has_the_same_two_branches_as_a_small_one(greatest):
    points = {0: greatest, 5: greatest - 1.75, 15: greatest - 3.22, 25: greatest - 4.85}
    found = solve(NETWORKS["8"], 50, loss_np=points)
    assert [s.branch for s in found] == ["1", "1p"]
    for s in found:
        reached = -np.log(abs(lattice_transfer(s.arms, 50, [1e-9, 5, 15, 25])))
        assert reached == pytest.approx(list(points.values()), abs=1e-4)


def test_a_name_is_not_taken_for_a_network():
    for call in (lambda: composite("1b", "8"), lambda: identify("13", {"L11": 1}, 50)):
        with pytest.raises(CatalogError, match="Pass a Network"):
            call()
