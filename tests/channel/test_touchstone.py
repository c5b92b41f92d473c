import inspect
from itertools import permutations

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from autosynth.base.errors import InputError
from autosynth.channel import fit_to_band, read_channel, read_channel_bytes

HZ = np.array([1e6, 2e6, 3e6])
PAD = "# MHz S DB R 50\n10 -25 0 -1 -5 -9 -5 -25 1\n20 -24 0 -2 -10 -8 -10 -25 2\n"


def random_s(ports, seed=0):
    parts = np.random.default_rng(seed).uniform(-0.3, 0.3, (2, len(HZ), ports, ports))
    return parts[0] + 1j * parts[1]


def body(terms, form="ri", unit=1.0, pairs_a_line=4):
    """Rows of terms, each row's numbers wrapped as the specification allows."""
    lines = []
    for hz, row in zip(HZ, terms.reshape(len(HZ), -1), strict=True):
        first = {"ri": row.real, "ma": abs(row), "db": 20 * np.log10(abs(row) + 1e-99)}[form]
        second = row.imag if form == "ri" else np.angle(row, deg=True)
        pairs = [f"{a} {b}" for a, b in zip(first, second, strict=True)]
        parts = [
            " ".join(pairs[at : at + pairs_a_line]) for at in range(0, len(pairs), pairs_a_line)
        ]
        lines.append(f"{hz / unit} " + "\n  ".join(parts))
    return "\n".join(lines) + "\n"


def version_2(ports, keywords, terms, kind="S"):
    return (
        f"[Version] 2.0\n# Hz {kind} RI R 50\n[Number of Ports] {ports}\n{keywords}\n"
        f"[Number of Frequencies] 3\n[Network Data]\n{body(terms)}[End]\n"
    )


def transfer(channel):
    return 10 ** (-channel.loss_db / 20) * np.exp(1j * np.radians(channel.phase_deg))


def two_lines(inputs, outputs):
    """Two coupled lines between the given ports, and their differential transfer."""
    s = random_s(4) / 10
    for start, to in zip(inputs, outputs, strict=True):
        s[:, to, start] = s[:, start, to] = 0.8 * np.exp(-1j * HZ / 1e7)
    (a, b), (c, d) = inputs, outputs
    return s, (s[:, c, a] - s[:, c, b] - s[:, d, a] + s[:, d, b]) / 2


@given(
    ports=st.integers(2, 11),
    form=st.sampled_from(["ri", "ma", "db"]),
    unit=st.sampled_from([("Hz", 1), ("kHz", 1e3), ("MHZ", 1e6), ("ghz", 1e9)]),
    order=st.sampled_from(list(permutations(range(4)))),
    wrap=st.sampled_from([2, 4, 200]),
    named=st.booleans(),
)
def test_version_1_round_trip(ports, form, unit, order, wrap, named):
    s = random_s(ports)
    words = [unit[0], "S", form, "R 75"]
    text = f"! made up\n#{' '.join(words[at] for at in order)} ! options\n"
    text += body(s.swapaxes(1, 2) if ports == 2 else s, form, unit[1], wrap)
    name = f"a.s{ports}p" if named else "a.txt"
    channel = read_channel_bytes(name, text.encode(), trace=f"S{ports},1")
    assert_allclose(channel.frequency_hz, HZ)
    assert_allclose(transfer(channel), s[:, -1, 0])
    assert channel.z0 == 75


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("kind", "SZYHG")
def test_reads_what_scikit_rf_writes(tmp_path, kind, version):
    network = skrf.Network(f=HZ, f_unit="Hz", s=random_s(2), z0=75, name="a")
    if "version" not in inspect.signature(network.write_touchstone).parameters:
        pytest.skip("this scikit-rf writes only S-parameters, in Touchstone 1")
    network.write_touchstone(tmp_path / "a", parameter=kind, version=version)
    (path,) = tmp_path.iterdir()
    assert_allclose(read_channel(path, z0=75).s, network.s, atol=1e-9)


@pytest.mark.parametrize(
    ("kind", "matrix"),
    [
        ("Z", [[130, 100], [100, 100]]),
        ("Y", [[1 / 30, -1 / 30], [-1 / 30, 1 / 30 + 0.01]]),
        ("H", [[30, 1], [-1, 0.01]]),
        ("G", [[1 / 130, -10 / 13], [10 / 13, 300 / 13]]),
    ],
)
def test_immittances_of_a_divider(read, kind, matrix):
    terms = np.array([matrix] * 3, dtype=complex)
    channel = read(version_2(2, "[Two-Port Data Order] 12_21", terms, kind), "a.ts")
    shunt = 100 * 50 / 150  # 30 Ω in series, then 100 Ω across the load
    assert_allclose(transfer(channel), 2 * shunt / (50 + 30 + shunt))


