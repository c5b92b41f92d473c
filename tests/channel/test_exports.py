"""Habits of real exports that once misled the reader, each in a small table of our own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.channel.test_advice import advised, is_the_cable, refusal
from tests.channel.test_tables import HZ, LOSS, rows

WITH_PHASE = {
    "QSPICE's CSV": "Frequency,V(out)\n" + rows("{hz:f}\t{re:f},{im:f}"),
    "QSPICE's CSV, two vectors": "Frequency,V(in),V(out)\n"
    + rows("{hz:f}\t1.000000,0.000000\t{re:f},{im:f}"),
    "a tab after each comma": "Hz,\tGain (dB),\tPhase (deg)\n" + rows("{hz},\t{db},{deg}"),
    "inputs, one on the source": "Hz,Mag[IN1](dB),Ph[IN1](deg),Mag[IN2](dB),Ph[IN2](deg)\n"
    + rows("{hz},-0.000{n},0.0{n},{db},{deg}"),
    "inputs and their difference": "Hz,Mag[IN1](dB),Ph[IN1](deg),Mag[IN2](dB),Ph[IN2](deg),"
    "Mag[IN2-IN1](dB),Ph[IN2-IN1](deg)\n" + rows("{hz},-{n},{n}0,-2{n},{n}5,{db},{deg}"),
    "an incident wave": "f (Hz),V_inc[1] (V),Re{V[1]} (V),Im{V[1]} (V),Re{V[2]} (V),Im{V[2]} (V)\n"
    + rows("{hz},1.0,1.{n},0.{n},{re},{im}"),
    "tabs and blanks in the header": "Hz\tGain (dB)    Phase (deg)\n" + rows("{hz}\t{db}\t{deg}"),
    "one blank after a unit": "f[Hz]\tGain[dB] Phase[deg]\n" + rows("{hz}\t{db}\t{deg}"),
    "a phase in dB": "Hz,Gain (dB),Phase (dB)\n" + rows("{hz},{db},{deg}"),
    "named phases in dB": "Hz,S11 (dB),S11 phase (dB),S21 (dB),S21 phase (dB)\n"
    + rows("{hz},-2{n},{n}0,{db},{deg}"),
    "a phase in dB beside a ratio": "Hz,Gain (V/V),Phase shift (dB)\n" + rows("{hz},{mag},{deg}"),
}
WITHOUT_PHASE = {
    "a blank for a tab": "Hz\tV in [V]   Range [V]\tVout [V]\n"
    "1e7\t2\t5\t1.6828\n1e8\t2 5\t1.2261\n1e9\t2\t5\t0.47427\n",
    "a marker as wide as the rows": "#Y Axis Unit,dB\n#M1,Frequency,25.0 MHz,-30.5 dBm\n#Data\n"
    + rows("{hz},{db},-7{n},-8{n}"),
    "a shifter beside a level": "Hz,Gain (dB),Phase shifter (dB)\n" + rows("{hz},{db},-{n}0"),
    "two phases of a line": "Hz,Phase A (dB),Phase B (dB)\n" + rows("{hz},{db},-{n}0"),
}


@pytest.mark.parametrize("layout", WITH_PHASE | WITHOUT_PHASE)
def test_a_layout_gives_the_cable(read, layout):
    channel = read((WITH_PHASE | WITHOUT_PHASE)[layout])
    assert is_the_cable(channel, phase=layout in WITH_PHASE)


def test_a_phase_in_decibels_gets_a_note(read):
    assert "has no unit of angle" in " ".join(read(WITH_PHASE["a phase in dB"]).notes)


def parts(header, values):
    return header + "".join(f"\n{hz},{z.real},{z.imag}" for hz, z in zip(HZ, values, strict=True))


def test_parts_that_may_be_ohms_are_asked_about(read):
    values = 100 / (1 + 1j * np.array(HZ) / 1e8)
    text = parts("freq,real,imag", values)
    assert "impedance in ohms" in refusal(text)
    (flag,) = advised(refusal(text))
    assert_allclose(-read(text, **flag).loss_db, 20 * np.log10(abs(values)))


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("freq,gain real,gain imag", [90 - 9j, 50 - 50j, 1 - 10j]),
        ("freq,S21 real,S21 imag", [90 - 9j, 50 - 50j, 1 - 10j]),
        ("freq,real,imag", [90 - 9j, -50 - 50j, -1 + 10j]),
        ("freq,real,imag", [0.9 - 0.1j, 0.5 - 0.5j, 0.1 - 0.3j]),
    ],
)
def test_parts_that_cannot_be_ohms_are_a_gain(read, header, values):
    assert_allclose(-read(parts(header, values)).loss_db, 20 * np.log10(np.abs(values)))


@pytest.mark.parametrize("values", [(21, 20, 19), (20, 9, 0.5), (3, 2.5, 2)])
def test_an_amplifiers_formatted_data_are_decibels_and_the_note_gives_the_ratio(read, values):
    text = parts("Frequency,Formatted Data,Formatted Data", values)
    channel = read(text)
    assert_allclose(-channel.loss_db, values)
    assert_allclose(-read(text, **advised(channel.notes[0])[0]).loss_db, 20 * np.log10(values))


def passes(header, hz, *levels):
    return header + "".join(f"\n{f},{y}" for each in levels for f, y in zip(hz, each, strict=True))


SWEEP_HZ = np.geomspace(1e3, 1e7, 100)
LOW_PASS_DB = -10 * np.log10(1 + (SWEEP_HZ / 1e6) ** 2)


@pytest.mark.parametrize(
    ("hz", "first", "second"),
    [
        (HZ, np.negative(LOSS), np.negative(LOSS) - 0.2),
        (SWEEP_HZ, *(LOW_PASS_DB + np.random.default_rng(1).normal(0, 1, (2, 100)))),
    ],
    ids=["drift", "noise"],
)
def test_repeats_of_one_measurement_are_averaged(read, hz, first, second):
    text = passes("Hz,Gain (dB)", hz, first, second)
    assert_allclose(-read(text).loss_db, (first + second) / 2)
    assert_allclose(-read(text, trace="step2").loss_db, second)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Hz,Gain (dB)", LOW_PASS_DB, 1.2 * LOW_PASS_DB),
        ("Hz,Gain (V/V)", 10 ** (LOW_PASS_DB / 20), 0.8 * 10 ** (LOW_PASS_DB / 20)),
        ("frequency,vdb(out)", LOW_PASS_DB, LOW_PASS_DB - 0.1),
    ],
)
def test_of_sweeps_that_differ_the_first_is_read(read, header, first, second):
    channel = read(passes(header, SWEEP_HZ, first, second))
    assert_allclose(-channel.loss_db, LOW_PASS_DB, atol=1e-9)
    assert 'trace="step2"' in " ".join(channel.notes)


def swept(header, *columns):
    lines = (",".join(map(str, row)) for row in zip(SWEEP_HZ, *columns, strict=True))
    return "\n".join([header, *lines, ""])


S = 1j * SWEEP_HZ / 1e6
AMPLIFIERS = {
    "one pole": 10 / (1 + S),
    "two poles": 40 / (1 + 0.7 * S + (S / 2) ** 2),
    "coupled by a capacitor": 20 * S / (0.01 + S),
    "a gain of 90": 90 / (1 + S / 20),
    "a gain of 180": 180 / (1 + S / 4),
}


@pytest.mark.parametrize("name", AMPLIFIERS)
def test_formatted_data_that_look_linear_are_asked_about(read, name):
    gain = abs(AMPLIFIERS[name])
    text = swept("Frequency,Formatted Data", gain)
    readings = [-read(text, **flag).loss_db for flag in advised(refusal(text))]
    assert sum(np.allclose(each, 20 * np.log10(gain)) for each in readings) == 1


@pytest.mark.parametrize(
    "gain", [*AMPLIFIERS.values(), 2 * (5 + 9 * S) / (1 + 9 * S), 1e5 / (1 + 900 * S)]
)
def test_the_same_amplifiers_in_decibels_are_not(read, gain):
    decibels = 20 * np.log10(abs(1.02 * gain))
    assert_allclose(-read(swept("Frequency,Formatted Data", decibels)).loss_db, decibels)


@pytest.mark.parametrize(
    "ohms",
    [
        0.05 + 0.02 * S,
        0.02 + 0.001 / S,
        3.2 + 6 / (1 + 3 * (S + 1 / S)),
        2 + 0.1 * np.sqrt(S),
    ],
    ids=["a coil", "a capacitor", "a loudspeaker", "skin effect"],
)
def test_parts_of_a_small_impedance_are_asked_about(read, ohms):
    text = swept("freq,real,imag", ohms.real, ohms.imag)
    assert "impedance in ohms" in refusal(text)
    (flag,) = advised(refusal(text))
    assert_allclose(-read(text, **flag).loss_db, 20 * np.log10(abs(ohms)))


@pytest.mark.parametrize(
    "gain",
    [1 / (1 + S), 3 / (1 + S), S / (1 + S), (1 + S) / (1 + 3 * S), (1 + 30 * S) / (4 + 30 * S)],
)
def test_parts_shaped_like_a_gain_are_one_with_a_note(read, gain):
    channel = read(swept("freq,real,imag", gain.real, gain.imag))
    assert_allclose(-channel.loss_db, 20 * np.log10(abs(gain)), atol=1e-9)
    assert "in ohms" in " ".join(channel.notes)


@pytest.mark.parametrize(
    "headings",
    [
        "I_inc[1] (A),Re{I[1]} (A),Im{I[1]} (A),Re{I[2]} (A),Im{I[2]} (A)",
        "E_elec (J),E_mag (J),E_cap (J),p_elec[1],p_mag[1]",
        "Re{E_x[1]} (V/m),Im{E_x[1]} (V/m)",
        "Re{Φ[1]} (C),Im{Φ[1]} (C),Φ_pow[2] (W)",
        "Current magnitude,Phase (deg)",
        "Magnitude (mA),Phase (deg)",
        "Re(Y) (S),Im(Y) (S)",
        "Permittivity real,Permittivity imag",
        "Zin real,Zin imag",
        "Loss tangent",
    ],
)
def test_another_quantity_is_no_response_unless_it_is_given_a_role(read, headings):
    text = f"MHz,{headings}\n" + rows("{mhz},{mag}" + ",0.{n}" * headings.count(","))
    assert "another quantity" in refusal(text)
    assert not advised(refusal(text))
    assert is_the_cable(read(text, columns="frequency_mhz,magnitude"), phase=False)


@pytest.mark.parametrize(
    ("headings", "pattern"),
    [
        ("Current gain", "{mag}"),
        ("Current probe level (dB)", "{db}"),
        ("Magnitude (A),Magnitude (B)", "{mag},0.{n}"),
        ("Level (dBm) [A]", "{db}"),
        ("Supply (mA),Bias (µA),Gain", "2{n},{n},{mag}"),
        ("Supply (mA),Magnitude", "2{n},{mag}"),
    ],
)
def test_a_response_may_mention_another_quantity(read, headings, pattern):
    assert is_the_cable(read(f"MHz,{headings}\n" + rows("{mhz}," + pattern)), phase=False)
