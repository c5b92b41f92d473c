"""The worked examples of Part 4, against the printed values and against exact recomputation."""

import json
import math
import subprocess
from pathlib import Path

import numpy as np
import pytest

import autosynth
from autosynth.channel import fit_to_band
from catalog import NETWORKS, ArtificialLine, C, L, Prototype, R, identify, solve
from experiments import paper_part4
from experiments.paper_part4 import EXAMPLES

KNOWN = json.loads(Path(__file__).with_name("part4.json").read_text(encoding="utf-8"))
DB = 20 / math.log(10)


def inputs(name):
    return EXAMPLES[name]["inputs"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_printed_values(name):
    ours, example = paper_part4.reproduce(name), EXAMPLES[name]
    assert ours == pytest.approx(KNOWN[name]["exact"], rel=1e-6, abs=0)
    assert example["printed"] == pytest.approx(ours, rel=example["tolerance"], abs=0)


def test_the_script_prints_both_values(capsys):
    assert paper_part4.main() == 0
    assert ["R11", "248.4", "248.481"] in [
        line.split()[:3] for line in capsys.readouterr().out.splitlines()
    ]


def test_4_1_complementary_networks():
    known, z0, henries = KNOWN["4.1"], 600, 0.3
    first = identify(NETWORKS["2a"], {"R11": z0, "L12": henries}, z0)
    arm = Prototype("lattice", first.arms[0], z0).complement().z11
    second = identify(NETWORKS["1b"], {e.name: e.value for e in arm.elements}, z0)
    assert (first.branch, second.branch) == ("1", "1")
    farads = known["C12_times_R_squared_over_L12"] * henries / z0**2
    assert second.elements == pytest.approx({"R11": z0, "C12": farads}, rel=1e-9, abs=0)
    f = [0, 100, 1e4, math.inf]
    assert first.loss_np(f) + second.loss_np(f) == pytest.approx(known["total_loss_Np"])
    assert first.phase_rad(f) + second.phase_rad(f) == pytest.approx(
        known["total_phase_rad"], abs=1e-9
    )

    n = henries / (2 * z0)
    t = n * np.array([0.2, 1, 2])
    for which, solution in (("first", first), ("second", second)):
        start, end = known[f"step_{which}_at_0"], known[f"step_{which}_final"]
        expected = end + (start - end) * np.exp(-t / (n * known[f"tau_{which}_over_n"]))
        step = autosynth.step_response(solution)
        assert np.interp(t, step.time_s, step.value) == pytest.approx(expected, abs=1e-3)
    step = autosynth.step_response(first, second, duration_s=3 * n)
    assert np.interp(t, step.time_s, step.value) == pytest.approx(known["step_total"], abs=1e-3)


@pytest.fixture(scope="module")
def cable():
    return fit_to_band(autosynth.read_channel("zobel-submarine"), ((0.0, 25.0),), None)[0]


def assert_step(known, *links):
    step = autosynth.step_response(*links, settle_within=0.03)
    ours = [step.delay_s, step.rise_time_s, step.delay_s + step.settling_s, step.overshoot]
    names = ["t50_s", "rise_10_90_s", "settle_3_percent_s", "overshoot"]
    assert ours == pytest.approx([known["step"][name] for name in names], rel=0.005, abs=1e-4)


def test_4_2_cable(cable):
    known = KNOWN["4.2-cable"]
    loss = np.interp(known["f_Hz"], cable.frequency_hz, cable.loss_db / DB)
    lag = np.interp(known["f_Hz"], cable.frequency_hz, -np.radians(cable.phase_deg))
    assert loss == pytest.approx(known["a_Np"], rel=1e-4)
    assert lag == pytest.approx(known["b_rad"], rel=1e-4)
    assert_step(known, cable)


def test_4_2_cable_with_the_printed_equalizer(cable):
    known, printed = KNOWN["4.2-equalizer"], EXAMPLES["4.2-equalizer"]["printed"]
    r, ell, c = R("R11", printed["R11"]), L("L12", printed["L12"]), C("C13", printed["C13"])
    ladder = Prototype("ladder Ib", (r + ell + c) | R("R14", printed["R14p"]), 58.12)
    values = {element.name: element.value for element in ladder.to("lattice").z11.elements}
    section, f = identify(NETWORKS["8"], values, 58.12), cable.frequency_hz
    loss = cable.loss_db / DB + 2 * section.loss_np(f)
    delay = (2 * section.phase_rad(f) - np.radians(cable.phase_deg))[1:] / (2 * np.pi * f[1:])
    assert np.interp(known["f_Hz"], f, loss) == pytest.approx(known["total_loss_Np"], rel=1e-4)
    ours = {
        "loss_min_Np": loss.min(),
        "loss_max_Np": loss.max(),
        "loss_peak_to_peak_dB": np.ptp(loss) * DB,
        "phase_delay_min_s": delay.min(),
        "phase_delay_max_s": delay.max(),
        "network_min_phase_rad": 2 * section.phase_rad(f).min(),
    }
    assert ours == pytest.approx({name: known[name] for name in ours}, rel=0.005)
    assert_step(known, cable, section, section)


@pytest.mark.parametrize(("name", "network"), [("4.3-low", "7"), ("4.4-low", "1b")])
def test_low_frequency_sections_at_0_hz(name, network):
    solution = paper_part4.by_loss(network, inputs(name))
    assert solution.loss_np(0) == pytest.approx(KNOWN[name]["network_loss_0Hz_Np"], abs=2e-4)


def test_4_4_phase_passes_a_full_turn():
    lags = KNOWN["4.4-phase"]["B_rad"]
    solution = paper_part4.by_phase(inputs("4.4-phase"), lags)
    assert solution.phase_rad(inputs("4.4-phase")["f_Hz"]) == pytest.approx(lags)


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name.startswith("4.5")])
def test_4_5_loss(name):
    known, section = KNOWN[name], paper_part4.carrier_section(inputs(name))
    assert section.c == pytest.approx(known["c"], rel=1e-5)
    loss = -20 * np.log10(abs(section.transfer(known["f_Hz"])))
    assert loss == pytest.approx(known["loss_dB"], rel=5e-4)
    if "max_loss_dB" in known:
        ends = abs(section.transfer([known["max_loss_at_Hz"], known["zero_loss_at_Hz"]]))
        assert -20 * np.log10(ends) == pytest.approx([known["max_loss_dB"], 0], rel=5e-4, abs=1e-3)


