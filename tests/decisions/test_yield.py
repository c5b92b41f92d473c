"""Designs for a yield, against a Monte Carlo run of the test's own."""

import re
from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binomtest

import autosynth
from autosynth.cli import main
from autosynth.evaluate import confidence_interval

from .bench import cable, loss_db, measure, read_netlist, s_parameters

CABLE = tuple(column[::3] for column in cable())
USUAL = {"R": 0.01, "L": 0.05, "C": 0.05}
WIDE = {"R": 0.02, "L": 0.2, "C": 0.2}
TRIALS = 2000
ASKED = {"ripple_db": 0.77, "max_order": 2, "tolerance": USUAL}


def draw(candidate, tolerance, rng):
    names = [name for name, *_ in read_netlist(candidate.spice())[1] if name[1] != "P"]
    return {n: 1 + tolerance.get(n[0], 0) * rng.uniform(-1, 1, TRIALS) for n in names}


def passes(builds, ripple_db):
    return (
        (builds.ripple_db <= ripple_db)
        & (builds.extra_loss_db <= 3)
        & (builds.return_loss_db >= 20)
    )


def true_yield(candidate, tolerance=USUAL, ripple_db=ASKED["ripple_db"]):
    scale = draw(candidate, tolerance, np.random.default_rng(1928))
    return passes(measure(candidate, CABLE, scale), ripple_db).mean()


def notes_of(result):
    return " ".join(result.notes)


@pytest.fixture(scope="module")
def centred():
    return autosynth.design(CABLE, yield_share="95%", **ASKED)


@pytest.fixture(scope="module")
def missed():
    return autosynth.design(CABLE, yield_share="95%", **ASKED | {"tolerance": WIDE, "max_order": 1})


def test_centring_wins_the_builds_that_a_plain_design_loses(centred):
    plain = autosynth.design(CABLE, **ASKED)
    assert true_yield(plain.best) < 0.8
    assert true_yield(centred.best) > 0.94
    assert centred.best.parts == plain.best.parts
    assert "rank_by" not in notes_of(centred)


@pytest.mark.parametrize("more", [{}, {"reduce": True}, {"form": "lattice"}], ids=str)
def test_stock_values_keep_the_yield(more):
    best = autosynth.design(CABLE, yield_share=0.95, series="E24", coil_q=50, **ASKED, **more).best
    assert best.meets_spec
    assert true_yield(best) > 0.93
    assert best.spread.yield_share == pytest.approx(true_yield(best), abs=0.025)


def test_the_search_goes_past_a_design_that_meets_the_limit_only_nominally():
    limit_db = 1.01 * autosynth.design(CABLE, max_order=1).best.ripple_db
    asked = {"ripple_db": limit_db, "max_order": 3}
    assert autosynth.design(CABLE, **asked).best.order == 1
    result = autosynth.design(CABLE, yield_share=0.9, **asked)
    assert result.best.order > 1
    assert true_yield(result.best, ripple_db=limit_db) > 0.88
    assert result.best.parts == min(c.parts for c in result.candidates if c.meets_spec)
    assert "No `tolerance` was given" in notes_of(result)


def test_with_no_limit_the_yield_is_that_of_the_constraints():
    result = autosynth.design(CABLE, yield_share=0.95, max_order=1)
    assert true_yield(result.best, ripple_db=np.inf) > 0.94
    assert result.best.ripple_db < 1.1 * autosynth.design(CABLE, max_order=1).best.ripple_db
    assert "constraints alone" in notes_of(result)


def test_a_missed_yield_fails_and_its_advice_works(missed):
    best, notes = missed.best, notes_of(missed)
    assert not best.meets_spec
    assert best.margins["ripple"] > 0 > best.margins["yield"]
    assert set(re.search(r"in the way: (\w+), (\w+)", notes).groups()) == {"L1", "C1"}
    advised = re.search(r'With tolerance="(\S+)"', notes)[1]
    again = autosynth.design(CABLE, missed.spec, tolerance=advised)
    assert again.best.meets_spec
    assert autosynth.check(missed, CABLE, tolerance=advised).best.meets_spec
    assert true_yield(best, again.spec.tolerance) > 0.94


def test_a_limit_that_exact_parts_miss_gets_no_tolerance():
    notes = notes_of(autosynth.design(CABLE, yield_share=0.9, ripple_db=0.05, max_order=1))
    assert "even with exact parts" in notes
    assert "With tolerance=" not in notes


