"""Part 3, Network 18 and Appendix III."""

import numpy as np
import pytest
from hypothesis import given

from catalog import (
    ArtificialLine,
    C,
    CatalogError,
    L,
    Prototype,
    R,
    general_bridged_t,
    general_ladder,
    general_lattice,
)
from tests.catalog.nodal import analyse, ohms, seeds, voltages

r, ell, c, l11, c11, m1, m2 = 600, 0.2, 1e-6, 0.05, 4e-7, 0.7, 0.4
INDUCTIVE, CAPACITIVE = R("R", r) + L("L", ell), R("R", r) + C("C", c)
LINE = R("R", 10) + L("L", 4e-3), R("G", 3e5) | C("C", 8e-9)


def two_branches(c11, m1):
    return (R("Ra", r / m1) + C("Ca", m1 * c)) | (R("Rb", r / m2) + C("Cb", m2 * c11))


EQUATIONS = {
    48: (INDUCTIVE, L("L11", l11), [2 * r * ell / l11, ell**2 / l11, l11 / r**2]),
    49: (CAPACITIVE, C("C11", c11), [2 * r * c11 / c, r**2 * c11, c**2 / c11]),
    50: (
        CAPACITIVE,
        two_branches(c11, m1),
        [
            m2 * r * (c - c11) ** 2 / c**2,
            m2 * r**2 * c11 * (c - c11) ** 2 / c**2,
            r * (m1 * c**2 + m2 * c11 * (2 * c - c11)) / c**2,
            c**2 / (m1 * c + m2 * c11),
        ],
    ),
    52: (LINE, LINE[0].scaled(m1), [3e5 / m1, m1 * 8e-9]),
}


@pytest.mark.parametrize("number", EQUATIONS)
def test_z21_has_the_printed_elements(number):
    k, z11, printed = EQUATIONS[number]
    z21 = Prototype("lattice", z11, k).z21
    assert [element.value for element in z21.elements] == pytest.approx(printed, rel=1e-9, abs=0)


@pytest.mark.parametrize("kind", ["lattice", "bridged-T IIb", "ladder Id", "bridged-T Ia"])
@pytest.mark.parametrize("number", EQUATIONS)
def test_any_type_takes_an_arbitrary_impedance(number, kind):
    k, z11, _ = EQUATIONS[number]
    prototype = Prototype(kind, z11, k, c=2 if "bridged" in kind else 1)
    if number == 52 and kind in ("ladder Id", "bridged-T Ia"):
        with pytest.raises(CatalogError, match="holds K itself"):
            prototype.section()
        return
    for f in (50, 3e3):
        s = 2j * np.pi * f
        load = np.sqrt(ohms(k[0], s) * ohms(k[1], s)) if number == 52 else ohms(k, s)
        assert analyse(prototype.section(), f, load) == pytest.approx(
            (load, complex(prototype.transfer(f)))
        )


@pytest.mark.parametrize(
    ("z11", "message"), [(two_branches(9e-6, 0.1), "negative R23"), (L("L11", 1), "no chain")]
)
def test_an_unphysical_inverse_is_refused(z11, message):
    with pytest.raises(CatalogError, match=message):
        Prototype("lattice", z11, CAPACITIVE).section()


@pytest.mark.parametrize(
    "constants", [(10, 4e-3, 3e-6, 8e-9), (0, 4e-3, 0, 8e-9), (170, 0, 0, 6e-8)], ids=str
)
def test_the_artificial_line_has_the_lines_impedance_and_its_stated_propagation(constants):
    line, f = ArtificialLine.smooth(*constants, 5), 1500
    resistance, inductance, conductance, capacitance = constants
    series = resistance + 2j * np.pi * f * inductance
    shunt = conductance + 2j * np.pi * f * capacitance
    k, y = np.sqrt(series / shunt), 5 * np.sqrt(series) * np.sqrt(shunt)
    (z1, t1), (z2, t2) = (analyse(section, f, k) for section in line.sections)
    assert [z1, z2, line.impedance(f)] == pytest.approx([k] * 3)
    assert line.propagation(f) == pytest.approx(-np.log(t1 * t2))
    assert line.error(f) == pytest.approx(abs(-np.log(t1 * t2) / y - 1))


def test_the_artificial_line_has_the_names_of_figure_23():
    line = ArtificialLine.smooth(10, 4e-3, 3e-6, 8e-9, 2)
    series, _, cross, _ = line.sections[0].branches
    assert [str(series.arm), str(cross.arm)] == [
        "(R1a + L3a) | R5a | C7a",
        "R6a + L8a + (R2a | C4a)",
    ]
    assert series.arm.elements[0].value == pytest.approx(0.45737 * 20, rel=1e-5)
    with pytest.raises(CatalogError, match="not negative"):
        ArtificialLine.smooth(1, 1, 0, 0, 1)


def impedances(seed):
    random = np.random.default_rng(seed)
    return 10 ** random.uniform(-1, 1, 3) * np.exp(1j * random.uniform(-1.57, 1.57, 3))


def assert_iterates(found, edges, source="ig", sink="og"):
    gamma, k = found
    v = voltages([*edges, (*sink, k)], source)
    assert gamma.real >= 0
    assert (v["i"], (v[sink[0]] - v[sink[1]]) / v["i"]) == pytest.approx((k, np.exp(-gamma)))


@given(seeds)
def test_general_sections_repeat_their_impedance(seed):
    a, b, z = impedances(seed)
    ladders = {
        "mid-series": [("i", "m", a / 2), ("m", "g", b), ("m", "o", a / 2)],
        "mid-shunt": [("i", "g", 2 * b), ("i", "o", a), ("o", "g", 2 * b)],
        "full-series": [("i", "o", a), ("o", "g", b)],
        "full-shunt": [("i", "g", b), ("i", "o", a)],
    }
    for termination, edges in ladders.items():
        assert_iterates(general_ladder(a, b, termination=termination), edges)
    lattice = [("i", "o", a / 2), ("j", "p", a / 2), ("i", "p", 2 * b), ("j", "o", 2 * b)]
    assert_iterates(general_lattice(a, b), lattice, "ij", "op")
    tee = [("i", "m", a / 2), ("m", "o", a / 2), ("i", "o", b), ("m", "g", z)]
    assert_iterates(general_bridged_t(a, b, z), tee)


def test_a_lossless_low_pass_ladder_lags_and_then_stops():
    omega = np.array([0.5, 1.9, 3])
    gamma, k = general_ladder(1j * omega, 1 / (1j * omega))
    assert gamma[:2] == pytest.approx(2j * np.arcsin(omega[:2] / 2))
    assert gamma[2].real == pytest.approx(2 * np.arccosh(1.5))
    assert k[:2] == pytest.approx(np.sqrt(1 - omega[:2] ** 2 / 4))
