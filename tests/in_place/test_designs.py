"""Whole designs, quoted in place: each against ngspice's run of its exported netlist."""

from dataclasses import replace

import numpy as np
import pytest
import skrf

import autosynth
from autosynth.circuit import assemble
from tests.in_place import bench
from tests.in_place.bench import FREQUENCY_HZ, half_spread, loss_db

AMPLIFIER = bench.amplifier()
REAL = {"series": "R=E96,L=E12,C=E12", "coil_q": 40, "lead_inductance_h": "0.4nH"}


def cascade_ripple_db(ngspice, channel, circuit):
    return half_spread((channel ** bench.simulate(ngspice, circuit, channel.f)).s_db[:, 1, 0])


def rnog(path):
    table = np.genfromtxt(path, delimiter=",", skip_header=7, skip_footer=1)
    terms = 10 ** (table[:, 1::2] / 20) * np.exp(1j * np.radians(table[:, 2::2]))
    return bench.network(table[:, 0], terms.reshape(-1, 2, 2))


def differential(path):
    pair = skrf.Network(path)
    pair.renumber([1, 2], [2, 1])
    pair.se2gmm(p=2)
    return bench.network(pair.f, pair.s[:, :2, :2], 100.0)


def check_in_place(ngspice, result, channel, *, against_parent):
    for candidate in result.candidates:
        ripple_db = cascade_ripple_db(ngspice, channel, candidate.circuit)
        assert candidate.ripple_db == pytest.approx(ripple_db, abs=1e-3)
        assert candidate.cascade_ripple_db == candidate.ripple_db
        if against_parent:
            parent = assemble(candidate.sections, "bridged-t")
            assert ripple_db < cascade_ripple_db(ngspice, channel, parent) + 0.05


def test_a_tuned_design_is_quoted_behind_its_amplifier_and_is_no_worse_than_its_parent(ngspice):
    result = autosynth.design(AMPLIFIER, max_order=2, **REAL)
    check_in_place(ngspice, result, AMPLIFIER, against_parent=True)


@pytest.mark.parametrize(
    ("name", "read", "band", "options"),
    [
        ("amplifier_rnog_receiver_chain.csv", rnog, (150e6, 700e6), REAL),
        ("amplifier_adl8100_mmic.s2p", skrf.Network, (10e6, 15e9), {"series": "E24"}),
        ("coax_two_test_cables.s2p", skrf.Network, (50e6, 2e9), REAL),
        ("twisted_pair_detector_elink.s4p", differential, (10e6, 1.1e9), REAL),
    ],
)
def test_measured_channels_are_quoted_in_place(ngspice, data, name, read, band, options):
    path = data / "channels" / name
    whole = read(path)
    channel = whole[(whole.f >= band[0] * (1 - 1e-9)) & (whole.f <= band[1] * (1 + 1e-9))]
    result = autosynth.design(path, band=band, max_order=2, **options)
    check_in_place(ngspice, result, channel, against_parent=name.startswith("amplifier"))


def test_a_line_model_gives_its_own_output_impedance(ngspice):
    model = "line:length=2km,r=170/km,l=0.6mH/km,c=50nF/km"
    result = autosynth.design(model, band="300:3400", z0=600, max_order=1, series="E12", coil_q=30)
    f = result.channel.frequency_hz[result.channel.frequency_hz >= 300]
    f = f[f <= 3400]
    series, shunt = 340 + 2j * np.pi * f * 1.2e-3, 2j * np.pi * f * 1e-7
    gamma, z = np.sqrt(series * shunt), np.sqrt(series / shunt)
    chain = np.array([[np.cosh(gamma), z * np.sinh(gamma)], [np.sinh(gamma) / z, np.cosh(gamma)]])
    line = bench.network(f, skrf.network.a2s(np.moveaxis(chain, -1, 0), 600.0), 600.0)
    check_in_place(ngspice, replace(result, candidates=(result.best,)), line, against_parent=False)


@pytest.mark.parametrize(
    ("top_hz", "form", "flat_db"),
    [(1e9, "auto", 0.3), (2e9, "auto", 0.6), (2e9, "lattice", 0.6)],
    ids=["hidden by loss", "needs matching", "balanced"],
)
def test_a_capacitive_load_is_matched_and_fitted(ngspice, top_hz, form, flat_db):
    frequency_hz = np.linspace(top_hz / 20, top_hz, 96)
    channel_db = 12 * np.sqrt(frequency_hz / top_hz)
    channel = (frequency_hz, channel_db)
    best = autosynth.design(channel, load="50||2pF", max_order=2, form=form).best
    load_ohm = 1 / (1 / 50 + 2j * np.pi * frequency_hz * 2e-12)
    chain = bench.simulate(ngspice, best.circuit, frequency_hz).a
    corrected_db = channel_db + loss_db(bench.gain(chain, 50, load_ohm))
    assert best.ripple_db == pytest.approx(half_spread(corrected_db), abs=1e-3)
    assert best.ripple_db < flat_db
    assert corrected_db.max() <= 12 + 3
    assert bench.input_return_loss_db(chain, load_ohm).min() >= 20


