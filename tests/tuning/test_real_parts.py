import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import autosynth
from autosynth.base.errors import InputError
from autosynth.circuit import with_values
from autosynth.export import schematic
from autosynth.parts import SERIES, Parasitics
from autosynth.spec.specification import Limit
from tests.tuning.samples import (
    COUPLED,
    DIP,
    FIRST_ORDER,
    FORMS,
    SHELF,
    UNCOUPLED,
    figures,
    figures_of_transfer,
    realize,
    section,
    simulate,
    undone_by,
)

E6 = (1.0, 1.5, 2.2, 3.3, 4.7, 6.8)
E12 = (*E6, 1.2, 1.8, 2.7, 3.9, 5.6, 8.2)
E24 = (*E12, 1.1, 1.3, 1.6, 2.0, 2.4, 3.0, 3.6, 4.3, 5.1, 6.2, 7.5, 9.1)


def every(series):
    return dict.fromkeys("RLC", series)


def digits(element):
    return float(f"{element.value:.14e}".split("e")[0])


def rounded(circuit, mantissas):
    offer = np.array([m * 10.0**power for m in mantissas for power in range(-15, 7)])
    nearest = {e.name: offer[np.abs(np.log(offer / e.value)).argmin()] for e in circuit.elements}
    return with_values(circuit, nearest)


def assert_obeys(built, requirements, spec):
    assert figures(built, requirements).extra_loss_db <= spec.extra_loss_db
    assert built.return_loss_db(requirements.band_hz) >= spec.return_loss_db


def test_the_series_are_those_of_the_standard():
    assert {name: len(values) for name, values in SERIES.items()} == {
        f"E{count}": count for count in (6, 12, 24, 48, 96, 192)
    }
    assert SERIES["E96"][:6] == (100, 102, 105, 107, 110, 113)
    assert SERIES["E48"][-3:] == (866, 909, 953)
    assert {499, 920, 988} <= set(SERIES["E192"])


@pytest.mark.parametrize("options", [{}, {"part_range": {"R": (1.0, 1e3)}}])
def test_a_circuit_that_is_already_as_asked_comes_back_itself(options):
    circuit, requirements, spec = undone_by([SHELF, DIP], **options)
    assert realize(circuit, requirements, spec) is circuit


@pytest.mark.parametrize("form", FORMS)
def test_the_search_is_far_flatter_than_rounding(form):
    circuit, requirements, spec = undone_by([SHELF, DIP], form=form, series=every("E12"))
    built = realize(circuit, requirements, spec)
    assert {digits(element) for element in built.elements} <= set(E12)
    assert (
        figures(built, requirements).ripple_db
        < figures(rounded(circuit, E12), requirements).ripple_db / 2
    )
    assert_obeys(built, requirements, spec)


def test_it_finds_the_best_of_all_settings_of_a_small_circuit():
    circuit, requirements, spec = undone_by([SHELF], form="ladder", series=every("E6"), points=40)
    # The ladder is R1 + L1 across the input, then R2 ∥ C1 in series with the load.
    offer = np.array([m * 10.0**power for m in E6 for power in range(-14, 5)])
    axes = [offer[np.abs(np.log(offer / e.value)) < 1.7] for e in circuit.elements]
    grid = dict(zip((e.name for e in circuit.elements), np.meshgrid(*axes), strict=True))
    r1, l1, r2, c1 = (grid[name].reshape(-1, 1) for name in ("R1", "L1", "R2", "C1"))
    s = 1j * math.tau * requirements.frequency_hz
    through = 50 + 1 / (1 / r2 + s * c1)
    seen = 1 / (1 / (r1 + s * l1) + 1 / through)
    reflection = (seen - 50) / (seen + 50)
    each = figures_of_transfer((1 + reflection) * 50 / through, requirements)
    allowed = each.obeys_constraints & (np.abs(reflection).max(axis=1) <= 0.1)
    found = figures(realize(circuit, requirements, spec), requirements).ripple_db
    assert found == pytest.approx(each.ripple_db[allowed].min(), abs=2e-3)


@settings(max_examples=8)
@given(st.integers(0, 2**32), st.sampled_from([14.0, 20.0, 26.0]), st.floats(2.6, 4))
def test_the_constraints_hold_for_any_seed(seed, return_loss_db, extra_loss_db):
    circuit, requirements, spec = undone_by(
        [SHELF, DIP],
        series=every("E24"),
        coil_q=50.0,
        seed=seed,
        return_loss_db=return_loss_db,
        extra_loss_db=extra_loss_db,
    )
    built = realize(circuit, requirements, spec)
    assert_obeys(built, requirements, spec)
    assert figures(built, requirements).ripple_db < 0.15


