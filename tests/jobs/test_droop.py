"""Delay equalizers whose own coils droop."""

from types import SimpleNamespace

import numpy as np
import pytest

import autosynth
from tests.jobs.bench import run_recipe, sweep

SMALL = {"z0": 75, "coil_q": 60, "ripple_db": 0.1, "max_order": 6}
PARABOLA = "parabolic-delay:20ns@52MHz:88MHz"


def test_ngspice_confirms_the_recipe(ngspice, tmp_path, capsys):
    best = SimpleNamespace(
        **run_recipe("A delay equalizer with lossy coils", capsys)["candidates"][0]
    )
    lines = [best.spice, "V1 s 0 AC 2", "RS s in 75", "X1 in out 0 equalizer", "RL out 0 75"]
    hertz, volts = sweep(ngspice, tmp_path, lines, "out", 52e6, 88e6)
    delay_s = -np.gradient(np.unwrap(np.angle(volts)), 2 * np.pi * hertz, edge_order=2)
    assert np.ptp(20 * np.log10(np.abs(volts))) / 2 <= 0.134
    assert np.ptp(delay_s + 40e-9 * ((hertz - 70e6) / 18e6) ** 2) / 2 <= 1.09e-9
    assert best.parts <= 26
    assert "RP1" in best.spice


@pytest.mark.parametrize("limit", [{}, {"delay_ripple_s": 2e-9}])
def test_flattening_the_delay_alone_still_holds_a_ripple_limit(limit):
    result = autosynth.design(PARABOLA, flatten="delay", **SMALL, **limit)
    assert result.best.meets_spec
    assert result.best.delay_ripple_s <= 2e-9
    assert not result.best.sections[0].network.all_pass
    assert max(candidate.order for candidate in result.candidates) <= SMALL["max_order"]


def test_only_the_networks_allowed_are_used():
    result = autosynth.design(PARABOLA, networks="14", delay_ripple_s=2e-9, **SMALL)
    assert {s.network.name for c in result.candidates for s in c.sections} == {"14"}
    assert not result.best.meets_spec


def test_without_a_ripple_limit_the_sections_stay_all_pass():
    result = autosynth.design(PARABOLA, z0=75, coil_q=60, delay_ripple_s=2e-9)
    assert all(s.network.all_pass for c in result.candidates for s in c.sections)
    assert result.spec.max_order == 8


def test_a_note_says_when_the_coils_take_all_the_extra_loss():
    options = SMALL | {"extra_loss_db": 0.8, "max_order": 4}
    result = autosynth.design(PARABOLA, delay_ripple_s=2e-9, **options)
    assert any("take all 0.8 dB of extra_loss_db" in note for note in result.notes)
