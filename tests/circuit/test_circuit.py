import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autosynth.base.errors import InputError
from autosynth.circuit import Circuit, assemble, value_spread, value_warnings
from autosynth.parts import Parasitics
from catalog import Branch, C, CatalogError, Coupling, L, R, Section
from tests.tuning.samples import (
    COUPLED,
    DIP,
    FIRST_ORDER,
    FORMS,
    SHELF,
    UNCOUPLED,
    product,
    section,
    simulate,
)

MIXED = (SHELF, COUPLED, DIP, FIRST_ORDER, FIRST_ORDER, UNCOUPLED)
REAL = Parasitics(
    coil_q=40,
    coil_q_hz=1e9,
    coil_resonance_hz=6e9,
    capacitor_q=150,
    capacitor_q_hz=5e8,
    lead_inductance_h=3e-10,
)
EVERYWHERE_HZ = np.concatenate([[0], np.geomspace(1, 4e10, 150), [np.inf]])


def bare(*branches, couplings=()):
    return Circuit.of([Section("test", tuple(Branch(*b) for b in branches), couplings, 50.0)])


@pytest.mark.parametrize("form", FORMS)
def test_every_form_has_the_transfer_of_its_sections_and_is_matched(form):
    circuit = assemble(MIXED, form)
    assert circuit.transfer(EVERYWHERE_HZ) == pytest.approx(product(MIXED, EVERYWHERE_HZ), abs=1e-6)
    assert circuit.return_loss_db(EVERYWHERE_HZ) == 120


@given(
    st.sampled_from(FORMS),
    st.floats(0, 10.6),
    st.floats(0, 4),
    st.lists(st.floats(-4, 4), min_size=3, max_size=3),
)
def test_extreme_values_keep_their_precision_even_at_resonance(form, decade, z0_decade, spread):
    centre_hz, z0 = 10**decade, 10**z0_decade
    loss, reactance, depth = 10 ** np.array(spread)
    omega = math.tau * centre_hz
    dip = section(
        "8",
        z0,
        R11=z0 * loss,
        L12=z0 * reactance / omega,
        C13=1 / (omega * z0 * reactance),
        R14=2 * z0 / (1 + depth),
    )
    frequency_hz = np.append(EVERYWHERE_HZ[:-1], centre_hz)
    s = assemble([dip, dip], form).scattering(frequency_hz)
    assert s[:, 1, 0] == pytest.approx(dip.transfer(frequency_hz) ** 2, rel=1e-6, abs=1e-14)
    assert np.abs(s[:, 0, 0]).max() < 1e-9


@pytest.mark.parametrize("form", FORMS)
def test_a_lossless_resonance_that_cancels_exactly_is_analysed(form):
    # At 1 rad/s every reactance is a power of two, so the sums are exactly zero.
    sections = [section("14", 1.0, L11=2.0, C12=0.5), section("5b", 1.0, R11=1.0, L12=2.0, C13=0.5)]
    at_hz = [1 / math.tau]
    assert assemble(sections, form).transfer(at_hz) == pytest.approx([-1 / 3])


@pytest.mark.parametrize("form", FORMS)
def test_ngspice_agrees_with_parasitics_and_coupled_coils_in_place(ngspice, tmp_path, form):
    circuit = replace(assemble(MIXED, form), parasitics=REAL)
    for port in (0, 1):
        hz, *parts = simulate(
            ngspice, tmp_path, circuit, "ac 2", "ac dec 8 1e5 4e10", backwards=port
        )
        s = circuit.scattering(hz)
        assert s[:, port, port] == pytest.approx(parts[0] + 1j * parts[1] - 1, abs=1e-6)
        assert s[:, 1 - port, port] == pytest.approx(parts[2] + 1j * parts[3], abs=1e-6)


@pytest.mark.parametrize("second", [("m", "o"), ("o", "m")])
def test_ngspice_agrees_on_unequal_coils_wound_either_way(ngspice, tmp_path, second):
    circuit = bare(
        ("i", "m", L("La", 2e-8)),
        (*second, L("Lb", 7e-8)),
        ("m", "g", C("C", 1e-11)),
        couplings=(Coupling("La", "Lb", 0.6),),
    )
    circuit = replace(circuit, parasitics=REAL)
    hz, _, _, real, imag = simulate(ngspice, tmp_path, circuit, "ac 2", "ac dec 8 1e6 1e10")
    assert circuit.transfer(hz) == pytest.approx(real + 1j * imag, abs=1e-7)


def test_parasitics_give_the_q_and_resonance_asked_for():
    def impedance(element, hz, **parasitics):
        circuit = replace(bare(("i", "o", element)), parasitics=Parasitics(**parasitics))
        return 100 / circuit.transfer(hz) - 100

    coil = impedance(L("L", 1e-8), 1e9, coil_q=40, coil_q_hz=1e9)
    assert coil.imag / coil.real == pytest.approx(40)
    capacitor = impedance(C("C", 1e-12), 5e8, capacitor_q=150, capacitor_q_hz=5e8)
    assert capacitor.imag / capacitor.real == pytest.approx(-150)
    assert abs(impedance(L("L", 1e-8), 6e9, coil_resonance_hz=6e9)) > 1e12
    assert impedance(R("R", 7), 1e9, lead_inductance_h=1e-9) == pytest.approx(7 + 1j * math.tau)


