"""A loudspeaker driven from an amplifier."""

from functools import cache

import numpy as np
import pytest

import autosynth
from autosynth.jobs._request import request_for
from tests.jobs.bench import run_recipe, sweep

DRIVER = "driver:re=6.5,le=0.5mH,fs=40Hz,qms=3,qes=0.4"
STEP = "shelf:6dB@500Hz"
DRIVEN = {"source": 0, "load": DRIVER, "return_loss_db": "none", "band": "100:5k"}
OMEGA = 2 * np.pi * 40
# The driver's equivalent circuit, behind a sensing resistor too small to count.
BENCH = [
    *("V1 s 0 AC 1", "RS s in 1e-6", "X1 in out 0 equalizer", "RE out a 6.5", "LE a b 0.5e-3"),
    *(f"RM b 0 {6.5 * 3 / 0.4}", f"LM b 0 {6.5 / (OMEGA * 0.4)}", f"CM b 0 {0.4 / (OMEGA * 6.5)}"),
]
# A response that falls at the top tempts a fit to lift it by a resonance.
HERTZ = np.geomspace(100, 5000, 60)
FALLING = HERTZ, 10 * np.log10(1 + (HERTZ / 3000) ** 4)


def least_ohms(ngspice, folder, netlist):
    _, volts = sweep(ngspice, folder, [netlist, *BENCH], "s,in", 1, 50e3)
    return 1e-6 / np.abs(volts).max()


@cache
def lifted(least_ohm):
    options = {"reduce": True, "max_order": 2, "extra_loss_db": 0.5, "ripple_db": 0.3}
    return autosynth.design(FALLING, least_impedance_ohm=least_ohm, **options, **DRIVEN)


def test_ngspice_confirms_the_recipe(ngspice, tmp_path, capsys):
    result = run_recipe("A driver from an amplifier", capsys)
    best = result["candidates"][0]
    hertz, volts = sweep(ngspice, tmp_path, [best["spice"], *BENCH], "out", 100, 5000)
    corner = 1j * hertz / 500
    shelf = (1 + corner * 10**0.15) / (1 + corner / 10**0.15)
    assert np.ptp(20 * np.log10(np.abs(volts * shelf))) / 2 <= 0.5
    assert least_ohms(ngspice, tmp_path, best["spice"]) >= 0.999 * 5.2
    assert best["parts"] <= 3
    assert {candidate["shape"] for candidate in result["candidates"]} <= {"series", "L", "T"}
    usual = {"R": (0.5, 50), "L": (5e-5, 2e-2), "C": (5e-7, 4.7e-4)}
    assert all(usual[c["kind"]][0] <= c["value"] <= usual[c["kind"]][1] for c in best["components"])


def test_the_amplifier_is_not_shorted_and_is_told_what_it_drives(ngspice, tmp_path):
    for candidate in lifted(None).candidates:
        ohms = least_ohms(ngspice, tmp_path, candidate.spice())
        assert ohms >= 0.999 * 5.2
        assert 5.2 * 10 ** (candidate.margins["least impedance"] / 20) == pytest.approx(
            ohms, rel=0.002
        )
    assert "With its load it presents at least" in str(lifted(None))


def test_a_check_fails_what_presents_too_little():
    best = autosynth.check(lifted(None), FALLING, least_impedance_ohm=50).best
    assert not best.meets_spec
    assert "under least_impedance_ohm" in best.notes[0]


@pytest.mark.parametrize(
    ("options", "z0", "least_ohm"),
    [
        ({}, 6.5, 5.2),
        ({"z0": 8, "least_impedance_ohm": 0}, 8, 0),
        ({"source": 1, "load": 32}, 32, 26),
        ({"source": 100, "load": 47e3}, 47e3, 600),
        ({"source": 1e3, "load": 47e3}, 47e3, 4e3),
        ({"source": 50, "load": 75}, 50, None),
        ({"return_loss_db": 10}, 50, None),
    ],
)
def test_only_an_amplifier_takes_its_scale_from_the_load(options, z0, least_ohm):
    spec = request_for(STEP, None, DRIVEN | options).spec
    assert (spec.z0, spec.least_impedance_ohm) == (z0, least_ohm)


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"load": "0"}, "The load is a short"),
        ({"load": "-4"}, "is not passive"),
        ({"load": 8, "least_impedance_ohm": 80}, "too little power .* under 10.0 dB"),
        ({"return_loss_db": None}, 'needs no match, give return_loss_db="none"'),
    ],
)
def test_what_no_passive_network_can_do_is_explained(options, why):
    with pytest.raises(autosynth.InputError, match=why):
        autosynth.design(STEP, max_order=1, **DRIVEN | options)