def test_one_seed_gives_one_circuit():
    problem = undone_by([SHELF, DIP], series=every("E24"), seed=7)
    assert realize(*problem) == realize(*problem)


def test_each_kind_keeps_to_its_own_series_list_or_freedom():
    coils = (3.3e-9, 8.7e-9, 9.5e-9, 1.9e-8, 3.9e-8, 5.6e-8)
    circuit, requirements, spec = undone_by([SHELF, DIP], series={"R": "E6"}, stock={"L": coils})
    built = realize(circuit, requirements, spec)
    assert {digits(e) for e in built.elements if e.kind == "R"} <= set(E6)
    assert {e.value for e in built.elements if e.kind == "L"} <= set(coils)
    assert {digits(e) for e in built.elements if e.kind == "C"}.isdisjoint(E24)
    assert figures(built, requirements).ripple_db < 0.3


@pytest.mark.parametrize("form", ["lattice", "balanced-bridged-t"])
@pytest.mark.parametrize("two_parts", [False, True])
def test_mirror_images_stay_equal(form, two_parts):
    problem = undone_by([DIP], form=form, series=every("E6"), coil_q=40.0, two_parts=two_parts)
    (stage,) = realize(*problem).stages
    values = {frozenset(b.a + b.b): [e.value for e in b.arm.elements] for b in stage.branches}
    mirror = dict(zip("ijopmn", "jiponm", strict=True))
    assert values == {frozenset(map(mirror.get, ends)): arm for ends, arm in values.items()}


def test_a_refit_makes_up_for_parasitics_and_ngspice_confirms_it(ngspice, tmp_path):
    circuit, requirements, spec = undone_by(
        [SHELF, DIP], coil_q=30.0, coil_resonance_hz=4e9, capacitor_q=200.0, lead_inductance_h=3e-10
    )
    built = realize(circuit, requirements, spec)
    assert built.parasitics == Parasitics(
        coil_q=30,
        coil_q_hz=7e8,
        coil_resonance_hz=4e9,
        capacitor_q=200,
        capacitor_q_hz=7e8,
        lead_inductance_h=3e-10,
    )
    spoilt = figures(replace(circuit, parasitics=built.parasitics), requirements).ripple_db
    hz, *parts = simulate(ngspice, tmp_path, built, "ac 2", "ac lin 300 1e7 7e8")
    corrected = np.abs(parts[2] + 1j * parts[3]) / np.abs(circuit.transfer(hz))
    assert np.ptp(20 * np.log10(corrected)) / 2 < spoilt / 10
    assert np.abs(parts[0] + 1j * parts[1] - 1).max() < 0.1001


@pytest.mark.parametrize("series", [{}, every("E24")])
def test_values_are_brought_within_their_range(series):
    circuit, requirements, spec = undone_by(
        [SHELF, DIP], part_range={"C": (2.5e-12, 2e-11)}, series=series
    )
    built = realize(circuit, requirements, spec)
    for one, inside in ((circuit, False), (built, True)):
        assert all(2.5e-12 <= e.value <= 2e-11 for e in one.elements if e.kind == "C") is inside
    assert figures(built, requirements).ripple_db < 0.3
    assert_obeys(built, requirements, spec)


def test_a_value_at_the_end_of_its_range_is_not_rounded_past_it():
    ranges = {"R": (20, 300), "L": (1e-8, 1e-6), "C": (3e-12, 1e-9)}
    result = autosynth.design("lmr-400:100m", band=(1e7, 1e9), max_order=2, part_range=ranges)
    for element in (e for candidate in result.candidates for e in candidate.circuit.elements):
        low, high = ranges[element.kind]
        assert low <= element.value <= high


def test_two_parts_for_a_value_are_flatter_and_count_as_two():
    circuit, requirements, spec = undone_by([SHELF], series=every("E6"))
    single, paired = (
        realize(circuit, requirements, replace(spec, two_parts=x)) for x in (False, True)
    )
    assert {digits(element) for element in paired.elements} <= set(E6)
    assert single.part_count < paired.part_count == len(paired.parts)
    assert figures(paired, requirements).ripple_db < figures(single, requirements).ripple_db / 2


def test_no_second_part_is_spent_once_the_limit_is_met():
    problem = undone_by([SHELF], series=every("E6"), two_parts=True, ripple_db=(Limit(1.0),))
    assert realize(*problem).part_count == 5


@pytest.mark.parametrize("form", FORMS)
def test_a_part_that_does_nothing_is_taken_out(form):
    # R11 is under a thousandth of the reactances beside it.
    sharp = section("8", R11=0.002, L12=1.9e-8, C13=1e-12, R14=53.0)
    circuit, requirements, spec = undone_by(
        [sharp], form=form, series=every("E24"), extra_loss_db=9.0
    )
    built = realize(circuit, requirements, spec)
    assert built.part_count <= circuit.part_count - (4 if form == "lattice" else 2)
    assert all(1 < e.value < 1e4 for e in built.elements if e.kind == "R")
    assert figures(built, requirements).ripple_db < 0.1


