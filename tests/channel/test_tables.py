"""Every layout here holds one cable: 1.5, 4.25 and 12.5 dB at 10, 100 and 1000 MHz."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from autosynth.base.errors import InputError
from autosynth.channel import read_channel_bytes

HZ = (1e7, 1e8, 1e9)
LOSS = (1.5, 4.25, 12.5)
PHASE = (-10.0, -40.0, -130.0)


def rows(pattern):
    """One line a frequency, with the pattern's fields filled in."""
    lines = []
    for index, (hz, loss, phase) in enumerate(zip(HZ, LOSS, PHASE, strict=True)):
        h = 10 ** (-loss / 20) * np.exp(1j * np.radians(phase))
        fields = {"n": index + 1, "hz": hz, "mhz": int(hz / 1e6), "loss": loss, "db": -loss}
        fields |= {"deg": phase, "rad": np.radians(phase), "np": loss / 8.685889638}
        lines.append(pattern.format(**fields, re=h.real, im=h.imag, mag=abs(h), out=2 * abs(h)))
    return "\n".join(lines) + "\n"


WITH_PHASE = {
    "roles": "frequency_hz,loss_db,phase_deg\n" + rows("{hz},{loss},{deg}"),
    "roles, linear": "phase_rad,magnitude,frequency_mhz\n" + rows("{rad},{mag},{mhz}"),
    "pandas index": ",frequency_hz,gain_db,phase_deg\n" + rows("{n},{hz},{db},{deg}"),
    "Keysight PNA": "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S12(DB),S12(DEG),S21(DB),S21(DEG)\n"
    + rows("{hz},-50,{n},{db},{deg}")
    + "END\n",
    "Keysight PNA, linear": "Freq(Hz),S21(MAG),S21(DEG)\n" + rows("{hz},{mag},{deg}"),
    "Keysight PNA, formats": "Freq(Hz),S21 Phase(°),S21 Log Mag(dB)\n" + rows("{hz},{deg},{db}"),
    "Keysight ENA, Smith": "# Trace 1\nFrequency, Formatted Data, Formatted Data\n"
    + rows("{hz:+E}, {re:+E}, {im:+E}"),
    "Keysight scope": "#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (°)\n"
    + rows("{n}, {hz}, 0.2000, {db}, {deg}"),
    "R&S analyser": "# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;re:Trc2_S21;im:Trc2_S21;\n"
    + rows("{hz};0.1;0.{n};{re};{im};"),
    "R&S, blanks": "freq[Hz] db:Trc1_S21 ang:Trc1_S21\n" + rows("{hz} {db} {deg}"),
    "R&S, old": "freq;reTrc1_S21;imTrc1_S21;\n" + rows("{hz};{re};{im};"),
    "R&S scope": "in Sa,Frequency in Hz,Gain in dB,Phase in °,Amplitude in Vpp\n"
    + rows("{n},{hz},{db},{deg},1"),
    "drive beside the phase": "Amplitude in Vpp,Phase in °,Gain in dB,Frequency in Hz\n"
    + rows("1,{deg},{db},{hz}"),
    "channels in reverse": "CH2 Phase(°),CH2 Gain(dB),CH1 Phase(°),CH1 Gain(dB),f(Hz)\n"
    + rows("1,-3{n},{deg},{db},{hz}"),
    "Siglent scope": "Awg Amplitude,1V\nAmplitude Axis Range,-70dB,-22dB\nPhase Unit,Degree\n"
    "Phase Axis Range,-200Deg,0Deg\nBode Data\nNumber of Points,3\n"
    "Frequency(Hz),CH1 Amplitude(dB),CH1 Phase(Deg),CH2 Amplitude(dB),CH2 Phase(Deg)\n"
    + rows("{hz},{db},{deg},-3{n},80"),
    "Rigol": "RIGOL Bode Data\nStartFreq,10MHz\nFreq(Hz),Gain(dB),Phase\n"
    + rows("{hz},{db},{deg}"),
    "field solver": '"Freq [MHz]","dB(S(1,1)) []","dB(S(2,1)) []","ang_deg(S(2,1)) [deg]"\n'
    + rows("{mhz},-2{n},{db},{deg}"),
    "PSpice": "Frequency , V(OUT) , VP(OUT)\n" + rows("{hz} , {mag} , {deg}"),
    "KiCad": "frequency;V(/out) (gain);V(/out) (phase);\n" + rows("{hz};{db};{deg};"),
    "Siglent analyser": "Trace Name,Trace A\nMeas Type,S21\nFormat,Phase\n\n"
    "Frequency,Formatted Data\n"
    + rows("{hz},{deg}")
    + "Trace Name,Trace B\nMeas Type,S21\nFormat,Log Mag\n\nFrequency,Formatted Data\n"
    + rows("{hz},{db}"),
    "Bode 100": '---Measurement settings---\nAttenuator 1;20 dB\nFrequency (Hz);"Trace 1: Gain: '
    'Real ";"Trace 1: Gain: Imaginary ";Trace 1: Gain: Magnitude (dB);"Trace 2: Gain: Real ";'
    '"Trace 2: Gain: Imaginary ";Trace 2: Gain: Phase (°)\n'
    + rows("{hz};{re};{im};{db};{re};{im};{deg}").replace(".", ","),
    "Bode 100, plain": "Frequency (Hz),Trace 1: Gain: Magnitude (dB),Trace 2: Gain: Phase (deg)\n"
    + rows("{hz},{db},{deg}"),
    "WaveForms": "#Digilent WaveForms Network Analyzer - Bode\n#Start: 1e+07 Hz\n\nFrequency (Hz),"
    "Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (*)\n"
    + rows("{hz},-0.0{n},{db},{deg}"),
    "WaveForms, linear": "Frequency (Hz),Channel 1 Magnitude (X),Channel 2 Magnitude (X),"
    "Channel 2 Phase (deg)\n" + rows("{hz},1,{mag},{deg}"),
    "Moku": "% Moku:Go Frequency Response Analyzer\n% Channel A, AC coupling, 1 MOhm impedance\n"
    "% Frequency (Hz), Channel A Magnitude (dBm), Channel A Phase (deg), Math Magnitude (dB), "
    "Math Phase (deg)\n" + rows("{hz}, 1{n}, 4, {db}, {deg}"),
    "NanoVNA": "Frequency,S11 Real,S11 Imag,S21 Real,S21 Imag\n" + rows("{hz},0.{n},0,{re},{im}"),
    "scikit-rf": "freq ReS11 ImS11 ReS21 ImS21\n" + rows("{hz} 0.{n} 0.1 {re} {im}"),
    "LTspice, polar": "Freq.\tV(in)\tV(out)\n" + rows("{hz:e}\t(0e0dB,0e0°)\t({db:e}dB,{deg:e}°)"),
    "LTspice, Cartesian": "Freq.\tV(n002)\n" + rows("{hz:e}\t{re:e},{im:e}"),
    "LTspice, steps": "Freq.\tV(out)\nStep Information: R=1  (Run: 1/2)\n"
    + rows("{hz:e}\t({db:e}dB,{deg:e}°)")
    + "Step Information: R=2  (Run: 2/2)\n"
    + rows("{hz:e}\t(-3{n}dB,0°)"),
    "REW": "* Smoothing: None\n* Freq(Hz) SPL(dB) Phase(degrees)\n" + rows("{hz} {db} {deg}"),
    "quoted names": '  "Hz"  "Mag (dB)"   "deg"\n' + rows("{hz}, {db}, {deg}"),
    "names with blanks": "Frequency in MHz Insertion loss in dB Phase in deg\n"
    + rows("{mhz} {loss} {deg}"),
    "complex cells": "frequency_hz,S21\n" + rows("{hz},({re}{im:+}j)"),
    "merged heading": ",S11,,S21,\nFreq (MHz),dB,deg,dB,deg\n" + rows("{mhz},-20,{n},{db},{deg}"),
    "nameless phases": "f (MHz),S21 (dB),Phase (deg),S11 (dB),Phase (deg)\n"
    + rows("{mhz},{db},{deg},-20,{n}"),
    "phase lag": "f/MHz,Loss/Np,Phase lag/deg\n" + rows("{mhz},{np},{deg}").replace(",-", ","),
}

