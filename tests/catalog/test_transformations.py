import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog import NETWORKS, C, CatalogError, L, Prototype, R
from tests.catalog.nodal import analyse, band, ohms, random_solution, seeds

few = settings(max_examples=10)
names = st.sampled_from(list(NETWORKS))
F = np.array([1.0, 9.0, 70.0])
S = 2j * np.pi * F


def measured(prototype, frequencies):
    return np.array([analyse(prototype.section(), f, prototype.z0)[1] for f in frequencies])


@few
@given(names, seeds)
def test_table_2_keeps_the_propagation_constant(name, seed):
    solution, centre = random_solution(name, seed)
    start, f = Prototype("bridged-T Ib", solution.arms[0], solution.z0, c=2.5), band(centre, 3)
    steps = [start.to("ladder Ic")]
    steps.append(steps[-1].to("bridged-T Ia", c=1.7))
    steps.append(steps[-1].to("lattice"))
    steps.append(steps[-1].to("bridged-T Ia"))
    for step in steps:
        assert measured(step, f) == pytest.approx(measured(start, f))
    assert steps[-1].c >= 2.5 * (1 - 1e-9)


@few
@given(names, seeds, st.floats(1, 9))
def test_equations_17_and_18(name, seed, c):
    solution, centre = random_solution(name, seed)
    tee, f = Prototype("bridged-T IIa", solution.arms[0], solution.z0, c=c), band(centre, 3)
    lattice = tee.to("lattice")
    back = lattice.to("bridged-T IId")
    assert measured(lattice, f) == pytest.approx(measured(tee, f))
    assert measured(back, f) == pytest.approx(measured(tee, f))
    assert back.c == pytest.approx(c)


@pytest.mark.parametrize(
    ("arm", "kind", "c", "message"),
    [
        (R("R11", 50) | C("C12", 1), "bridged-T Ia", 3, "at most 33.333 Ω"),
        (R("R11", 50) + C("C12", 1), "ladder Ia", None, "there is none"),
        (R("R11", 50) | C("C12", 1), "bridged-T IIa", None, "no perfect square"),
        (L("L11", 1) | C("C12", 1e-5), "bridged-T IIc", None, "c = 0.1 needs a negative"),
        (L("L11", 1), "ladder Ia", 2, "Only a bridged-T"),
        (L("L11", 1), "ladder", None, "Choose from ladder Ia"),
    ],
)
def test_a_conversion_says_why_it_cannot_be_built(arm, kind, c, message):
    with pytest.raises(CatalogError, match=message):
        Prototype("lattice", arm, 50).to(kind, c=c)


@pytest.mark.parametrize(
    ("kind", "c", "redrawn"),
    [
        ("lattice", 1, False),
        ("lattice", 1, True),
        ("ladder Ib", 1, False),
        ("bridged-T Ia", 3, False),
    ],
)
@few
@given(name=names, seed=seeds, loss=st.floats(0.01, 2))
def test_uniform_attenuation_change_and_back(kind, c, redrawn, name, seed, loss):
    solution, centre = random_solution(name, seed)
    start, f = Prototype(kind, solution.arms[0], solution.z0, c=c), band(centre, 3)
    raised = start.with_added_loss(loss, redrawn=redrawn)
    lowered = raised.with_added_loss(-loss, redrawn=redrawn)
    assert measured(raised, f) == pytest.approx(measured(start, f) * math.exp(-loss))
    assert measured(lowered, f) == pytest.approx(measured(start, f))
    assert len(lowered.z11.elements) == len(start.z11.elements)


def test_flat_loss_turns_networks_1_into_networks_3():
    a = Prototype("lattice", R("R11", 300) + L("L12", 1), 50).with_added_loss(0.2)
    b = Prototype("lattice", R("R11", 30) | C("C12", 1), 50).with_added_loss(0.2, redrawn=True)
    assert [str(a.z11), str(b.z11)] == [str(NETWORKS[name].arm) for name in ("3a", "3b")]


@pytest.mark.parametrize("kind", ["lattice", "ladder Ia", "bridged-T Ib"])
@pytest.mark.parametrize("loss", [-0.01, -9])
def test_loss_cannot_fall_below_zero(kind, loss):
    with pytest.raises(CatalogError, match="cannot be lowered"):
        Prototype(kind, R("R11", 30) | C("C12", 1), 50).with_added_loss(loss)


@pytest.mark.parametrize("redrawn", [False, True])
@pytest.mark.parametrize("total", [None, 2.0])
@pytest.mark.parametrize(
    "arm",
    [
        R("R", 60) | L("L", 1),
        R("R", 170) + C("C", 1e-4),
        (R("Ra", 20) | C("C", 1e-3)) + R("Rb", 10),
        (L("La", 1) + C("C", 1e-4)) | L("Lb", 2) | R("R", 40),
    ],
    ids=str,
)
def test_a_complement_leaves_flat_loss_and_no_phase(arm, total, redrawn):
    first = Prototype("lattice", arm, 50)
    second = first.complement(total_loss_np=total, redrawn=redrawn)
    greatest = abs(first.transfer([0, math.inf])).min()
    level = greatest if total is None else math.exp(-total)
    assert measured(first, F) * measured(second, F) == pytest.approx([level] * 3)


def test_complements_have_the_printed_elements():
    r, total = 50, 2.0
    tanh, cosh = math.tanh(total / 2), math.cosh(total / 2)

    def complement(arm):
        return Prototype("lattice", arm, r).complement(total_loss_np=total, redrawn=True).z11

    # (41), with the parentheses that the print lacks.
    rs, coil = 170, L("L", 1)
    arm, k = complement(R("R", rs) + coil), cosh * (rs - 2 * tanh * r)
    r1, z2, r3 = arm.elements
    assert str(arm) == "(R11 + C12) | R13"
    assert [r1.value, r3.value] == pytest.approx(
        [cosh * k, 2 * r * (rs / tanh - 2 * r) / (rs - 2 * r / tanh)]
    )
    assert ohms(z2, S) == pytest.approx(k**2 / ohms(coil, S))
    # (45).
    rp = 60
    r1, _, r3 = complement(R("R", rp) | coil).elements
    assert r1.value == pytest.approx(2 * r * rp / cosh**2 / (2 * r - tanh * rp))
    assert r3.value == pytest.approx(2 * r * (2 * r - rp / tanh) / (2 * r / tanh - rp))


def test_a_complement_needs_finite_loss_and_enough_of_it():
    with pytest.raises(CatalogError, match=r"at least 1\.09861 Np"):
        Prototype("lattice", R("R", 50) | L("L", 1), 50).complement(total_loss_np=1)
    with pytest.raises(CatalogError, match="no complement"):
        Prototype("lattice", R("R", 150) | L("L", 1), 50).complement()
