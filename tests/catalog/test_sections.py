import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog import NETWORKS, C, CatalogError, L, Prototype, R, build, equal_loss
from tests.catalog.nodal import analyse, band, lattice_transfer, ohms, random_solution, seeds

few = settings(max_examples=6)
LADDERS = [f"ladder I{letter}" for letter in "abcdef"]
TEES_1 = ["bridged-T Ia", "bridged-T Ib"]
TEES_2 = [f"bridged-T II{letter}" for letter in "abcd"]
FORMS = ["lattice", "bridged-t", "balanced-bridged-t", "ladder"]


def printed_transfer(kind, x, c):
    """Equations (12) to (15), with x = z11/2R."""
    if kind in LADDERS:
        return 1 / (1 + 2 * x)
    if kind in TEES_1:
        return (1 + (c - 1) * x) / (1 + (c + 1) * x)
    if kind in TEES_2:
        return (1 - x + c * x**2) / (1 + x + c * x**2)
    return (1 - x) / (1 + x) if kind == "lattice" else 0


def assert_behaves(section, f, z0, transfer):
    assert len({element.name.lower() for element in section.elements}) == section.parts
    assert all(0 < element.value < math.inf for element in section.elements)
    wanted = pytest.approx((z0, transfer), rel=1e-7, abs=1e-9)
    assert analyse(section, f, z0) == wanted
    if not section.kind.endswith(("ladder Ia", "ladder Ib")):
        assert analyse(section, f, z0, backwards=True) == wanted


@pytest.mark.parametrize("kind", ["lattice", "unbalanced lattice", *LADDERS, *TEES_1, *TEES_2])
@settings(max_examples=12)
@given(
    seed=seeds,
    name=st.sampled_from(list(NETWORKS)),
    c=st.sampled_from([1, 1.3, 7]),
    balanced=st.booleans(),
)
def test_each_type_presents_r_and_has_its_propagation_constant(kind, seed, name, c, balanced):
    solution, f = random_solution(name, seed)
    z11, z0, c = solution.arms[0], solution.z0, c if "bridged" in kind else 1
    prototype = Prototype(kind, z11, z0, c=c)
    transfer = printed_transfer(kind, ohms(z11, 2j * np.pi * f) / (2 * z0), c)
    assert prototype.transfer(f) == pytest.approx(transfer)
    assert_behaves(prototype.section(balanced=balanced), f, z0, transfer)


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("c", [0, 0.3, 0.999])
def test_coupled_coils_stand_for_the_negative_one(c, balanced):
    section = Prototype("bridged-T IIb", L("L11", 0.02), 600, c=c).section(balanced=balanced)
    assert [x.k for x in section.couplings] == pytest.approx([(1 - c) / (1 + c)] * (1 + balanced))
    x = 2j * np.pi * 9e3 * 0.02 / 1200
    assert_behaves(section, 9e3, 600, printed_transfer("bridged-T IIb", x, c))


def test_the_unbalanced_lattice_presents_r_to_any_load():
    section = Prototype("unbalanced lattice", R("R11", 20) + L("L12", 1), 50).section()
    assert analyse(section, 7, 3 - 40j) == pytest.approx((50, 0))


@pytest.mark.parametrize("name", NETWORKS)
@few
@given(seed=seeds, crossed=st.booleans())
def test_build_succeeds_just_where_theory_allows(name, seed, crossed):
    solution, f = random_solution(name, seed)
    arm, z0, sign = solution.arms[0], solution.z0, -1 if crossed else 1
    z = ohms(arm, 2j * np.pi * f * np.geomspace(1e-5, 1e5, 2001)) / (2 * z0)
    # Ladder and bridged-T(I) need Re(2R/z11) ≥ 1 throughout; crossing inverts z11/2R.
    upright, inverted = ((z**power).real.min() > 0.9999 for power in (-sign, sign))
    all_pass = name in ("13", "14", "16", "17")
    possible = [
        True,
        upright or (all_pass and not crossed),
        upright or inverted or all_pass,
        upright,
    ]
    for form, expected in zip(FORMS, possible, strict=True):
        if expected:
            section = build(arm, z0, form, crossed=crossed)
            assert section.balanced == (form in ("lattice", "balanced-bridged-t"))
            assert_behaves(section, f, z0, sign * lattice_transfer([arm], z0, f))
        else:
            with pytest.raises(CatalogError, match="cannot be built"):
                build(arm, z0, form, crossed=crossed)