def test_check_holds_a_design_to_its_yield(centred, tmp_path):
    centred.save(tmp_path, report=False)
    assert autosynth.load(tmp_path / "result.json").best.spread == centred.best.spread
    np.savetxt(
        tmp_path / "c.csv", np.transpose(CABLE), delimiter=",", header="frequency_hz,loss_db"
    )
    command = ["check", str(tmp_path / "result.json"), str(tmp_path / "c.csv")]
    assert main(command) == 0
    assert main([*command, "--tolerance", "20%"]) == 1
    assert main([*command, "--tolerance", "20%", "--yield", "none"]) == 0


def test_trimming_comes_near_the_best_setting_of_each_build_and_never_beats_it(missed):
    best, tolerance = missed.best, {"R": 0.01, "L": 0.2, "C": 0.1}
    scale = {n: x[:500] for n, x in draw(best, tolerance, np.random.default_rng(1)).items()}
    turns = (measure(best, CABLE, scale | {"C1": turn}) for turn in np.linspace(0.8, 1.2, 21))
    patient = np.any([passes(builds, ASKED["ripple_db"]) for builds in turns], axis=0).mean()
    trimmed = autosynth.check(missed, CABLE, tolerance=tolerance, adjustable="C1=20%").best.spread
    assert trimmed.trimmed == ("C1",)
    assert true_yield(best, tolerance | {"C": 0}) < trimmed.yield_share < patient + 0.06
    assert trimmed.yield_share > patient - 0.08


def test_an_adjustable_part_that_is_not_there_gets_a_note(centred):
    assert "no L7 to adjust" in notes_of(autosynth.check(centred, CABLE, adjustable="L7"))


def test_compare_centres_each_structure():
    result = autosynth.compare(CABLE, ["1b", "7"], yield_share=0.95, **ASKED)
    assert min(true_yield(candidate) for candidate in result.candidates) > 0.93


def test_a_batch_gives_the_yield(tmp_path):
    options = {"band": "50MHz:1GHz", "ripple_db": 0.5, "max_order": 1, "yield_share": 0.95}
    rows = autosynth.design_many(["lmr-400:50m", "lmr-400:110m"], tmp_path, jobs=1, **options)
    assert [(row.status, row.yield_share >= 0.95) for row in rows] == [
        ("ok", True),
        ("unmet", False),
    ]


def test_the_yield_of_a_family_is_that_of_whole_sets_at_every_setting():
    (frequency_hz, step_db), limit_db = (column[::3] for column in cable(2.0)), 0.43
    family = autosynth.family(
        (frequency_hz, step_db), members=2, ripple_db=limit_db, yield_share=0.8, max_order=1
    )
    rng, good, chains = np.random.default_rng(7), np.ones(TRIALS, dtype=bool), []
    for member, size in zip(family.members, family.sizes, strict=True):
        scale = draw(member, USUAL, rng)
        good &= passes(measure(member, (frequency_hz, size * step_db), scale), np.inf)
        (s11, s12), (s21, s22) = np.moveaxis(
            s_parameters(member.spice(), frequency_hz, scale), (-2, -1), (0, 1)
        )
        chain = np.array([[s11**0, -s22], [s11, s12 * s21 - s11 * s22]]) / s21
        chains.append(np.moveaxis(chain, (0, 1), (-2, -1)))
    for setting in family.settings:
        tandem = reduce(np.matmul, (chains[i] for i in setting.members))
        corrected_db = setting.steps * step_db - loss_db(tandem[..., 0, 0])
        good &= np.ptp(corrected_db, axis=-1) / 2 <= limit_db
    assert 0.5 < good.mean() < 0.999
    assert family.yield_share == pytest.approx(good.mean(), abs=0.04)
    assert family.meets_spec == (family.yield_share >= 0.8)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(1, 5000), st.floats(0, 1))
def test_the_interval_is_wilsons(trials, share):
    passed = round(share * trials)
    expected = binomtest(passed, trials).proportion_ci(method="wilson")
    assert confidence_interval(passed / trials, trials) == pytest.approx(tuple(expected), abs=1e-4)


@pytest.mark.parametrize(
    "bad",
    [{"yield_share": "100%"}, {"yield_share": 95}, {"adjustable": "Q1"}, {"adjustable": "L=200%"}],
)
def test_nonsense_is_refused(bad):
    with pytest.raises(autosynth.InputError, match=r"^(yield_share|adjustable):"):
        autosynth.design(CABLE, **bad)
