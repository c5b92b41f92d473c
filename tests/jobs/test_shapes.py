"""Designs for the named shapes: the manual's recipes in ngspice, and what each shape implies."""

import numpy as np
import pytest

from autosynth.jobs._request import request_for
from tests.jobs.bench import gain_db, run_recipe

BESSEL = "bessel:order=4,cutoff=50MHz"


def ripple(error_db):
    return np.ptp(error_db) / 2


def test_the_riaa_network_is_within_a_tenth_of_a_decibel(ngspice, tmp_path, capsys):
    netlist = run_recipe("An RIAA network", capsys)["candidates"][0]["spice"]
    f, gain = gain_db(ngspice, tmp_path, netlist, 600, 20, 20e3)
    s = 2j * np.pi * f
    playback = (1 + 318e-6 * s) / ((1 + 3180e-6 * s) * (1 + 75e-6 * s))
    assert ripple(gain - 20 * np.log10(np.abs(playback))) <= 0.1


def test_the_dac_is_flat_to_100_mhz(ngspice, tmp_path, capsys):
    netlist = run_recipe("A DAC's droop", capsys)["candidates"][0]["spice"]
    f, gain = gain_db(ngspice, tmp_path, netlist, 50, 1e5, 1e8)
    assert ripple(gain + 20 * np.log10(np.sinc(f / 250e6))) <= 0.05


def test_the_bessel_filter_has_its_shape_and_stays_down(ngspice, tmp_path, capsys):
    netlist = run_recipe("A matched Bessel filter", capsys)["candidates"][0]["spice"]
    f, gain = gain_db(ngspice, tmp_path, netlist, 50, 5e4, 5e8)
    ideal = 20 * np.log10(np.abs(105 / np.polyval([1, 10, 45, 105, 105], 2.11392j * f / 50e6)))
    assert ripple((gain - ideal)[f <= 1e8]) <= 0.3
    assert gain[ideal <= -30].max() <= -20 + 1e-3
    assert gain[f >= 2.5e8].max() <= -20 + 1e-3


def settled(channel, **options):
    return request_for(channel, None, options).spec


def test_only_a_flat_channel_with_no_band_takes_the_targets():
    assert settled("flat", target="riaa").band == ((20, 20e3),)
    assert settled("flat", target=([1e3, 2e3, 5e3], [0, 1, 2])).band == ((1e3, 5e3),)
    assert settled("flat", target="riaa", band="50:5k").band == ((50, 5e3),)
    assert settled("lmr-400:1m", target="shelf:3dB@100MHz").band == ((10e6, 1e9),)


def test_a_low_pass_target_adds_its_stop_band_once():
    spec = settled("flat", target="butterworth:order=3,cutoff=1kHz", least_loss_db="5dB@2k:3k")
    own, stop = spec.least_loss_db
    assert (own.value, stop.value) == (5, 20)
    assert stop.band == pytest.approx((1e3 * 999 ** (1 / 6), 1e4))
    assert request_for("flat", spec, {}).spec.least_loss_db == spec.least_loss_db


@pytest.mark.parametrize(
    "options",
    [
        {"target": "butterworth:order=1,cutoff=1kHz"},
        {"target": BESSEL, "flatten": "delay"},
        {"target": BESSEL, "delay_ripple_s": 1e-9},
    ],
)
def test_a_gentle_filter_and_an_all_pass_design_have_no_stop_band(options):
    assert settled("flat", **options).least_loss_db == ()


@pytest.mark.parametrize(
    ("channel", "options", "flatten"),
    [
        ("parabolic-delay:40ns@52MHz:88MHz", {}, "delay"),
        ("flat", {"target": "linear-delay:9ns@52MHz:88MHz"}, "delay"),
        ("lmr-400:9m", {"target": "linear-delay:9ns@52MHz:88MHz"}, "both"),
        ("linear-delay:9ns@52MHz:88MHz", {"flatten": "loss"}, "loss"),
        ("riaa", {}, "loss"),
    ],
)
def test_a_shape_of_delay_has_its_delay_flattened(channel, options, flatten):
    assert settled(channel, **options).flatten == flatten


def test_a_cable_as_target_warns_outside_its_range_too():
    notes = request_for("flat", None, {"target": "rg-174:9m", "band": "1k:1M"}).notes
    assert any("published figures" in note for note in notes)
