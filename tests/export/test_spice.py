import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autosynth import InputError
from autosynth.circuit import assemble
from autosynth.export import spice
from autosynth.export.netlists._spice import bench, comment, value_text
from autosynth.parts import Parasitics
from catalog import NETWORKS
from tests.export.samples import BAND, FORMS, cable_result, every_circuit, section

CIRCUITS = every_circuit()
REAL = Parasitics(
    coil_q=50,
    coil_q_hz=1e9,
    coil_resonance_hz=4e9,
    capacitor_q=200,
    capacitor_q_hz=1e9,
    lead_inductance_h=3e-10,
)


def simulate(ngspice, path):
    """Frequency, loss, return loss and phase, as the bench at `path` prints them."""
    run = subprocess.run([ngspice, "-b", path], capture_output=True, text=True, check=True)
    assert not re.search("error|warning", run.stdout + run.stderr, re.IGNORECASE)
    return np.loadtxt(re.findall(r"^\d+\t(.*)", run.stdout, re.MULTILINE)).T


def measure(ngspice, folder, circuit, band=BAND):
    (folder / "bench.cir").write_text(bench(circuit, band, "A title"))
    return simulate(ngspice, folder / "bench.cir")


def test_the_samples_hold_every_network_and_form():
    assert {solution.network.name for _, solution, _ in CIRCUITS} > set(NETWORKS)
    assert {circuit.forms[0] for *_, circuit in CIRCUITS} == set(FORMS)
    assert any(circuit.couplings and circuit.couplings[0].k < 1 for *_, circuit in CIRCUITS)


@pytest.mark.parametrize(("solution", "circuit"), [pytest.param(*c[1:], id=c[0]) for c in CIRCUITS])
def test_ngspice_confirms_every_network_in_every_form(ngspice, tmp_path, solution, circuit):
    frequency_hz, loss_db, return_loss_db, phase_deg = measure(ngspice, tmp_path, circuit)
    assert frequency_hz[[0, -1]] == pytest.approx(BAND)
    assert return_loss_db.min() > 60
    simulated = 10 ** (-loss_db / 20) * np.exp(1j * np.radians(phase_deg))
    for transfer in (circuit.transfer(frequency_hz), solution.transfer(frequency_hz)):
        assert loss_db == pytest.approx(-20 * np.log10(np.abs(transfer)), abs=0.01)
        assert simulated == pytest.approx(transfer, abs=1e-5)
    if solution.network.all_pass:
        delay_s = -np.gradient(phase_deg / 360, frequency_hz, edge_order=2)
        assert delay_s == pytest.approx(solution.group_delay_s(frequency_hz), rel=0.02, abs=0)


@pytest.mark.parametrize("form", FORMS)
def test_ngspice_confirms_a_tandem_with_parasitics(ngspice, tmp_path, form):
    sections = [section("1b"), section("14", farads=3e-12), section("8"), section("13")]
    circuit = replace(assemble(sections, form), parasitics=REAL)
    frequency_hz, loss_db, return_loss_db, _ = measure(ngspice, tmp_path, circuit)
    s = -20 * np.log10(np.abs(circuit.scattering(frequency_hz)))
    assert loss_db == pytest.approx(s[:, 1, 0], abs=0.01)
    assert return_loss_db == pytest.approx(s[:, 0, 0], abs=0.01)


@pytest.mark.parametrize("band", [(0.0, 25.0), (50e3, 65e3), (10.0, 4e10)])
def test_the_bench_sweeps_any_band(ngspice, tmp_path, band):
    frequency_hz = measure(ngspice, tmp_path, assemble([section("14")], "lattice"), band)[0]
    assert frequency_hz[0] == pytest.approx(band[0] or band[1] / 200)
    assert frequency_hz[-1] == pytest.approx(band[1])


@pytest.mark.parametrize(
    ("form", "pins"), [("bridged-t", "in out com"), ("lattice", "in_p in_n out_p out_n")]
)
def test_the_netlist_is_flat_and_exact(form, pins):
    circuit = replace(assemble([section("8"), section("13")], form), parasitics=REAL)
    first, *lines, last = spice(circuit).splitlines()
    assert (first, last) == (f".subckt equalizer {pins}", ".ends equalizer")
    assert all(re.fullmatch(r"[RLCK]P?\d+ \w+ \w+ \d\.\d+e[+-]\d+", x, re.ASCII) for x in lines)
    values = {line.split()[0]: float(line.split()[-1]) for line in lines}
    assert len(values) == len(lines)
    bought = {name: x for name, x in values.items() if name[0] != "K" and name[1] != "P"}
    assert bought == {element.name: element.value for element in circuit.elements}


@given(st.lists(st.sampled_from("a *;\\\n\r\0\x85µ\u2028\udcff")).map("".join))
def test_any_text_makes_one_printable_comment(text):
    assert re.fullmatch(r"\* [ -~]*\.\n", comment("*", text))


def test_a_candidate_in_place_of_its_circuit_is_told_the_way():
    with pytest.raises(InputError, match=r"best\.spice"):
        spice(cable_result().best)


@pytest.mark.parametrize("form", ["bridged-t", "lattice"])
def test_less_its_comments_the_bench_is_plain_spice_with_an_analysis(ngspice, tmp_path, form):
    """That is all of it that LTspice reads."""
    deck = bench(assemble([section("8")], form), BAND, "A title")
    cards = [line for line in deck.splitlines() if line and line[0] != "*"]
    commands = [card.split()[0] for card in cards if card[0] not in "RLCKVX"]
    assert commands == [".subckt", ".ends", ".ac", ".end"]
    (tmp_path / "plain.cir").write_text("\n".join(["A title", *cards, ""]))
    words = [ngspice, "-b", "-r", "plain.raw", "plain.cir"]
    subprocess.run(words, cwd=tmp_path, capture_output=True, check=True)
    assert b"Plotname: AC Analysis" in (tmp_path / "plain.raw").read_bytes()


@pytest.mark.parametrize(
    ("kind", "value", "text"),
    [
        ("C", 0.3e-12, "0.3pF"),
        ("C", 1e-12, "1pF"),
        ("L", 0.8e-9, "0.8nH"),
        ("R", 0.22, "0.22"),
        ("R", 1.2e6, "1.2Meg"),
    ],
)
def test_a_value_is_spelt_as_in_a_catalogue(kind, value, text):
    assert value_text(kind, value) == text