WITHOUT_PHASE = {
    "Keysight ENA": '"# Channel 1"\nFrequency, Formatted Data, Formatted Data\n'
    + rows("{hz:+E}, {db:+E}, +0.0E+000"),
    "FieldFox": "! FILETYPE CSV\n! DATA Freq,S11,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n"
    + rows("{hz},-2{n},{db}")
    + "END\n",
    "R&S spectrum": "Type;FSL;\nStart;10000000;Hz\nRF Att;10;dB\nx-Unit;Hz;\ny-Unit;dBm;\n"
    "Values;3;\n" + rows("{hz};{db};"),
    "Keysight spectrum": "Attenuation,10\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n"
    + rows("{hz},{db}"),
    "Siglent spectrum": "Y Axis Unit,dBm\nStart Frequency,10000000\nAttenuation,20\nTrace Data\n"
    + rows("{hz},{db}"),
    "numbered headings": "PNT,FREQ1.MHZ,LOGMAG1\n" + rows("{n},{mhz},{db}"),
    "a channel on the generator": "f (MHz),CH1 (dB),CH2 (dB)\n" + rows("{mhz},0.00{n},{db}"),
    "a temperature in the heading": "f (MHz),Loss @ 25 °C,Loss @ 85 °C\n" + rows("{mhz},{loss},9"),
    "negated S21": "f (MHz),-S21 (dB)\n" + rows("{mhz},{loss}"),
    "colons": "Frequency: Loss (dB)\n" + rows("{mhz} MHz: {loss}"),
    "units in own cells": "Trace 1\n" + rows("{hz},Hz,{db},dBm"),
    "AutoEq": "frequency,raw,error,target\n" + rows("{hz},{db},-{n},3"),
    "notes above": "# cable gain\n# x MHz\n# y dB\n" + rows("{mhz}, {db}"),
    "units in cells": "Frequency,Loss\n10 MHz,1.5 dB\n100MHz,4.25dB\n1 GHz,12.5 dB\n",
    "units in cells, blanks": "Frequency Loss\n10 MHz 1.5 dB\n100 MHz 4.25 dB\n1 GHz 12.5 dB\n",
    "prefixes in cells": "Freq\tLoss (dB)\n10M\t1.5\n100M\t4.25\n1G\t12.5\n",
    "units below names": "Frequency,Attenuation\nMHz,dB\n" + rows("{mhz},{loss}"),
    "German": "Kabel 4\n\nFrequenz [MHz];Dämpfung [dB]\n10;1,5\n;\n100;4,25\n1.000;12,5\n",
    "French": "Fréquence (MHz);Atténuation (dB)\n10;1,5\n100;4,25\n1\u202f000;12,5\n",
    "quoted decimal commas": '"f (MHz)","IL (dB)"\n"10","1,5"\n"100","4,25"\n"1000","12,5"\n',
    "quoted thousands": 'f (MHz),IL (dB)\n10,1.5\n100,4.25\n"1,000",12.5\n',
    "decimal commas, blanks": "f(MHz) loss(dB)\n10 1,5\n100 4,25\n1000 12,5\n",
    "Markdown": "| f (MHz) | Loss (dB) |\n|---|---|\n" + rows("| {mhz} | {loss} |"),
    "tabs to line up": "f (MHz)\tLoss (dB)\n10\t\t1.5\n100\t\t4.25\n1000\t12.5\n",
    "text columns": "Cable,f (MHz),Loss (dB),Remark\n" + rows("run {n},{mhz},{loss},see p. {n}"),
    "indented": ",,\n,f (MHz),Loss (dB)\n" + rows(",{mhz},{loss}"),
    "falling": "f (MHz),Loss (dB)\n1000,12.5\n100,4.25\n10,1.5",
    "comments between": "f (MHz),Loss (dB)\n10,1.5\n# new lead\n100,4.25 # ok\n\n1000,12.5\n",
    "header repeated": "f (MHz),Loss (dB)\n10,1.5\n100,4.25\nf (MHz),Loss (dB)\n1000,12.5\n",
    "totals below": "f (MHz),Loss (dB)\n" + rows("{mhz},{loss}") + "Mean,6.08\n",
    "along rows": "Data sheet\nFrequency (MHz)\t10\t100\t1000\nAttenuation (dB)\t1.5\t4.25\t12.5\n",
    "minus as brackets": "f (MHz),S21 (dB)\n10,(1.5)\n100,4.25-\n1000,(12.5)\n",
    "full-width digits": "f (MHz),Loss (dB)\n１０,１．５\n100,4.25\n1000,12.5\n",
    "true minus": "f (MHz),S21 (dB)\n" + rows("{mhz},{db}").replace("-", "−"),
    "loss with the sign of S21": "f (MHz),Insertion Loss (dB)\n" + rows("{mhz},{db}"),
    "return loss first": "MHz,Return Loss (dB),VSWR,Insertion Loss (dB)\n"
    + rows("{mhz},2{n},1.{n},{loss}"),
    "output over input": "f (MHz),Vin (V),Vout (V)\n" + rows("{mhz},2,{out}"),
    "setting above": "Attenuation,10 dB\nFreq (MHz),Level (dBm)\n" + rows("{mhz},{db}"),
    "a power rating": "MHz,Avg. Power (kW),Attenuation (dB)\n" + rows("{mhz},0.{n},{loss}"),
}