@pytest.mark.parametrize(
    ("arm", "parts"),
    [
        (R("R11", 40) | C("C12", 1), [8, 5, 8, 4]),
        (R("R11", 100 * (1 + 1e-12)) | C("C12", 1), [8, 4, 7, 3]),
        ((R("R11", 40) | C("C12", 1)) + R("R13", 10), [12, 7, 11, 6]),
        ((R("R11", 9) + L("L12", 1) + C("C13", 1)) | R("R14", 40), [16, 9, 14, 8]),
        (R("Ra", 80) | C("C", 1) | R("Rb", 80), [8, 5, 8, 4]),
        (R("R11", 40), [4, 3, 5, 2]),
        ((R("Ra", 9) + C("Ca", 1)) | (R("Rb", 9) + L("Lb", 1)) | R("Rc", 70), [20, 11, 17, 10]),
        (L("L11", 1), [4, 3, 5]),
        (L("L11", 1) | C("C12", 0.5e-4), [8, 4, 7]),
        (L("L11", 1) | C("C12", 1e-4), [8, 4, 7]),
        (L("L11", 1) | C("C12", 3e-4), [8, 5, 8]),
    ],
    ids=str,
)
def test_build_takes_the_fewest_parts(arm, parts):
    for form, count in zip(FORMS, parts, strict=False):
        section = build(arm, 50, form)
        assert section.parts == count
        assert_behaves(section, 0.3, 50, lattice_transfer([arm], 50, 0.3))


def test_coils_are_coupled_only_where_c_is_below_one():
    sections = [build(L("L11", 1) | C("C12", c / 1e4), 50, "bridged-t") for c in (0.9, 1, 1.1)]
    assert [len(section.couplings) for section in sections] == [1, 0, 0]


@pytest.mark.parametrize(
    ("arm", "form", "message"),
    [
        (R("R11", 300) | C("C12", 1), "bridged-t", "at most 100 Ω.*R11 is 300 Ω"),
        (R("R11", 300) + L("L12", 1), "ladder", "inverts the signal"),
        (L("L11", 1), "ladder", "Theorem I"),
        (L("L11", 1) | (C("C12", 1) + L("L13", 1)), "bridged-t", "Networks 13 and 14"),
        (R("R11", 100), "bridged-t", "nothing is left"),
        (R("R11"), "lattice", "R11 must be positive"),
        (R("R11", 1), "pi", "Choose from lattice"),
    ],
)
def test_build_says_why_not(arm, form, message):
    with pytest.raises(CatalogError, match=message):
        build(arm, 50, form)


@pytest.mark.parametrize("name", ["13", "14", "15", "16", "17"])
@few
@given(seed=seeds)
def test_theorem_1_no_loss_means_rising_phase_and_constant_resistance(name, seed):
    solution, centre = random_solution(name, seed)
    f = centre * np.geomspace(0.05, 20, 25)
    for arm in solution.arms:
        section = build(arm, solution.z0, "lattice")
        z, transfer = np.array([analyse(section, x, solution.z0) for x in f]).T
        ahead = np.array([analyse(section, x * 1.0001, solution.z0)[1] for x in f])
        assert abs(transfer) == pytest.approx(1)
        assert z == pytest.approx(solution.z0)
        assert np.all(np.angle(transfer / ahead) > 0)


@pytest.mark.parametrize("name", ["1b", "2a", "7", "12"])
@few
@given(seed=seeds)
def test_theorems_2_and_3_on_a_network_and_its_complement(name, seed):
    solution, centre = random_solution(name, seed)
    least, *others = equal_loss(solution)
    z0, f = solution.z0, band(centre)
    complement = Prototype("lattice", least.arms[0], z0).complement().section()

    def tandem(first, f):
        load, second = np.array([analyse(complement, x, z0) for x in f]).T
        section = build(first.arms[0], z0, "lattice")
        z, transfer = np.array([analyse(section, *pair) for pair in zip(f, load, strict=True)]).T
        assert z == pytest.approx(z0)
        return transfer * second

    # II: a phase proportional to frequency, here zero, comes with uniform loss.
    level = tandem(least, f)
    assert level == pytest.approx(abs(level[0]))
    # III: with that loss and any other phase, the phase can only rise.
    for other in (s for s in others if not s.minimum_phase):
        assert abs(tandem(other, f)) == pytest.approx(abs(level[0]))
        assert np.all(np.angle(tandem(other, f) / tandem(other, f * 1.0001)) > 0)
