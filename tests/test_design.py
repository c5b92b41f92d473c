"""The main job, judged by closed forms and by the definitions of its figures."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st
from skrf.media import DefinedGammaZ0

import autosynth
from autosynth import InputError, design
from catalog import NETWORKS, C, L, Network, R, identify

F = np.geomspace(1e6, 1e9, 121)
CABLE = (F, 12 * np.sqrt(F / 1e9))


def loss_db(candidate, frequency_hz):
    return -20 * np.log10(abs(candidate.circuit.transfer(frequency_hz)))


def complement(name, **elements):
    """A channel that this network flattens exactly."""
    network_db = identify(NETWORKS[name], elements, 50).loss_np(F) * 20 / np.log(10)
    return F, 40 - network_db


@pytest.fixture(scope="module")
def cable():
    return design(CABLE, max_order=4)


@pytest.mark.parametrize(
    ("name", "elements"),
    [
        ("1b", {"R11": 60, "C12": 2e-11}),
        ("2a", {"R11": 40, "L12": 3e-7}),
        ("5b", {"R11": 45, "L12": 1e-7, "C13": 5e-11}),
        ("7", {"R11": 30, "C12": 4e-10, "C13": 1e-11, "R14": 70}),
        ("8", {"L12": 4e-8, "C13": 1e-11, "R14": 70}),
        ("9", {"R11": 50, "L12": 2e-7, "C13": 2e-11, "R14": 80}),
        ("11", {"L11": 5e-8, "C12": 5e-12, "L13": 2e-6, "R14": 60}),
        ("12", {"L11": 3e-7, "C12": 4e-11, "C13": 1e-11, "R14": 60}),
    ],
)
def test_a_network_is_recovered_from_its_complement(name, elements):
    best = design(complement(name, **elements), max_order=NETWORKS[name].order).best
    assert best.structure == name
    assert best.ripple_db < 1e-4
    assert dict(best.sections[0].elements) == pytest.approx(elements, rel=1e-2)


def test_an_element_with_nothing_to_do_leaves_and_the_design_takes_the_smaller_name():
    result = design(complement("1b", R11=60, C12=2e-11), max_order=3)
    assert (result.best.structure, result.best.parts) == ("1b", 5)
    assert max(candidate.order for candidate in result.candidates) == 1


def test_every_element_of_every_candidate_does_something(cable):
    for candidate in cable.candidates:
        for section in (s for s in candidate.sections if len(s.elements) > 1):
            for name in section.elements:
                rest = {key: x for key, x in section.elements.items() if key != name}
                change = replace(section, elements=rest).loss_np(F) - section.loss_np(F)
                assert not np.allclose(change, change[0], rtol=0, atol=1e-4) or np.isinf(
                    change[0]
                ), (candidate.structure, name)


@settings(max_examples=8)
@given(st.integers(0, 2**32 - 1), st.sampled_from(["lattice", "bridged-t", "ladder"]))
def test_figures_and_constraints_hold_on_any_channel(seed, form):
    rng = np.random.default_rng(seed)
    f = 10 ** rng.uniform(0, 10) * np.linspace(rng.choice([0, 0.02, 0.7]), 1, 400)
    loss = np.polyval(rng.normal(0, 6, 4), f / f[-1]) + rng.normal(0, 0.05, f.size)
    limit_db = rng.uniform(0.3, 5)
    result = design(
        (f, loss), z0=10 ** rng.uniform(0, 3), extra_loss_db=limit_db, form=form, max_order=3
    )
    for candidate in result.candidates:
        corrected = loss + loss_db(candidate, f)
        assert candidate.ripple_db == pytest.approx(np.ptp(corrected) / 2, abs=1e-9)
        assert corrected.max() - loss.max() <= limit_db + 1e-6
        assert candidate.return_loss_db > 60
        assert all(s.minimum_phase and s.polarity > 0 for s in candidate.sections)


def test_without_limits_the_knee_is_first_and_the_rest_follow_by_ripple(cable):
    first, *rest = cable.candidates
    flattest = min(candidate.ripple_db for candidate in cable.candidates)
    assert first.ripple_db <= max(1.15 * flattest, flattest + 0.04)
    assert all(c.ripple_db > flattest + 0.04 for c in rest if c.parts < first.parts)
    assert all(a.ripple_db <= b.ripple_db for a, b in pairwise(rest))
    assert {candidate.order for candidate in cable.candidates} == {1, 2, 3, 4}


def test_with_a_limit_the_fewest_parts_that_meet_it_are_first(cable):
    result = design(CABLE, ripple_db=0.3)
    cheapest = min(c.parts for c in cable.candidates if c.ripple_db <= 0.3)
    assert result.best.meets_spec
    assert result.best.parts == cheapest
    assert max(candidate.order for candidate in result.candidates) <= result.best.order + 1
    assert all(c.meets_spec == (c.ripple_db <= 0.3) for c in result.candidates)


def test_a_limit_out_of_reach_gives_the_nearest_misses_and_the_reason():
    result = design(CABLE, ripple_db=0.05, max_order=2, floor=True)
    assert not result.best.meets_spec
    assert result.best.ripple_db == min(c.ripple_db for c in result.candidates)
    assert all(c.floor_db <= c.ripple_db for c in result.candidates)
    assert any("max_order" in note for note in result.notes)


def test_a_seed_from_the_linear_equations_passes_through_its_points():
    result = design(CABLE, max_order=1, starts="equations", refine="none", networks=["1b"])
    for candidate in (c for c in result.candidates if c.parts == 5):
        assert candidate.seed.method == "linear equations"
        assert candidate.seed.ripple_db == pytest.approx(candidate.ripple_db)
        at = np.array(candidate.seed.frequency_hz)
        assert np.ptp(12 * np.sqrt(at / 1e9) + loss_db(candidate, at)) < 0.01
    assert any(candidate.parts == 5 for candidate in result.candidates)


def test_each_step_of_refinement_gains():
    none, squares, minimax = (
        min(c.ripple_db for c in design(CABLE, max_order=3, refine=step).candidates)
        for step in ("none", "least-squares", "minimax")
    )
    assert none > squares > minimax


def test_one_seed_gives_one_result_for_any_number_of_jobs():
    assert (
        design(CABLE, max_order=4, jobs=1).to_json() == design(CABLE, max_order=4, jobs=2).to_json()
    )


def test_the_submarine_cable_is_flatter_than_zobels_design_for_less_loss():
    result = design("zobel-submarine", band=(0, 25), max_order=4, form="ladder")
    assert result.best.ripple_db < 4.27
    assert result.best.extra_loss_db <= 3


def test_no_resonance_chases_a_single_sample():
    f = np.linspace(1e8, 1e9, 101)
    loss = 3 * f / 1e9
    loss[50] -= 2
    for candidate in design((f, loss), max_order=3).candidates:
        for section in candidate.sections:
            for root in np.roots(section.polynomials[0][::-1]) / (2 * np.pi):
                if f[0] < root.imag < f[-1]:
                    assert -2 * root.real > 0.95 * (f[1] - f[0])


def test_sparse_data_are_flattened_between_the_samples_too():
    f = np.array([1e-3, 1e7, 1e8, 4e8, 1e9])
    result = design((f, 12 * np.sqrt(f / 1e9)), max_order=5)
    flattest = min(result.candidates, key=lambda candidate: candidate.deviation)
    assert np.ptp(CABLE[1] + loss_db(flattest, F)) / 2 < 0.1


def test_a_tilt_leaves_that_much_less_loss_at_the_top():
    best = design(CABLE, tilt_db=4, max_order=4).best
    corrected = CABLE[1] + loss_db(best, F)
    assert corrected[0] - corrected[-1] == pytest.approx(4, abs=2 * best.ripple_db + 1e-9)
    assert best.ripple_db < 0.2


def test_a_target_on_a_flat_channel_is_a_simulator():
    best = design((F, 0 * F), target=CABLE, max_order=3).best
    assert np.ptp(loss_db(best, F) - CABLE[1]) / 2 == pytest.approx(best.ripple_db)
    assert best.ripple_db < 0.3


def test_a_least_loss_outside_the_band_is_obeyed():
    result = design(CABLE, band=(1e6, 2e8), least_loss_db="12dB@600MHz:2GHz", max_order=4)
    for candidate in result.candidates:
        assert loss_db(candidate, np.linspace(6e8, 2e9, 999)).min() > 12 - 0.01
    assert result.best.ripple_db < 0.5


def test_several_measurements_are_fitted_for_the_worst():
    hot, cold = (F, 1.1 * CABLE[1] + 5), (F[::2], 0.9 * CABLE[1][::2])
    best = min(design([hot, cold], max_order=3).candidates, key=lambda c: c.ripple_db)
    each = [np.ptp(loss + loss_db(best, f)) / 2 for f, loss in (hot, cold)]
    assert best.ripple_db == pytest.approx(max(each))
    # They differ by a slope that no equalizer can remove from both.
    assert np.ptp(0.1 * CABLE[1]) / 2 <= best.ripple_db < 0.7


def test_the_search_keeps_to_the_range_of_part_values():
    ranges = {"L": (4e-9, 1e-7), "C": (2e-12, 1e-10), "R": (10, 1e3)}
    result = design(CABLE, max_order=3, part_range=ranges)
    for element in (e for c in result.candidates for e in c.circuit.elements):
        assert ranges[element.kind][0] <= element.value * (1 + 1e-9)
        assert element.value <= ranges[element.kind][1] * (1 + 1e-9)
    assert result.best.ripple_db < 0.6


def test_networks_can_be_chosen_and_left_out():
    held = design(CABLE, max_order=3, networks=["3b"])
    assert {s.network.name for c in held.candidates for s in c.sections} == {"3b"}
    kept = design(CABLE, max_order=3, exclude=["1b", "8"])
    assert not {s.network.name for c in kept.candidates for s in c.sections} & {"1b", "8"}
    with pytest.raises(InputError, match="leave no attenuating"):
        design(CABLE, networks=["14"])


def test_a_network_of_ones_own_needs_only_its_arm():
    arm = (R("R1") + (L("L1") | C("C1"))) | R("R2")
    own = Network("trap", arm, "a peak on a pedestal")
    values = {"R1": 20, "L1": 8e-8, "C1": 4e-11, "R2": 75}
    channel = F, 30 - identify(own, values, 50).loss_np(F) * 20 / np.log(10)
    best = design(channel, networks=[own], max_order=2, extra_loss_db=6).best
    assert best.structure == "trap"
    assert best.ripple_db < 1e-3


def test_a_flat_channel_is_said_to_need_nothing():
    assert any("without one" in note for note in design((F, 0 * F + 3), max_order=2).notes)


def test_constraints_that_nothing_obeys_are_an_error_with_ways_out():
    with pytest.raises(InputError, match="less least_loss_db"):
        design(CABLE, least_loss_db="40dB@500MHz:1GHz", max_order=2)


def test_compare_fits_each_named_structure_in_each_form_beside_the_searchs_best():
    result = autosynth.compare(CABLE, ["1b", "9+1b", "3b"], forms=["bridged-t", "lattice"])
    listed = [(c.structure, c.circuit.forms[0]) for c in result.candidates]
    assert {(s, f) for s in ("1b", "9+1b", "3b") for f in ("bridged-t", "lattice")} < set(listed)
    assert (design(CABLE, max_order=3).best.structure, "bridged-t") in listed
    searched = min(c.ripple_db for c in design(CABLE, max_order=1).candidates)
    for candidate in (c for c in result.candidates if c.order == 1):
        assert candidate.ripple_db == pytest.approx(searched, rel=0.005)


def test_compare_says_which_row_lost_elements_and_which_was_not_named():
    result = autosynth.compare("lmr-400:100m", "1b,8", form="lattice,bridged-t")
    ranks = {name: [c.rank for c in result.candidates if c.structure == name] for name in "78"}
    assert (len(ranks["7"]), len(ranks["8"]), len(result.candidates)) == (1, 2, 5)
    said = "\n".join(result.notes)
    assert f"Candidate {ranks['7'][0]} was not named" in said
    assert all(f"In candidate {rank}, Network 8" in said for rank in ranks["8"])
    assert "Candidate 1: Network 7, " in str(result)
    assert said.count("its order is 1, not 2") == 2


def test_compare_shows_how_to_list_structures():
    with pytest.raises(InputError, match=r"Write \['1b', '7'\]"):
        autosynth.compare(CABLE, "1b", "7")


@pytest.mark.parametrize(
    ("structure", "cause"), [("1b+99", "no network '99'"), ("14", "only phase")]
)
def test_compare_refuses_a_structure_that_it_cannot_fit(structure, cause):
    with pytest.raises(InputError, match=cause):
        autosynth.compare(CABLE, [structure])


def test_check_judges_the_same_circuits_on_another_measurement(cable):
    longer = F, 1.2 * CABLE[1]
    checked = autosynth.check(cable, longer, ripple_db=0.2)
    for old, new in zip(cable.candidates, checked.candidates, strict=True):
        assert new.spice() == old.spice()
        assert new.ripple_db == pytest.approx(np.ptp(longer[1] + loss_db(old, F)) / 2)
    assert not checked.best.meets_spec


def test_no_extra_loss_at_all_is_held_to_a_thousandth_of_a_decibel():
    result = design(CABLE, extra_loss_db=0, max_order=2)
    assert result.best.extra_loss_db <= 0.001
    assert any("0.001 dB" in note for note in result.notes)


def test_a_scikit_rf_network_goes_in_and_its_cascade_with_the_answer_is_as_reported():
    frequency = skrf.Frequency(10, 1000, 100, "MHz")
    gamma = np.sqrt(frequency.f / 1e9) + 2j * np.pi * frequency.f / 2e8
    line = DefinedGammaZ0(frequency, z0_port=50, z0=55, gamma=gamma).line(1, "m")
    best = design(line, max_order=2, series="E12").best
    cascade_db = (line ** best.to_network(line.f)).s_db[:, 1, 0]
    assert best.cascade_ripple_db == pytest.approx(np.ptp(cascade_db) / 2)


def test_pandas_frames_are_read_by_their_headings():
    frame = pd.DataFrame({"Frequency (MHz)": F / 1e6, "Gain (dB)": -CABLE[1]})
    result = design([frame, frame.set_index("Frequency (MHz)")], max_order=1)
    for channel in result.channels:
        assert channel.frequency_hz == pytest.approx(F)
        assert channel.loss_db == pytest.approx(CABLE[1])


@pytest.mark.parametrize("form", ["lattice", "bridged-t"])
def test_a_design_hardly_flatter_than_no_equalizer_is_not_listed(form):
    worst = max(c.ripple_db for c in design(CABLE, max_order=2, form=form).candidates)
    assert worst < 0.9 * np.ptp(CABLE[1]) / 2


def test_a_sharp_skirt_at_each_edge_of_the_band_gets_a_resonator_of_its_own():
    f = np.linspace(18.5e6, 22.8e6, 44)
    dips = [
        identify(
            NETWORKS["8"], {"L12": 2e-5, "C13": 1 / (2e-5 * (2 * np.pi * at) ** 2), "R14": 25}, 50
        )
        for at in (18.4e6, 22.9e6)
    ]
    loss = 20 - sum(dip.loss_np(f) for dip in dips) * 20 / np.log(10)
    for seed in range(3):
        assert design((f, loss), max_order=4, extra_loss_db=8, seed=seed).best.ripple_db < 0.01


def test_progress_never_goes_back():
    seen = []
    design(CABLE, max_order=2, time_s=0.2, progress=lambda done, text: seen.append(done))
    assert len(seen) > 3
    assert seen == sorted(seen)


def test_a_tight_limit_on_extra_loss_is_held_where_loss_would_buy_much_flatness():
    # A shelf of endless depth, with its corner placed to leave just 0.1 dB at the top of the band.
    channel = autosynth.read_channel("zobel-submarine")
    result = design(channel, band=(0.25, 25), extra_loss_db=0.1, max_order=1)
    f, loss = result.channel.frequency_hz, result.channel.loss_db
    by_hand = np.ptp(loss + 10 * np.log10(1 + (10**0.01 - 1) * (25 / f) ** 2)) / 2
    assert result.best.ripple_db < 1.01 * by_hand < 0.9 * np.ptp(loss) / 2
    assert result.best.extra_loss_db <= 0.1