@pytest.mark.parametrize("layout", [*WITH_PHASE, *WITHOUT_PHASE])
def test_each_layout_gives_the_same_cable(read, layout):
    channel = read((WITH_PHASE | WITHOUT_PHASE)[layout])
    assert_allclose(channel.frequency_hz, HZ)
    assert_allclose(channel.loss_db, LOSS, atol=1e-4)
    if layout in WITH_PHASE:
        assert_allclose(channel.phase_deg, PHASE, atol=1e-3)
    else:
        assert channel.phase_deg is None


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp437"]
)
def test_encodings_and_line_ends(encoding, newline):
    text = "Frequency (Hz),Gain (dB),Phase (°)\n" + rows("{hz},{db},{deg}")
    channel = read_channel_bytes("a.csv", text.replace("\n", newline).encode(encoding))
    assert_allclose([channel.loss_db, channel.phase_deg], [LOSS, PHASE])


@pytest.mark.parametrize("layout", [*WITH_PHASE, *WITHOUT_PHASE])
def test_letter_case_and_trailing_blanks_change_nothing(read, layout):
    text = (WITH_PHASE | WITHOUT_PHASE)[layout]
    for changed in (text.upper(), text.lower(), text.replace("\n", "  \n\n")):
        assert_allclose(read(changed).loss_db, LOSS, atol=1e-4)


