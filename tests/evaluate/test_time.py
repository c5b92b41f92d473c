import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erfc, ndtr

from autosynth.base.errors import InputError
from autosynth.channel import Channel, read_channel
from autosynth.circuit import Circuit, assemble
from autosynth.evaluate import pulse_response, step_response
from autosynth.parts import Parasitics
from catalog import Branch, L, Section
from tests.tuning.samples import COUPLED, DIP, FIRST_ORDER, SHELF, section, simulate


def measured(frequency_hz, exponent):
    return Channel(
        frequency_hz=frequency_hz,
        loss_db=20 / math.log(10) * exponent.real,
        phase_deg=-np.degrees(exponent.imag),
    )


def low_pass(tau_s):
    coil = Branch("i", "o", L("L", 100 * tau_s))
    return Circuit.of([Section("series coil", (coil,), (), 50.0)])


def one_pole(frequency_hz, tau_s, delay_s):
    s = 1j * math.tau * frequency_hz
    return measured(frequency_hz, np.log(1 + s * tau_s) + s * delay_s)


@given(st.floats(-11, 1))
def test_one_pole_has_its_textbook_figures_on_any_time_scale(decade):
    tau_s = 10**decade
    step = step_response(low_pass(tau_s))
    assert step.value == pytest.approx(1 - np.exp(-step.time_s.clip(0) / tau_s), abs=1e-3)
    assert step.delay_s == pytest.approx(tau_s * math.log(2), rel=1e-3)
    assert step.rise_time_s == pytest.approx(tau_s * math.log(9), rel=1e-3)
    assert step.settling_s == pytest.approx(tau_s * math.log(25), rel=2e-3)
    assert (step.overshoot, step.notes) == (0, ())


def test_the_complementary_networks_of_section_4_1():
    henries, z0 = 0.6, 600.0
    n = henries / (2 * z0)
    first = section("2a", z0, R11=z0, L12=henries)
    second = section("1b", z0, R11=z0, C12=0.75 * henries / z0**2)
    for links, start, final, tau in (
        ([first], 1 / 3, 1, 3 * n),
        ([second], 1, 1 / 3, n),
        ([first, second], 1 / 3, 1 / 3, n),
    ):
        step = step_response(links, duration_s=10 * n)
        after = step.time_s > 3 * step.edge_s
        expected = final + (start - final) * np.exp(-step.time_s[after] / tau)
        assert step.value[after] == pytest.approx(expected, abs=3e-4)


def test_the_submarine_cable_of_section_4_2_before_and_after():
    cable = read_channel("zobel-submarine")
    before = step_response(cable, settle_within=0.03)
    assert (before.delay_s, before.rise_time_s) == pytest.approx((0.3336, 0.569), rel=2e-3)
    assert before.delay_s + before.settling_s == pytest.approx(1.021, rel=2e-3)
    assert before.overshoot == 0

    # Fig. 11 as printed: its 8565 Ω is the lattice's R14 less the ladder's 2R.
    zobel = section("8", 58.12, R11=9.42, L12=1.994, C13=2.03e-5, R14=1 / (1 / 8565 + 1 / 116.24))
    after = step_response(cable, assemble([zobel, zobel], "ladder"), settle_within=0.03)
    figures = after.delay_s, after.rise_time_s, after.overshoot, after.delay_s + after.settling_s
    assert figures == pytest.approx((0.0788, 0.02254, 0.398, 0.268), rel=5e-3)
    assert after.time_s[after.value.argmax()] == pytest.approx(0.1361, rel=5e-3)


def test_the_skin_effect_tail_is_followed_over_five_decades_of_a_logarithmic_sweep():
    frequency_hz, delay_s, tau_s = np.geomspace(1e-2, 1e12, 600), 4e-7, 1e-9
    s = 1j * math.tau * frequency_hz
    step = step_response(measured(frequency_hz, np.sqrt(s * tau_s) + s * delay_s), duration_s=1e-4)
    expected = erfc(np.sqrt(tau_s / (4 * (step.time_s - delay_s).clip(1e-30))))
    assert step.value == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(
    "frequency_hz",
    [
        np.linspace(0, 2e10, 1001),
        np.linspace(2e7, 2e10, 1000),
        np.geomspace(1e6, 2e10, 120),
        np.sort(np.random.default_rng(0).uniform(0, 2e10, 3000)),
    ],
    ids=["even", "no 0 Hz", "logarithmic", "uneven"],
)
def test_any_grid_gives_the_same_delayed_step(frequency_hz):
    tau_s, delay_s, sigma = 4e-10, 2.1e-7, 1e-10 / 2.5631
    step = step_response(one_pole(frequency_hz, tau_s, delay_s), edge_s=1e-10)
    t = step.time_s - delay_s
    decay = np.exp(sigma**2 / (2 * tau_s**2) - t / tau_s) * ndtr(t / sigma - sigma / tau_s)
    assert step.value == pytest.approx(ndtr(t / sigma) - decay, abs=2e-3)
    assert any("assumed" in note for note in step.notes) == (frequency_hz[0] > 0)


def test_a_late_echo_arrives_on_time():
    frequency_hz = np.linspace(0, 1e10, 20001)
    echo = np.log(1 + 0.2 * np.exp(-1j * math.tau * frequency_hz * 1e-7))
    step = step_response(measured(frequency_hz, -echo))
    assert np.interp([5e-8, 9.9e-8, 1.01e-7], step.time_s, step.value) == pytest.approx(
        [1, 1, 1.2], abs=2e-3
    )
    assert step.settling_s == pytest.approx(1e-7, rel=2e-3)