@pytest.mark.parametrize(
    ("order", "at"), [("12_21", (1, 0)), ("21_12", (0, 1)), ("S21_S12", (0, 1))]
)
def test_two_port_data_order(read, order, at):
    s = random_s(2)
    channel = read(version_2(2, f"[Two-Port Data Order] {order}", s), "a.ts")
    assert_allclose(transfer(channel), s[:, at[0], at[1]])


@pytest.mark.parametrize(
    ("name", "indices"), [("Lower", np.tril_indices), ("UPPER", np.triu_indices)]
)
def test_triangular_matrices(read, name, indices):
    s = random_s(3) + random_s(3).swapaxes(1, 2)
    keywords = f"[Matrix Format] {name}\n[Begin Information]\n[Reference] x\n[End Information]"
    channel = read(version_2(3, keywords, s[:, *indices(3)]), "a.ts", trace="S32")
    assert_allclose(channel.s, s[:, 1:, 1:])


def test_per_port_references_stand_until_z0_is_given(read):
    s = random_s(2)
    text = version_2(2, "[Two-Port Data Order] 12_21\n[Reference]\n50\n25 ! ohms", s)
    stored = read(text, "a.ts")
    assert_allclose(transfer(stored), s[:, 1, 0])
    assert "taken as stored" in stored.notes[0]
    network = skrf.Network(f=HZ, f_unit="Hz", s=s, z0=[[50, 25]] * 3)
    network.renormalize(75)
    assert_allclose(read(text, "a.ts", z0=75).s, network.s, atol=1e-9)


def test_renormalising_a_series_resistor(read):
    text = "# Hz S RI R 50\n" + body(np.tile([1, 2, 2, 1], (3, 1)) / 3)  # 50 Ω in series
    channel, _ = fit_to_band(read(text, "a.s2p"), None, 75)
    assert_allclose(transfer(channel), 150 / 200)
    assert "renormalised from 50 Ω to 75 Ω" in channel.notes[0]


@pytest.mark.parametrize("rest", ["-200 0 -200 0", "0 0 0 0", ""])
def test_one_path_data_are_not_renormalised(read, rest):
    channel = read(f"# Hz S DB\n1 -20 0 -1 0 {rest}\n2 -21 0 -2 0 {rest}\n", "a.s2p", z0=75)
    assert_allclose(channel.loss_db, [1, 2])
    assert channel.s is None
    assert "assumed to be the same at 75 Ω" in channel.notes[-1]


@pytest.mark.parametrize(
    ("inputs", "outputs", "spelled"),
    [((0, 2), (1, 3), "1,3:2,4"), ((0, 1), (2, 3), "1,2:3,4"), ((0, 1), (3, 2), "1,2:4,3")],
)
def test_pairs_are_detected_and_reported(read, inputs, outputs, spelled):
    s, expected = two_lines(inputs, outputs)
    text = "# Hz S RI R 50\n" + body(s)
    detected = read(text, "a.s4p")
    assert spelled in detected.notes[0]
    assert (detected.z0, detected.differential) == (100, True)
    for channel in (detected, read(text, "a.s4p", pairs=spelled, trace="sdd21")):
        assert_allclose(transfer(channel), expected)


def test_a_four_port_that_is_no_pair_gives_s21(read):
    s = random_s(4) / 100
    s[:, 1, 0] = s[:, 0, 1] = 0.9
    channel = read("# Hz S RI R 50\n" + body(s), "a.s4p")
    assert_allclose(transfer(channel), 0.9)
    assert not channel.differential


def test_mixed_mode_order(read):
    s = random_s(4)
    channel = read(version_2(4, "[Mixed-Mode Order] C1,3 D2,4\nD1,3 C2,4", s), "a.ts")
    assert_allclose(transfer(channel), s[:, 1, 2])
    assert channel.z0 == 100


def test_mixed_mode_named_only_in_comments(read):
    modes = ["d1", "c1", "d2", "c2"]
    names = " ".join(f"S{to[0]}{start[0]}{to[1]}{start[1]}" for to in modes for start in modes)
    s = random_s(4)
    assert_allclose(transfer(read(f"! {names}\n# Hz S RI\n{body(s)}", "a.s4p")), s[:, 2, 0])