AMBIGUOUS = [
    (rows("{mhz} {loss}"), "loss or gain", {"columns": "frequency_mhz,loss_db"}),
    ("MHz,dB\n" + rows("{mhz},{loss}"), "loss or gain", {"columns": "frequency_mhz,loss_db"}),
    ("f,loss_db\n" + rows("{mhz},{loss}"), "no unit", {"columns": ["frequency_mhz", "loss_db"]}),
    ("MHz,Gain\n" + rows("{mhz},{loss}"), "dB or a ratio", {"columns": "frequency_mhz,loss_db"}),
    ("a,b,c\n" + rows("{n},{hz},{db}"), "columns=", {"columns": "skip,frequency_hz,gain_db"}),
    ("MHz,Loss (dB/100ft)\n" + rows("{mhz},{loss}"), "length_m", {"length_m": 30.48}),
    ("Loss in dB per km\nMHz,Loss\n" + rows("{mhz},{loss}"), "length_m", {"length_m": 1e3}),
    ("MHz;Loss (dB)\n10;1,500\n100;4,250\n1.000;12,500\n", "'1,500'", {"decimal": "comma"}),
    ("MHz\tLoss (dB)\n10\t1,500\n100\t4,250\n1000\t12,500\n", "decimal=", {"decimal": "comma"}),
]