@pytest.mark.parametrize("form", FORMS)
def test_a_shunt_branch_that_does_nothing_is_opened(form, ngspice, tmp_path):
    circuit, requirements, spec = undone_by(
        [SHELF], form=form, series=every("E24"), return_loss_db=3.0, extra_loss_db=9.0
    )
    shunts = {"mg", "mn", "ig", "ip", "jo"}
    arms = [b.arm for b in circuit.stages[0].branches if b.a + b.b in shunts]
    idle = with_values(circuit, {e.name: e.value * 1e6 for arm in arms for e in arm.elements})
    built = realize(idle, requirements, spec)
    assert not shunts & {branch.a + branch.b for branch in built.stages[0].branches}
    assert "<svg" in schematic(built)
    hz, _, _, *out = simulate(ngspice, tmp_path, built, "AC 2", "ac dec 5 1e7 7e8")
    assert out[0] + 1j * out[1] == pytest.approx(built.transfer(hz), abs=1e-6)


@pytest.mark.parametrize("series", [{}, every("E24")])
@pytest.mark.parametrize("offset_db", [0.0, 0.5])
def test_a_pinned_level_is_held_and_not_only_the_shape(series, offset_db):
    padded = section("3b", R11=30.0, C12=4e-11, R13=12.0)
    circuit, requirements, spec = undone_by([padded], series=series, coil_q=40.0)
    loss, *others = requirements.curves
    requirements = replace(requirements, curves=(replace(loss, level=30 + offset_db), *others))
    hz = requirements.frequency_hz
    added = padded.transfer(hz) / realize(circuit, requirements, spec).transfer(hz)
    assert 20 * np.log10(abs(added)) == pytest.approx(offset_db, abs=0.05)


@pytest.mark.parametrize("form", ["bridged-t", "lattice"])
@pytest.mark.parametrize("delay", ["group", "phase"])
def test_all_pass_sections_are_fitted_for_delay(form, delay):
    circuit, requirements, spec = undone_by(
        [COUPLED, FIRST_ORDER, UNCOUPLED],
        form=form,
        flatten="delay",
        delay=delay,
        series=every("E24"),
    )
    built = realize(circuit, requirements, spec)
    plain = figures(rounded(circuit, E24), requirements).delay_ripple_s
    assert figures(built, requirements).delay_ripple_s < plain / 1.5
    assert_obeys(built, requirements, spec)
    values = {element.name: element.value for element in built.elements}
    assert all(values[c.first] == values[c.second] and 0 < c.k <= 1 for c in built.couplings)


def test_a_long_noisy_sweep_is_held_at_every_sample():
    circuit, requirements, spec = undone_by([SHELF, DIP], points=30_000, series=every("E24"))
    loss, *others = requirements.curves
    noisy = loss.channel + np.random.default_rng(1).uniform(-0.2, 0.2, loss.channel.size)
    requirements = replace(
        requirements, curves=(replace(loss, channel=noisy, ceiling=30.1), *others)
    )
    judged = figures(realize(circuit, requirements, spec), requirements)
    assert judged.obeys_constraints
    assert judged.ripple_db < 0.3


@pytest.mark.parametrize(
    "options",
    [{"series": every("E6"), "return_loss_db": 50.0}, {"stock": {"R": (10.0,), "C": (1e-12,)}}],
)
def test_constraints_that_cannot_be_held_give_none(options):
    assert realize(*undone_by([SHELF], **options)) is None


def test_a_range_with_no_stock_value_in_it_is_refused():
    with pytest.raises(InputError, match="No stock value of R lies from 50 Ω to 60 Ω"):
        realize(*undone_by([SHELF], series=every("E6"), part_range={"R": (50.0, 60.0)}))


@pytest.mark.parametrize("name", ["lmr400_100m", "rg58_50m_five_decades", "catv_22db"])
def test_e24_and_a_q_of_50_come_within_a_tenth_of_a_db_of_the_best_exact_design(data, name):
    case = json.loads((data / "bench/cases.json").read_text())[name]
    words = case["options"].split()
    options = dict(zip(words[::2], words[1::2], strict=True))
    result = autosynth.design(
        data / case["file"],
        band=options["--band"],
        z0=options["--z0"],
        extra_loss_db=options["--extra-loss"],
        max_order=3,
        form="bridged-t",
        series="E24",
        coil_q=50,
    )
    assert result.best.ripple_db <= case["best_known_db"]["bridged-t"][2] + 0.1
    assert result.best.return_loss_db >= 20