def test_a_field_solvers_port_impedances(read):
    rows = body(np.full((3, 4), 0.5 + 0j)).replace("\n", "\n! Port Impedance75 0\n!  75 0\n")
    assert read("# Hz S RI\n" + rows, "a.s2p").z0 == 75


@pytest.mark.parametrize(
    "text",
    [
        PAD + "! noise\n10 0.9 0.3 40 0.2\n",
        PAD + "\n\n\x1a",
        PAD.replace("R 50\n", "R 50\n# GHz S MA\n"),
        PAD.replace("R 50", "R 50,0").replace("-1 ", "-1,0 "),
        PAD.replace("R 50", "R (50+0j)"),
        PAD.replace("R 50", "r50"),
        PAD.replace("-1 ", "-0.1D+01 "),
        PAD.replace("-5 -9", "-5\n-9").replace("-10 -8", "-10\n-8"),
        PAD.replace(" ", "\t").rstrip(),
        "Cable 7\n" + PAD.replace("-25 1", "-25 1 ! [first] # row"),
    ],
)
def test_spellings_of_one_two_port(read, text):
    channel = read(text, "a.s2p")
    assert_allclose([channel.frequency_hz, channel.loss_db], [[1e7, 2e7], [1, 2]])
    assert channel.z0 == 50


def test_a_row_that_steps_back_is_data_not_noise(read):
    assert_allclose(read(PAD + "15 -24 0 -7 -7 -8 -10 -25 2\n", "a.s2p").loss_db, [1, 7, 2])


@pytest.mark.parametrize(
    ("text", "name", "note"),
    [
        ("# Hz S RI\n1 .1 0\n2 .2 0\n3 .3 0\n", "a.s1p", "S11 is a reflection"),
        ("# Hz S RI\n1 .1 0\n2 .2 0\n3 .3 0\n", "a.s2p", "name says 2 ports"),
        ("# Hz S RI\n1 .1 0 .1 0 0 0 0 0\n2 .2 0 .2 0 0 0 0 0\n", "a.s2p", "S21 equals S11"),
        ("# Hz S MA\n1 0 0 .1 0 9 0 0 0\n2 0 0 .1 0 8 0 0 0\n", "a.s2p", "connected backwards"),
        (PAD.replace("MHz", ""), "a.s2p", "GHz"),
    ],
)
def test_notes(read, text, name, note):
    assert note in " ".join(read(text, name).notes)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (PAD + "30 -24 0 -3 -15", {}, "line 4.*cut off"),
        (PAD + "30 -24 0 -3 -15 -8", {}, "line 4.*cut off"),
        (PAD.replace("-9 ", "") + "30 1 2 3 4 5 6 7 8 9\n", {}, "line 2"),
        (PAD.replace("-8", "x8"), {}, "line 3 has 'x8'"),
        (PAD.partition("\n")[2], {}, "no option line"),
        ("# MHz S DB R 50\n", {}, "no data"),
        (PAD.replace("DB", "MA"), {}, "negative"),
        (PAD.replace("DB", "DB RI"), {}, "contradicts"),
        (PAD.replace("R 50", "R -50"), {}, "positive resistance"),
        (PAD + PAD.replace("MHz", "GHz"), {}, "second option line"),
        ("# Hz S RI\n1 .1 0 0 0 0 0 0 0\n2 .2 0 0 0 0 0 0 0\n", {}, "not measured"),
        (version_2(2, "", random_s(2)).replace("] 3", "] 4"), {}, "cut off"),
        (PAD, {"trace": "S31"}, "not among the 2"),
        (PAD, {"trace": "SDD21"}, "`pairs`"),
        (PAD, {"pairs": "1,1:2"}, "different ports"),
        (PAD, {"length_m": 3}, "length_m"),
    ],
)
def test_refusals(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "a.s2p", **options)


@pytest.mark.parametrize("waves", ["power", "pseudo", "traveling"])
def test_a_network_on_complex_references(waves):
    network = skrf.Network(f=HZ, f_unit="Hz", s=random_s(2), z0=50, s_def=waves)
    expected = network.s.copy()
    network.renormalize([[30 + 5j, 70 - 20j]] * 3)
    assert_allclose(read_channel(network).s, expected, atol=1e-9)


def test_a_network_already_in_mixed_mode():
    s, expected = two_lines((0, 1), (2, 3))
    network = skrf.Network(f=HZ, f_unit="Hz", s=s, z0=50)
    network.se2gmm(p=2)
    channel = read_channel(network)
    assert_allclose(transfer(channel), expected)
    assert (channel.z0, channel.differential) == (100, True)