@pytest.mark.parametrize(("text", "cause", "flag"), AMBIGUOUS)
def test_ambiguity_is_refused_and_a_flag_settles_it(read, text, cause, flag):
    with pytest.raises(InputError, match=cause):
        read(text)
    channel = read(text, **flag)
    assert_allclose([channel.frequency_hz, channel.loss_db], [HZ, LOSS])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("f (MHz),Loss (dB)\n", "no table"),
        ("f (MHz),Loss (dB)\n10,1.5\n", "no table"),
        ("f (MHz),Loss (dB)\n10,1,5\n100,4,25\n1000,12,5\n", "2 columns, but the rows hold 3"),
        ("f (MHz),Loss (dB)\n10,1.5\n100,4.25\n1,000,12.5\n", "line 4 has 3 cells"),
        ("f (MHz),Loss (dB)\n10,1\n100,4,25\n1000,12,5\n", "columns="),
        ("f(MHz) Loss(dB) deg\n10 1.5 -1\n50 2 -2\n100 -40\n1000 12.5 -9\n", "line 4"),
        ("f (MHz)\tLoss (dB)\n100\t4\n500\t9\n1.000\t12\n", "'1.000' is ambiguous"),
        ("f (MHz),Loss (dB),deg\n10,1,-1\n20,2,-2\n30,3,-3\n40,4", "cut off"),
        ("Hz,Loss (dB)\n" + "".join(f"{n},{n:.6e}\n" for n in range(9))[:-4], "cut off"),
        ("Loss (dB) versus frequency (MHz)\n10 1\n20 2\n30 3\n", "no header"),
        ("f (MHz),S21 a,S21 b\n10,-0.1,0.2\n20,-0.3,0.1\n", "two parts of one"),
        ("f (MHz);Loss (dB)\n100;4,5\n500;9,5\n1,000;12,5\n", "'1,000' is ambiguous"),
        ("f (MHz),Loss (dB)\n10,1\n20,2\n30,<3\n40,<4\n", "'<3'"),
        ("* Freq(Hz) Z(Ohms) Phase(degrees)\n10 8 10\n20 9 20\n", "frequency and a response"),
        ("ln(f/Hz),Gain (dB)\n1,1\n2,0.5\n", "frequency and a response"),
        ("term,Hz,Gain (dB)\nS11,1,-20\nS11,2,-21\nS21,1,-1\nS21,2,-2\n", "more than one"),
        ("Frequency,Formatted Data,Formatted Data\n1,-1,-10\n2,-2,-20\n", "two parts of one"),
        ("MHz,Gain dB\n10,1,5\n100,4,25\n", "2 columns, but the rows hold 3"),
        ("Frequency MHz,Loss dB\n10,1,5\n100,4,25\n", "2 columns, but the rows hold 3"),
        ("Time (s),Voltage (V)\n0,1\n1,2\n2,3\n", "frequency and a response"),
        ("Frequency (Hz),Impedance (Ω)\n10,8\n20,9\n30,7\n", "frequency and a response"),
        ("Frequency,Loss (dB)\n10,1.5\n100,4.25\n1 GHz,12.5\n", "same kind of unit"),
        ("MHz,Loss (dB)\n10,-20\n100,-19\n1000,-15\n", "a loss or a gain"),
        ("MHz,Loss (dB)\n-10,1\n100,2\n", "cannot be a frequency"),
    ],
)
def test_damage_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("MHz,S11 (dB)\n" + rows("{mhz},{db}"), "reflection"),
        ("MHz,Return loss (dB)\n" + rows("{mhz},{loss}"), "reflection"),
        ("MHz,Loss (dB)\n5,#N/A\n" + rows("{mhz},{loss}"), "'5,#N/A'"),
        ("MHz,Loss (dB)\n#DIV/0!,1\n" + rows("{mhz},{loss}"), "'#DIV/0!,1'"),
        ("MHz,Loss (dB)\nabout 5,1\n" + rows("{mhz},{loss}"), "'about 5,1'"),
        ("MHz,Loss (dB)\n" + rows("{mhz},{loss}") + "2000,\n", "at 2 GHz"),
        ("MHz,Gain (dB)\n" + rows("{mhz},{db}") + "2000,9.91E37\n", "dead point"),
        ("MHz,Loss (dB)\n10,1.5\n100,4.25\n5OO,9\n1000,12.5\n", "line 4"),
        ("MHz,Loss (dB)\n10,1\n10,2\n100,4.25\n1000,12.5\n", "differ by up to 1 dB"),
        ("MHz,Loss (dB)\n100,4.25\n1000,12.5\n5OO,9\n10,1.5\n", "line 4"),
        ("MHz,Loss (dB)\n" + rows("{mhz},{loss}") + "Spot check\n50,3\n", "line 6"),
        ("S11 Log Mag\nMHz,dB\n" + rows("{mhz},{db}"), "reflection"),
        ("Points,5\nMHz,Loss (dB)\n" + rows("{mhz},{loss}"), "cut off"),
        ("MHz,Loss (dB),Phase\n" + rows("{mhz},{loss},{rad}"), "degrees or radians"),
        (WITH_PHASE["Siglent scope"], "not 'CH2 Amplitude(dB)'; `trace`"),
        (WITH_PHASE["LTspice, steps"], "R=2"),
    ],
)
def test_what_is_doubtful_or_left_out_gets_a_note(read, text, note):
    channel = read(text)
    assert_allclose(channel.loss_db, LOSS)
    assert note in " ".join(channel.notes)


