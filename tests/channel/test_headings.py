"""Headings that must not lead to the wrong column, sign or scale. All hold one cable."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from autosynth.base.errors import InputError
from autosynth.channel import read_channel_bytes
from tests.channel.test_tables import HZ, LOSS, PHASE, rows

WITH_PHASE = {
    "numbered views": "f (Hz);Trace 1: Reflection: Magnitude (dB);Trace 2: Gain: Magnitude (dB);"
    "Trace 3: Gain: Phase (°)\n" + rows("{hz};-2{n};{db};{deg}"),
    "log frequency": "Frequency Log(Hz), Gain (dB), Phase (deg)\n7, -1.5, -10\n8, -4.25, -40\n"
    "9, -12.5, -130\n",
    "parameters listed above": "!PARAMETER:,S11,S21\n"
    "PNT,FREQ1.MHZ,LOGMAG1,PHASE1.DEG,FREQ2.MHZ,LOGMAG2,PHASE2.DEG\n"
    + rows("{n},{mhz},-2{n},{n},{mhz},{db},{deg}"),
    "one heading, two columns": "! Frequency\tS11: Re/Im\tS21: Re/Im\n"
    + rows("{hz}\t0.{n}\t0.1\t{re}\t{im}"),
    "polar cells": '"freq\nType : Real","S(2,1)\nType : Complex\nComplex Format : Mag/Deg"\n'
    + rows("{mhz} MHz,{mag} / {deg} "),
    "j in front": "freq\tS(2,1)\n"
    "1e7\t0.828612 - j0.146107\n1e8\t0.469628 - j0.394064\n1e9\t-0.152429 - j0.181658\n",
    "r and i": '"acfrequency";"r out.v";"i out.v"\n' + rows("{hz};{re};{im}"),
    "R and I": "MHz,S21R,S21I\n" + rows("{mhz},{re},{im}"),
    "two bare phases": "Frequency(Hz),Return Loss(dB),Phase(deg),Transmission Loss(dB),Phase(deg),"
    "|Z|\n" + rows("{hz},-2{n},{n},{db},{deg},5{n}"),
    "reference with a phase": "Hz,CH1 Gain (dB),CH1 Phase (deg),CH2 Gain (dB),CH2 Phase (deg)\n"
    + rows("{hz},-0.00{n},0.{n},{db},{deg}"),
    "channels from 0": "Hz,CH0 LogMag,CH0 Phase,CH1 LogMag,CH1 Phase\n"
    + rows("{hz},-2{n},{n}0,{db},{deg}"),
    "the source's node": "Freq.\tV(n001)\tV(n002)\n" + rows("{hz:e}\t(0dB,0°)\t({db}dB,{deg}°)"),
    "a source in the name": "Freq.\tS21(v1)\n" + rows("{hz:e}\t({db}dB,{deg}°)"),
    "SPICE expressions": "frequency db(v(out)/v(in)) 180/pi*cph(v(out))\n"
    + rows("{hz} {db} {deg}"),
    "a memory first": "freq[Hz];db:Mem2_S21;ang:Mem2_S21;db:Trc1_S21;ang:Trc1_S21\n"
    + rows("{hz};-2{n};{n}0;{db};{deg}"),
    "a device named for delay": "MHz,Delay line S21 (dB),Delay line phase (deg)\n"
    + rows("{mhz},{db},{deg}"),
    "a unit in a device's name": "MHz,3 dB coupler S21 (dB),3 dB coupler phase\n"
    + rows("{mhz},{db},{deg}"),
    "Qucs, two nodes": "Hz;r in.v;i in.v;r out.v;i out.v\n" + rows("{hz};1;0;{re};{im}"),
    "a channel and its term": "MHz,CH1 S21 (dB),CH1 Phase (deg)\n" + rows("{mhz},{db},{deg}"),
    "imaginary first": "Hz,i Gain,r Gain\n" + rows("{hz},{im},{re}"),
    "Xyce": "Index FREQ SR(1,1) SI(1,1) SR(2,1) SI(2,1)\n" + rows("{n} {hz} 0.{n} 0.1 {re} {im}"),
    "run together": "FrequencyHz,MagnitudeDb,PhaseDeg\n" + rows("{hz},{db},{deg}"),
    "input with a phase": "Hz,Input (dBm),Input phase (deg),Output (dBm),Output phase (deg)\n"
    "1e7,-10,5,-11.5,-5\n1e8,-10,6,-14.25,-34\n1e9,-10,7,-22.5,-123\n",
} | {
    pair: f"Hz;{pair}\n" + rows("{hz};{re};{im}")
    for pair in (
        *("r Gain;i Gain", "RealGain;ImagGain", "Gain (r);Gain (i)", "I;Q", "X (V);Y (V)"),
        *(
            "In-phase (V);Quadrature (V)",
            "Re(S[2][1]);Im(S[2][1])",
            "Real (V);Imag (V)",
            "Re(H);Im(H)",
            "Re(Vout);Im(Vout)",
        ),
    )
}

WITHOUT_PHASE = {
    "named ports": 'Freq [MHz],"dB(St(P1,P1)) []","dB(St(P2,P1)) []"\n' + rows("{mhz},-2{n},{db}"),
    "unquoted commas": "Freq [MHz],dB(S(1,1)),dB(S(2,1))\n" + rows("{mhz},-2{n},{db}"),
    "a swept variable": "MHz,dB(S21) [] - phi='0deg'\n" + rows("{mhz},{db}"),
    "unit in the settings": "! DATA Freq,SA Clear-Write,SA Blank\n! DATA UNIT dBm\nBEGIN\n"
    + rows("{hz},{db},0"),
    "unit in the title": "Attenuation (dB)\nMHz,Cable A,Cable B\n" + rows("{mhz},{loss},2{n}"),
    "cables along rows": "Attenuation (dB)\nCable,10MHz,100MHz,1GHz\nRG-58,1.5,4.25,12.5\n",
    "three header lines": "Frequency,Return,Insertion\n,Loss,Loss\n(MHz),(dB),(dB)\n"
    + rows("{mhz},2{n},{loss}"),
    "channels over x and y": "RMS Level,,,\nCh2,,Ch1,\nX,Y,X,Y\nHz,dBV,Hz,dBV\n"
    + rows("{hz},-2{n},{hz},{db}"),
    "wrapped headings": '"Frequency\n(MHz)","Insertion\nloss\n(dB)"\n' + rows("{mhz},{loss}"),
    "quoted rows": '"f (MHz),Loss (dB)"\n' + rows('"{mhz},{loss}"'),
    "uncertainties": "f (MHz),Loss (dB)\n" + rows("{mhz},{loss} ± 0.1"),
    "side by side": "MHz,Loss (dB),MHz,Loss (dB)\n10,1.5,1000,12.5\n100,4.25,,\n",
    "20 log": "f [MHz],20log|H|\n" + rows("{mhz},{db}"),
    "input over output": "f [MHz],20*log10(Vin/Vout)\n" + rows("{mhz},{loss}"),
    "a ratio beside its input": "MHz,Vin (dBV),Vout/Vin (dB)\n" + rows("{mhz},6,{db}"),
    "attenuation below 1": "MHz,Attenuation ratio\n" + rows("{mhz},{mag}"),
    "dB re": "MHz,Level (dB re 1 V)\n" + rows("{mhz},{db}"),
    "a drive beside a loss": "MHz,Amplitude (dBm),Cable loss (dB)\n" + rows("{mhz},-1{n},{loss}"),
    "a bandwidth": "Frequency (MHz),RBW (kHz),Level (dBm)\n" + rows("{mhz},10,{db}"),
    "a bound first": "MHz,Max. loss (dB),Typical loss (dB)\n" + rows("{mhz},2{n},{loss}"),
    "screening first": "MHz,Screening attenuation dB,Attenuation dB\n" + rows("{mhz},8{n},{loss}"),
    "a total beside a rate": "MHz,Loss (dB/m),Total loss (dB)\n" + rows("{mhz},0.{n},{loss}"),
    "a rate in the title": "Nominal loss: 22 dB/100 m\nMHz,Loss (dB)\n" + rows("{mhz},{loss}"),
} | {
    pair: f"f (MHz);{pair}\n" + rows("{mhz};2;{out}")
    for pair in (
        *("Vin;Vout", "V_in (V);V_out (V)", "Ue in V;Ua in V", "Ve (V);Vs (V)", "U1 (V);U2 (V)"),
        *("Level in (V);Level out (V)", "Generator (V);Measured (V)", "CH1 (V);CH2 (V)"),
    )
}


WITHOUT_PHASE |= {
    heading: f"MHz;{heading}\n" + rows("{mhz};{db}")
    for heading in (
        *("Phase A gain (dB)", "phase_shifter_s21_db", "Lag network (dB)", "Real cable gain dB"),
        *("Low noise amp gain (dB)", "Time gated magnitude (dB)", "Gain 50 ohm (dB)"),
    )
}
WITHOUT_PHASE |= {
    spelling: f"Hz;{spelling.format(1, 1)} (dB);{spelling.format(2, 1)} (dB)\n"
    + rows("{hz};-2{n};{db}")
    for spelling in ("S[{}][{}]", "S_{}_{}", "S_{{{}{}}}", "S({}, {})", "S{}-{}")
}
WITHOUT_PHASE |= {
    levels: f"Hz;{levels}\n" + rows("{hz};-{n};-2{n};{db}")
    for levels in (
        "Channel A Magnitude (dBm);Channel B Magnitude (dBm);Math (Ka B / Ka A) Magnitude (dBm)",
        "Input 1 (dBV);Input 2 (dBV);Math (dBV)",
        "Input (dB);Output (dB);Output/Input (dB)",
        "Input (dB);Output (dB);Output gain (dB)",
        "CH1 (dBV);CH2 (dBV);CH2/CH1 (dBV)",
        "CH1 (dBV);CH2 (dBV);CH2-CH1 (dB)",
    )
}
WITHOUT_PHASE |= {
    "degrees in a device's name": "MHz,90° hybrid loss\n" + rows("{mhz},{loss}"),
    "decibels in a device's name": "MHz,10 dB pad output (V)\n" + rows("{mhz},{mag}"),
    "volts beside the word phase": "MHz,Phase A (V)\n" + rows("{mhz},{mag}"),
    "Qucs, a real quantity": "Hz;r dBS21;i dBS21\n" + rows("{hz};{db};0"),
    "a product of channels": "Hz;Math (A * B) (dBm);Channel A (dBm)\n" + rows("{hz};-2{n};{db}"),
}


@pytest.mark.parametrize("layout", [*WITH_PHASE, *WITHOUT_PHASE])
def test_each_heading_leads_to_the_same_cable(read, layout):
    channel = read((WITH_PHASE | WITHOUT_PHASE)[layout])
    assert_allclose([channel.frequency_hz, channel.loss_db], [HZ, LOSS], atol=1e-3)
    if layout in WITH_PHASE:
        assert_allclose(channel.phase_deg, PHASE, atol=1e-2)
    else:
        assert channel.phase_deg is None


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Frecuencia (MHz);Pérdidas de retorno (dB);Pérdidas de inserción (dB)", "cp1252"),
        ("Fréquence (MHz);Affaiblissement de réflexion (dB);Perte d'insertion (dB)", "cp1252"),
        ("Frequenz (MHz);Rückflussdämpfung (dB);Einfügungsdämpfung (dB)", "cp850"),
        ("Częstotliwość [MHz];VSWR;Tłumienie [dB]", "cp1250"),
        ("Частота, МГц;Возвратные потери, дБ;Вносимые потери, дБ", "cp1251"),
        ("频率(MHz);回波损耗(dB);插入损耗(dB)", "gbk"),
        ("周波数[MHz];反射損失[dB];挿入損失[dB]", "shift_jis"),
        ("주파수(MHz);반사손실(dB);삽입손실(dB)", "cp949"),
    ],
)
def test_languages_in_their_own_code_pages(header, encoding):
    content = f"{header}\n{rows('{mhz};2{n};{loss}')}".encode(encoding)
    channel = read_channel_bytes("a.csv", content)
    assert_allclose([channel.frequency_hz, channel.loss_db], [HZ, LOSS])


@pytest.mark.parametrize(
    ("text", "length_m"),
    [
        ("MHz;Loss (dB·km⁻¹)\n{}", 1000),
        ("MHz;Loss dB/(100 m)\n{}", 100),
        ("MHz;Loss (dB/30.5m)\n{}", 30.5),
        ("MHz;Loss (dB per hundred feet)\n{}", 30.48),
        ("MHz;Затухание, дБ/100 м\n{}", 100),
        ("MHz;衰减(dB/100米)\n{}", 100),
        ("Attenuation (dB/100 m)\nMHz;dB\n{}", 100),
        ("RG-213, per 100 m\nMHz;Loss (dB)\n{}", 100),
        ("MHz;Loss (dB)\n{}Values are per 100 m\n", 100),
    ],
)
def test_a_loss_per_length_is_never_taken_for_the_whole(read, text, length_m):
    text = text.format(rows("{mhz};{loss}"))
    with pytest.raises(InputError, match="length_m"):
        read(text)
    assert_allclose(read(text, length_m=length_m).loss_db, LOSS)


def test_a_delay_is_scaled_only_if_it_says_what_length_it_is_for(read):
    text = "MHz,Loss (dB/100m),Delay (ns/100m)\n" + rows("{mhz},{loss},500")
    assert_allclose(read(text, length_m=10).phase_deg, -360 * np.array(HZ) * 50e-9)
    assert read(text.replace("ns/100m", "ns"), length_m=10).phase_deg is None


def test_a_simulators_small_prefixes(read):
    channel = read("Frequency\tGain (dB)\n100m\t-250u\n10\t-43m\n1k\t-3\n1M\t-60\n")
    assert_allclose(channel.frequency_hz, [0.1, 10, 1e3, 1e6])
    assert_allclose(channel.loss_db, [250e-6, 0.043, 3, 60])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("MHz,Gain/Loss (dB)\n" + rows("{mhz},{loss}"), "loss or gain"),
        ("freq[Hz];re:Trc1_Z21;im:Trc1_Z21\n" + rows("{hz};5{n};{n}"), "and a response"),
        ("Hz,Real S21,Phase (deg)\n" + rows("{hz},{re},{deg}"), "and a response"),
        ("Hz,|Z|,Phase (deg)\n" + rows("{hz},0.{n},{deg}"), "and a response"),
    ],
)
def test_what_is_no_plain_response_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_phase_is_not_read_as_a_level(read):
    channel = read("! DATA Freq,S21\n! DATA UNIT deg\nBEGIN\n" + rows("{hz},{deg}"))
    assert_allclose([channel.phase_deg, channel.loss_db], [PHASE, [0, 0, 0]])


TWO_PORT = rows("{mhz} -2{n} 0 {db} {deg} {db} {deg} -2{n} 0")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("# Bench 4\n# MHz S DB R 50\n" + TWO_PORT, "a.s2p"),
        ("# MHz S DB R 50\nFreq S11 S21 S12 S22\n" + TWO_PORT + "END\n", "a.s2p"),
        ("# MHz S DB R 50\n" + rows("{mhz} -20 0 {db} {deg} -1.#INF 0 -nan(ind) 0"), "a.s2p"),
        (("# MHz S DB R 50\n" + TWO_PORT).replace(" ", ","), "saved again.csv"),
        ("! freq db:Trc1_S21 ang:Trc1_S21\n# MHz S DB R 50\n" + rows("{mhz} {db} {deg}"), "a.s1p"),
    ],
)
def test_touchstone_as_careless_programs_write_it(read, text, name):
    channel = read(text, name)
    assert_allclose([channel.frequency_hz, channel.loss_db, channel.phase_deg], [HZ, LOSS, PHASE])
    assert channel.z0 == 50
    assert "reflection" not in " ".join(channel.notes)


def test_a_placeholder_is_not_a_through_response(read):
    with pytest.raises(InputError, match="not measured"):
        read("# MHz S DB R 50\n" + rows("{mhz} -2{n} 0 -200 0 -200 0 -200 0"), "a.s2p")