def test_parasitics_alone_are_named_so_and_are_not_counted():
    circuit = replace(assemble([SHELF], "bridged-t"), parasitics=REAL)
    names = [part.name for part in circuit.parts]
    assert len(set(names)) == len(names) == 5 + 5 + 3
    assert [part.parasitic for part in circuit.parts] == [name[1] == "P" for name in names]
    assert [e.name for e in circuit.elements] == ["R1", "R2", "C1", "R3", "L1"]
    assert circuit.part_count == 5


def test_the_output_of_a_ladder_does_not_count_but_that_of_a_symmetrical_form_does():
    ladder = assemble([SHELF], "ladder")
    assert abs(ladder.scattering([1e6])[0, 1, 1]) > 0.3
    assert ladder.return_loss_db([1e6]) == 120
    # 25 Ω in series and 50 Ω across match the input; the output sees 50 ∥ 75 = 30 Ω.
    pad = bare(("i", "o", R("Ra", 25)), ("o", "g", R("Rb", 50)))
    assert pad.return_loss_db([1e6]) == pytest.approx(20 * math.log10(4))


@pytest.mark.parametrize(
    ("form", "differential", "forms", "parts"),
    [
        ("auto", False, ("bridged-t", "bridged-t"), 5 + 4),
        ("ladder", False, ("ladder", "bridged-t"), 4 + 4),
        ("balanced-bridged-t", False, ("balanced-bridged-t", "lattice"), 8 + 8),
        ("auto", True, ("lattice", "lattice"), 8 + 8),
    ],
)
def test_each_section_takes_the_form_that_suits_it(form, differential, forms, parts):
    circuit = assemble([SHELF, COUPLED], form, differential=differential)
    assert (circuit.forms, circuit.part_count) == (forms, parts)


def test_auto_takes_the_balanced_bridged_t_where_it_is_cheaper():
    assert assemble([DIP], "auto", differential=True).forms == ("balanced-bridged-t",)


def test_a_crossed_network_of_two_lattices_is_crossed_once():
    twin = replace(section("16", L11=1e-7, L11p=2e-7, C12p=3e-11), crossed=True)
    circuit = assemble([twin], "lattice")
    assert (len(circuit.stages), circuit.forms) == (2, ("lattice",))
    assert circuit.transfer(EVERYWHERE_HZ) == pytest.approx(twin.transfer(EVERYWHERE_HZ), abs=1e-6)


def test_what_cannot_be_built_or_joined_is_refused():
    with pytest.raises(CatalogError, match="lattice"):
        assemble([section("1b", R11=300.0, C12=1e-11)], "bridged-t")
    with pytest.raises(InputError, match="Balanced and unbalanced"):
        Circuit.of([assemble([SHELF], form).stages[0] for form in ("lattice", "ladder")])
    with pytest.raises(InputError, match="Give z0"):
        Circuit.of([replace(assemble([SHELF], "lattice").stages[0], z0=math.nan)])
    with pytest.raises(InputError, match="positive"):
        bare(("i", "o", R("R", -1)))


@pytest.mark.parametrize("form", FORMS)
def test_a_circuit_survives_json_and_pickle(form):
    circuit = replace(assemble(MIXED, form), parasitics=Parasitics(coil_q=40, coil_q_hz=1e9))
    circuit.transfer([1e6])
    assert Circuit.from_data(json.loads(json.dumps(circuit.to_data(), allow_nan=False))) == circuit
    assert pickle.loads(pickle.dumps(circuit)) == circuit


@pytest.mark.parametrize(
    ("element", "top_hz", "said"),
    [
        (C("C", 5e-14), 1e9, "C1 (50 fF): below the 200 fF"),
        (L("L", 1e-10), 1e9, "L1 (100 pH): below the 500 pH"),
        (L("L", 40.0), 25.0, "L1 (40 H): above the 10 H"),
        (L("L", 1e-7), 1e10, "self-resonate below 10 GHz"),
        (C("C", 1e-11), 1e10, "lead inductance"),
        (R("R", 5e3), 1e10, "stray capacitance"),
    ],
)
def test_values_beyond_discrete_parts_are_named(element, top_hz, said):
    (warning,) = value_warnings(bare(("i", "o", element)), top_hz)
    assert said in warning


def test_ordinary_values_bring_no_warning_but_coupled_coils_do():
    assert value_warnings(assemble([SHELF, UNCOUPLED], "bridged-t"), 1e8) == ()
    assert "coupled coils" in value_warnings(assemble([COUPLED], "bridged-t"), 1e8)[0]


def test_the_spread_is_that_of_the_widest_kind():
    arm = R("Ra", 10) + R("Rb", 100) + C("Ca", 1e-12) + C("Cb", 1e-9)
    assert value_spread(bare(("i", "o", arm))) == pytest.approx(3)