@pytest.mark.parametrize(
    ("layout", "trace", "first_loss"),
    [
        ("Siglent scope", "CH2", 31),
        ("Siglent scope", "channel 2", 31),
        ("Siglent scope", 2, 31),
        ("Keysight PNA", "s12", 50),
        ("LTspice, steps", "R=2", 31),
        ("LTspice, steps", "step2", 31),
        ("LTspice, polar", "V(in)", 0),
    ],
)
def test_trace_chooses_a_column(read, layout, trace, first_loss):
    assert read(WITH_PHASE[layout], trace=trace).loss_db[0] == first_loss


def test_trace_can_name_a_column_that_says_nothing_of_itself(read):
    assert list(read(WITHOUT_PHASE["AutoEq"], trace="error").loss_db) == [1, 2, 3]


def test_wrong_options_are_refused_with_the_choices(read):
    with pytest.raises(InputError, match="CH1 Amplitude"):
        read(WITH_PHASE["Siglent scope"], trace="CH9")
    with pytest.raises(InputError, match="Did you mean loss_db"):
        read(rows("{hz},{loss}"), columns="frequency_hz,los_db")
    with pytest.raises(InputError, match="names 3 columns"):
        read(rows("{hz},{loss}"), columns="frequency_hz,loss_db,phase_deg")
    with pytest.raises(InputError, match="loss_db/100m"):
        read(WITH_PHASE["roles"], length_m=3)


def test_columns_can_give_a_loss_per_length(read):
    channel = read(rows("{hz},{loss}"), columns="frequency_hz,loss_db/100m", length_m=200)
    assert_allclose(channel.loss_db, 2 * np.array(LOSS))


def test_frd_needs_no_header(read):
    assert_allclose(read(rows("{hz} {db} {deg}"), "woofer.FRD").phase_deg, PHASE)


def test_group_delay_becomes_phase(read):
    channel = read("f (MHz),Loss (dB),Group delay (ns)\n" + rows("{mhz},{loss},5"))
    assert_allclose(channel.phase_deg, -360 * np.array(HZ) * 5e-9)


def test_a_data_sheets_delay_goes_with_its_insertion_loss(read):
    header = "MHz,Insertion Loss (dB),Return Loss (dB),Group Delay (nsec)\n"
    assert read(header + rows("{mhz},{loss},20,5")).phase_deg[0] == pytest.approx(-18)


def test_a_squared_magnitude_is_a_power_ratio(read):
    assert_allclose(read("Hz,|S21|^2\n1,0.1\n2,0.01\n").loss_db, [10, 20])


def test_a_stated_impedance_is_used(read):
    assert read("Z0: 75 ohm\n" + WITH_PHASE["roles"]).z0 == 75


def test_all_four_terms_give_the_matrix(read):
    names = ",".join(f"S{ij}({part})" for ij in (11, 12, 21, 22) for part in ("REAL", "IMAG"))
    channel = read(f"Freq(Hz),{names}\n" + rows("{hz},0.{n},0,0,0.0{n},{re},{im},-0.{n},0"))
    assert_allclose(channel.loss_db, LOSS)
    assert_allclose(channel.s[0, 0], [0.1, 0.01j], atol=1e-12)


@pytest.mark.parametrize(
    ("separator", "mark", "end"),
    [(",", ".", ""), (";", ",", ";"), ("\t", ",", ""), (" ", ".", " "), (";", ".", "")],
)
def test_a_long_table_reads_the_same_around_a_flaw(read, separator, mark, end):
    lines = [f"{n}{separator}{f'{n / 7:.5f}'.replace('.', mark)}{end}" for n in range(1, 1001)]
    lines[500] = f"501{separator}n/a{end}"
    channel = read("\n".join([f"Hz{separator}loss_db", *lines, ""]))
    assert len(channel.frequency_hz) == 999
    assert_allclose(channel.loss_db, channel.frequency_hz / 7, atol=1e-5)
