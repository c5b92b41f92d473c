"""Delay alone, and loss and delay together."""

import numpy as np
import pytest

import autosynth
from autosynth import InputError, design
from catalog import NETWORKS, identify

F = np.linspace(1e6, 1e8, 150)
PEAK = identify(NETWORKS["14"], {"L11": 2e-7, "C12": 6e-11}, 50)


def lacking(*sections, delay_s=5e-7):
    """A channel that these sections turn into flat loss and a pure delay."""
    loss_db = 30 - sum(section.loss_np(F) for section in sections) * 20 / np.log(10)
    lag = 2 * np.pi * F * delay_s - sum(section.phase_rad(F) for section in sections)
    return F, loss_db, -np.degrees(lag)


@pytest.mark.parametrize("delay", ["group", "phase"])
def test_an_all_pass_is_recovered_under_a_long_bulk_delay(delay):
    best = design(lacking(PEAK), flatten="delay", delay=delay, max_order=2).best
    assert best.structure == "14"
    assert dict(best.sections[0].elements) == pytest.approx(dict(PEAK.elements), rel=1e-3)
    assert best.delay_ripple_s < 1e-12


def test_delay_ripple_is_the_gradient_of_the_corrected_phase_and_loss_is_untouched():
    f = np.linspace(6e7, 8e7, 25)
    lag = 2 * np.pi * (f * 1e-7 + 3e-8 * (f - 7e7) ** 3 / 3e14)
    result = design((f, 0 * f, -np.degrees(lag)), flatten="delay", max_order=6)
    for candidate in result.candidates:
        transfer = candidate.circuit.transfer(f)
        delay = np.gradient(lag - np.unwrap(np.angle(transfer)), 2 * np.pi * f)
        assert candidate.delay_ripple_s == pytest.approx(np.ptp(delay) / 2)
        assert abs(transfer) == pytest.approx(1)
    assert result.best.delay_ripple_s < 0.1 * 15e-9


def test_a_non_minimum_phase_branch_wins_where_it_saves_an_all_pass():
    section = identify(NETWORKS["2a"], {"R11": 250, "L12": 4e-7}, 50)
    result = design(lacking(section), ripple_db=0.01, delay_ripple_s=1e-11, form="lattice")
    assert result.spec.flatten == "both"
    assert [(s.network.name, s.minimum_phase) for s in result.best.sections] == [("2a", False)]
    assert result.best.meets_spec


def test_an_unbalanced_joint_fit_uses_an_all_pass_instead():
    shelf = identify(NETWORKS["1b"], {"R11": 50, "C12": 1e-10}, 50)
    best = design(lacking(shelf, PEAK), ripple_db=0.01, delay_ripple_s=2e-11, max_order=3).best
    assert best.structure == "1b+14"
    assert best.deviation == pytest.approx(max(best.ripple_db / 0.01, best.delay_ripple_s / 2e-11))
    assert best.meets_spec


def test_a_section_fitted_for_phase_never_inverts_the_signal():
    inverting = identify(NETWORKS["1b"], {"R11": 250, "C12": 3e-11}, 50)
    f, loss_db, phase_deg = lacking(inverting)
    options = {"flatten": "both", "delay": "phase", "form": "lattice", "max_order": 1}
    best = design((f, loss_db, phase_deg - 180), **options).best
    assert best.structure == "1a"
    assert best.delay_ripple_s < 1e-12


def test_composite_all_pass_networks_can_be_named():
    channel = lacking(PEAK, identify(NETWORKS["13"], {"L11": 1e-7}, 50))
    result = autosynth.compare(channel, ["15", "16"], flatten="delay", form="lattice")
    named = {c.structure: c for c in result.candidates}
    assert named["15"].delay_ripple_s < 1e-11
    assert named["16"].sections[0].elements["L11p"] == pytest.approx(2e-7, rel=1e-2)


def test_a_channel_without_phase_is_refused_unless_minimum_phase_is_asked_for():
    channel = F, np.sqrt(F / 1e6)
    with pytest.raises(InputError, match="minimum_phase=True"):
        design(channel, flatten="both")
    assert design(channel, flatten="both", minimum_phase=True, max_order=1).best.delay_ripple_s > 0


def test_the_television_specification_of_1927_is_met_at_order_four_or_less(data):
    best = design(
        data / "bench/television_standin.csv",
        z0=600,
        extra_loss_db=4,
        delay="phase",
        form="lattice",
        ripple_db=1,
        delay_ripple_s=["500us@10Hz:400Hz", "10us@400Hz:20kHz"],
    ).best
    assert best.meets_spec
    assert best.order <= 4


def test_noise_in_the_delay_does_not_stop_a_joint_fit_from_flattening_the_loss():
    noise_deg = np.random.default_rng(0).normal(0, 3, F.size)
    f, loss_db, phase_deg = lacking(identify(NETWORKS["1b"], {"R11": 50, "C12": 1e-10}, 50))
    best = design((f, loss_db, phase_deg + noise_deg), flatten="both", max_order=2).best
    assert best.ripple_db < 0.2 * np.ptp(loss_db) / 2


def test_an_all_pass_among_ladders_is_said_to_be_a_bridged_t():
    result = design(lacking(PEAK), flatten="delay", form="ladder", max_order=2)
    assert result.best.circuit.forms == ("bridged-t",)
    assert any("no ladder form" in note for note in result.notes)


def test_a_lattice_that_loses_its_resistor_is_named_as_an_all_pass():
    channel = lacking(identify(NETWORKS["13"], {"L11": 2e-7}, 50))
    result = design(channel, flatten="both", form="lattice", max_order=2)
    assert result.best.structure == "13"
    for section in (s for c in result.candidates for s in c.sections):
        assert section.network.all_pass == (section.order == len(section.elements))