def test_an_inverting_amplifier_steps_down_and_is_measured_all_the_same():
    plain = one_pole(np.geomspace(1e6, 1e11, 300), 1e-9, 0)
    step = step_response(
        replace(plain, loss_db=plain.loss_db - 20, phase_deg=plain.phase_deg + 180)
    )
    assert (step.final, step.rise_time_s) == pytest.approx((-10, 1e-9 * math.log(9)), rel=2e-3)


def test_with_nothing_passed_at_0_hz_there_are_no_figures():
    step = step_response(section("1b", R11=100.0, C12=1e-11))
    assert (step.rise_time_s, step.overshoot, step.settling_s, step.delay_s) == (None,) * 4
    assert step.value.max() == pytest.approx(1, abs=1e-3)
    assert "no final level" in step.notes[0]


def test_an_edge_faster_than_the_data_and_a_mismatch_are_noted():
    channel = one_pole(np.linspace(0, 1e9, 101), 1e-10, 0)
    assert step_response(channel).notes == ()
    assert "past the data's end at 1 GHz" in step_response(channel, edge_s=1e-10).notes[0]
    assert "50 Ω and 75 Ω" in step_response(replace(channel, z0=75), SHELF).notes[0]


@pytest.mark.parametrize("form", ["bridged-t", "lattice"])
def test_ngspice_confirms_a_step_through_lossy_and_coupled_coils(ngspice, tmp_path, form):
    circuit = assemble([SHELF, DIP, COUPLED, FIRST_ORDER], form)
    circuit = replace(circuit, parasitics=Parasitics(coil_q=40, coil_q_hz=1e9))
    x = np.linspace(-6, 6, 241)
    points = " ".join(f"{1e-9 + 1e-10 * at:.6e} {2 * ndtr(at):.9f}" for at in x)
    time_s, _, out = simulate(ngspice, tmp_path, circuit, f"pwl({points})", "tran 4p 20n 0 4p uic")
    step = step_response(circuit, edge_s=2.5631e-10, duration_s=1.9e-8)
    assert np.ptp(out) > 0.1
    assert step.value == pytest.approx(np.interp(step.time_s + 1e-9, time_s, out), abs=5e-4)


@pytest.mark.parametrize("bits_a_tau", [0.3, 1.0, 3.0])
def test_the_eye_of_one_pole_has_its_closed_form(bits_a_tau):
    pulse = pulse_response(low_pass(1e-9), bit_rate=bits_a_tau * 1e9, edge_s=0)
    left = math.exp(-1 / bits_a_tau)
    assert pulse.cursor == pytest.approx(1 - left, abs=2e-3)
    assert pulse.eye_height == pytest.approx(1 - 2 * left, abs=4e-3)
    width = 1 + bits_a_tau * math.log(1 - left)
    assert pulse.eye_width == pytest.approx(max(width, 0), abs=0.03)


def test_the_eye_is_that_of_the_worst_of_all_bit_patterns():
    pulse = pulse_response(low_pass(1e-10), DIP, SHELF, bit_rate=6e8)
    others = pulse.sample_s + np.array([-1, 1, 2, 3, 4, 5, 6, 7, 8]) / 6e8
    step = step_response(low_pass(1e-10), DIP, SHELF, edge_s=pulse.edge_s, duration_s=2e-8)
    taps = np.subtract(*np.interp([others, others - 1 / 6e8], step.time_s, step.value))
    zeros = np.array(list(product((0, 1), repeat=others.size))) @ taps
    assert pulse.eye_height == pytest.approx((pulse.cursor + zeros).min() - zeros.max(), abs=1e-3)
    assert pulse.eye_opening == pytest.approx(pulse.eye_height / pulse.cursor)


DATA = one_pole(np.linspace(0, 1e9, 11), 1e-9, 0)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: step_response(replace(DATA, phase_deg=None)), "no phase"),
        (lambda: step_response(one_pole(np.linspace(5e7, 9e7, 9), 1e-9, 0)), "too far from 0 Hz"),
        (lambda: step_response(DATA, edge_s=0), "ideal step"),
        (lambda: step_response(DATA, edge_s=math.nan), "edge_s"),
        (lambda: step_response(DATA, settle_within=2), "fraction"),
        (lambda: step_response(DATA, duration_s=-1), "duration_s"),
        (lambda: step_response(), "Give a channel"),
        (lambda: step_response("cable.s2p"), "read_channel"),
        (lambda: step_response(section("1b", R11=100.0)), "Nothing passes"),
        (lambda: pulse_response(DATA, bit_rate=5e9), "end at 1 GHz"),
        (lambda: pulse_response(DATA, bit_rate=0), "bit rate"),
    ],
)
def test_what_has_no_response_is_refused_with_the_reason(call, said):
    with pytest.raises(InputError, match=said):
        call()


@pytest.mark.parametrize("top_hz", np.geomspace(1e3, 1e10, 15))
def test_a_flat_channel_passes_the_edge_as_it_is(top_hz):
    f = np.linspace(0, top_hz, 50)
    step = step_response(Channel(frequency_hz=f, loss_db=0 * f, phase_deg=0 * f), edge_s=3 / top_hz)
    assert step.rise_time_s == pytest.approx(3 / top_hz, rel=0.01)


def test_a_section_has_the_step_response_of_its_closed_form():
    # A coil in series between two resistors of 50 Ω has the time constant L/100.
    coil = Section("coil", (Branch("i", "o", L("L1", 1e-6)),), (), 50.0)
    assert step_response(coil).rise_time_s == pytest.approx(1e-8 * np.log(9), rel=2e-3)