def departure_deg(solution, degrees):
    f = np.linspace(50e3, 65e3, 301)
    return abs(np.degrees(solution.phase_rad(f)) - degrees * f / 50e3).max()


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name.startswith("4.6")])
def test_4_6_departure_from_linear_phase(name):
    degrees = inputs(name)["B_deg"]
    solution = paper_part4.by_phase(inputs(name), np.radians(degrees))
    known = KNOWN[name]["max_phase_error_50_65kHz_deg"]
    assert departure_deg(solution, degrees[0]) == pytest.approx(known, abs=5e-5)


def test_4_6_variable_section():
    known = KNOWN["4.6-variable"]
    (solution,) = solve(NETWORKS["13"], 600, phase_rad={50e3: math.radians(15)})
    values = paper_part4.phase_lattices(solution)
    assert [values["L1"], values["C2"]] == pytest.approx(
        [known["L1"], known["C2"]], rel=1e-6, abs=0
    )
    assert departure_deg(solution, 15) == pytest.approx(
        known["max_phase_error_50_65kHz_deg"], abs=5e-4
    )


@pytest.mark.parametrize("case", KNOWN["4.7"]["line_against_network"])
def test_4_7_open_wire(case):
    line, f = paper_part4.open_wire(inputs("4.7"), case["length_mile"]), case["f_Hz"]
    assert line.line_propagation(f) == pytest.approx(complex(*case["line_Np_rad"]), rel=5e-6)
    assert line.propagation(f) == pytest.approx(complex(*case["network_Np_rad"]), rel=5e-6)
    assert line.error(f) == pytest.approx(case["rel_error"], rel=5e-3)


@pytest.mark.parametrize(("degrees", "error"), KNOWN["4.7"]["error_at_abs_y_3"].items())
def test_4_7_error_depends_on_the_angle_of_y(degrees, error):
    # At ω = 1 these constants make both za and 1/zb equal to y.
    y = 3 * np.exp(1j * math.radians(float(degrees)))
    line = ArtificialLine.smooth(y.real, y.imag, y.real, y.imag, 1)
    assert line.error(1 / (2 * math.pi)) == pytest.approx(error, rel=5e-3)


def test_4_7_netlist_in_ngspice(ngspice, tmp_path):
    case = KNOWN["4.7"]["line_against_network"][-1]
    line, f = paper_part4.open_wire(inputs("4.7"), case["length_mile"]), case["f_Hz"]
    k = complex(line.impedance(f))
    deck = f"""* The artificial line, closed by its own impedance.
{autosynth.spice(autosynth.Circuit.of(line.sections, z0=600))}
V1 in 0 AC 1
X1 in 0 a b equalizer
RL a m {k.real}
CL m b {-1 / (2 * math.pi * f * k.imag)}
.control
ac lin 1 {f} {f}
wrdata out.txt v(a,b) i(V1)
quit
.endc
.end
"""
    (tmp_path / "line.cir").write_text(deck, encoding="ascii")
    subprocess.run([ngspice, "-b", "line.cir"], cwd=tmp_path, check=True, capture_output=True)
    _, v_re, v_im, _, i_re, i_im = np.loadtxt(tmp_path / "out.txt")
    assert -np.log(complex(v_re, v_im)) == pytest.approx(complex(*case["network_Np_rad"]), rel=1e-5)
    assert -1 / complex(i_re, i_im) == pytest.approx(k, rel=1e-5)