def test_a_load_that_alone_uses_up_the_extra_loss_can_still_be_matched():
    # A plain wire into 50 Ω and 12 pF loses 2.8 dB at 500 MHz.
    cable = (FREQUENCY_HZ, 9 * np.sqrt(FREQUENCY_HZ / 5e8))
    options = {"load": "50||12pF", "extra_loss_db": 2, "return_loss_db": "none", "max_order": 1}
    assert autosynth.design(cable, **options).best.extra_loss_db <= 2


@pytest.mark.parametrize(
    "options",
    [{}, {"source": 0}, {"position": "before"}, {"spacing": "any"}, {"form": "ladder"}],
    ids=str,
)
def test_an_ideal_design_into_z0_stays_exact_whatever_the_source(options):
    bare = (FREQUENCY_HZ, -AMPLIFIER.s_db[:, 1, 0])
    best = autosynth.design(AMPLIFIER, max_order=1, **options).best
    assert best.return_loss_db == 120
    assert best.ripple_db == pytest.approx(autosynth.design(bare, max_order=1).best.ripple_db)


def test_a_ladder_before_a_matched_channel_stays_exact():
    result = autosynth.design("lmr-400:20m", max_order=1, form="ladder", position="before")
    assert result.best.return_loss_db == 120


def test_a_sparse_table_of_delay_is_quoted_with_the_circuits_exact_delay(ngspice, tmp_path):
    megahertz = np.arange(52, 89, 3)
    delay_ns = 100 + 40 * ((megahertz - 70) / 18) ** 2
    rows = "".join(f"{f},0,{ns}\n" for f, ns in zip(megahertz, delay_ns, strict=True))
    (path := tmp_path / "delay.csv").write_text(
        "Frequency (MHz),Gain (dB),Group Delay (ns)\n" + rows
    )
    result = autosynth.design(path, flatten="delay", max_order=6)
    assert "delay ripple is ±20 ns" in " ".join(str(result).split())
    fine_hz = np.linspace(52e6 - 1e4, 88e6 + 1e4, 3603)
    phase = np.unwrap(np.angle(bench.simulate(ngspice, result.best.circuit, fine_hz).s[:, 1, 0]))
    own_s = -np.gradient(phase, 2 * np.pi * fine_hz)
    at_samples_s = delay_ns * 1e-9 + np.interp(megahertz * 1e6, fine_hz, own_s)
    assert result.best.delay_ripple_s == pytest.approx(half_spread(at_samples_s), rel=1e-3, abs=0)
    everywhere_s = 1e-7 + 4e-8 * ((fine_hz - 70e6) / 18e6) ** 2 + own_s
    assert half_spread(everywhere_s) < 1.25 * result.best.delay_ripple_s


def test_with_sparse_phase_the_circuits_own_peaks_count(ngspice):
    def delay_s(f):
        return 1e-7 + 4e-8 * ((f - 70e6) / 18e6) ** 2

    sparse_hz, fine_hz = np.linspace(52e6, 88e6, 9), np.linspace(52e6, 88e6, 1801)
    phase_deg = -360 * (1e-7 * sparse_hz + 4e-8 * 6e6 * ((sparse_hz - 70e6) / 18e6) ** 3)
    channel = autosynth.Channel(frequency_hz=sparse_hz, loss_db=0 * sparse_hz, phase_deg=phase_deg)
    best = autosynth.design(channel, flatten="delay", max_order=6).best
    phase = np.unwrap(np.angle(bench.simulate(ngspice, best.circuit, fine_hz).s[:, 1, 0]))
    true_s = half_spread(delay_s(fine_hz) - np.gradient(phase, 2 * np.pi * fine_hz))
    assert best.delay_ripple_s > 0.97 * true_s


def test_with_loss_flattened_under_a_delay_limit_the_flattest_loss_that_holds_it_is_first():
    options = {"band": "10MHz:1GHz", "flatten": "loss", "delay_ripple_s": "0.5ns", "max_order": 3}
    result = autosynth.design("lmr-400:100m", **options)
    holding = [c for c in result.candidates if c.delay_ripple_s <= 0.5e-9]
    assert 1 < len(holding) < len(result.candidates)
    assert result.candidates[: len(holding)] == tuple(sorted(holding, key=lambda c: c.ripple_db))


def test_a_differential_and_a_single_ended_channel_do_not_mix():
    single = autosynth.read_channel(AMPLIFIER)
    with pytest.raises(autosynth.InputError, match=r"is differential and .* is single-ended"):
        autosynth.design([single, replace(single, differential=True)])


@pytest.mark.parametrize("values", [{}, {"series": "E96"}], ids=["free", "stock"])
def test_a_tuned_design_is_plain(values):
    """An exact shelf undoes this channel, so a little coil loss is no reason to skew its T."""
    shelf_db = 10 * np.log10((1 + (FREQUENCY_HZ / 1e8) ** 2) / (1 + (FREQUENCY_HZ / 3e8) ** 2))
    best = autosynth.design((FREQUENCY_HZ, shelf_db), max_order=3, coil_q=300, **values).best
    assert best.ripple_db < 0.02
    assert best.parts == 5
    arms = [c.value for c in best.components if c.kind == "R" and {"in", "out"} & {*c.nodes}]
    assert arms[0] == arms[1]
    assert all(5 < c.value < 500 for c in best.components if c.kind == "R")
