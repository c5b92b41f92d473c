"""The spread of builds, against a Monte Carlo run of the test's own."""

import html
import re

import numpy as np
import pytest

import autosynth

from .bench import cable, measure, read_netlist

CABLE = tuple(column[::3] for column in cable())
TRIALS = 4000
# Four standard errors of the difference between two shares of so many trials.
SAMPLING = 4 * np.sqrt(2 * 0.25 / TRIALS)
# So far off that ripple alone fails a build.
LOOSE = {"extra_loss_db": 20, "return_loss_db": 3}
TOLERANCES = {
    "by kind": {"R": 0.02, "L": 0.1, "C": 0.05},
    "capacitors alone": {"C": 0.1},
    "resistors alone": {"R": 0.05},
}


@pytest.fixture(scope="module", params=["bridged-t", "lattice"])
def shelf(request):
    return autosynth.design(CABLE, max_order=1, form=request.param)


def names(candidate):
    return [name for name, *_ in read_netlist(candidate.spice())[1]]


def build(candidate, tolerance):
    """Each part on its own, evenly within its tolerance."""
    rng = np.random.default_rng(1928)
    scale = {n: 1 + tolerance.get(n[0], 0) * rng.uniform(-1, 1, TRIALS) for n in names(candidate)}
    return measure(candidate, CABLE, scale)


def spread_of(result, **options):
    return autosynth.check(result, CABLE, **{"trials": TRIALS, **LOOSE, **options}).best.spread


def assert_percentiles(quoted, builds, shares):
    for figure, share in zip(quoted, shares, strict=True):
        error = 4 * np.sqrt(share * (1 - share) * (1 / TRIALS + 1 / 1000))
        assert np.mean(builds <= figure) == pytest.approx(share, abs=error)


@pytest.mark.parametrize("case", TOLERANCES)
def test_the_percentiles_are_the_5th_50th_and_95th_of_even_independent_draws(shelf, case):
    spread, builds = (
        spread_of(shelf, tolerance=TOLERANCES[case]),
        build(shelf.best, TOLERANCES[case]),
    )
    assert_percentiles(spread.ripple_db, builds.ripple_db, (0.05, 0.5, 0.95))
    assert_percentiles(spread.return_loss_db, builds.return_loss_db, (0.05, 0.5, 0.95))
    change_db = builds.corrected_db - measure(shelf.best, CABLE).corrected_db
    envelope = spread.loss_change_db
    middle = len(envelope.frequency_hz) // 2
    column = np.abs(CABLE[0] - envelope.frequency_hz[middle]).argmin()
    edges = envelope.low[middle], envelope.high[middle]
    assert_percentiles(edges, change_db[:, column], (0.05, 0.95))


@pytest.mark.parametrize("share", [0.25, 0.8])
def test_the_yield_is_the_share_of_builds_within_the_limit(shelf, share):
    tolerance = TOLERANCES["by kind"]
    limit_db = float(np.quantile(build(shelf.best, tolerance).ripple_db, share))
    spread = spread_of(shelf, tolerance=tolerance, ripple_db=limit_db)
    assert spread.yield_share == pytest.approx(share, abs=SAMPLING)


def test_the_matched_share_is_that_which_holds_the_return_loss(shelf):
    tolerance = TOLERANCES["by kind"]
    least_db = float(np.quantile(build(shelf.best, tolerance).return_loss_db, 0.3))
    spread = spread_of(shelf, tolerance=tolerance, return_loss_db=least_db)
    assert spread.matched_share == pytest.approx(0.7, abs=SAMPLING)


def test_a_sensitivity_is_the_worse_end_of_one_part_and_the_worst_is_first(shelf):
    tolerance, best = {"R": 0.02, "C": 0.1}, shelf.best
    nominal_db = measure(best, CABLE).ripple_db
    expected = {
        name: measure(best, CABLE, {name: 1 + tolerance[name[0]] * np.array([-1, 0, 1])})
        for name in names(best)
        if name[0] in tolerance
    }
    quoted = {s.name: s.ripple_db for s in spread_of(shelf, tolerance=tolerance).sensitivities}
    rises = {name: figures.ripple_db.max() - nominal_db for name, figures in expected.items()}
    assert quoted == pytest.approx(rises, abs=1e-6)
    assert list(quoted.values()) == pytest.approx(sorted(rises.values(), reverse=True), abs=1e-6)


def test_one_tolerance_serves_every_kind_over_1000_repeatable_trials(shelf):
    first, again = (autosynth.check(shelf, CABLE, tolerance="2%").best.spread for _ in range(2))
    assert (first.tolerance, first.trials) == ({"R": 0.02, "L": 0.02, "C": 0.02}, 1000)
    assert not first.assumed
    assert first.ripple_db == again.ripple_db


def test_a_single_trial_is_a_single_build(shelf):
    low, _, high = spread_of(shelf, tolerance="5%", trials=1).ripple_db
    assert low == high


def test_a_report_assumes_1_percent_resistors_and_5_percent_coils_and_capacitors():
    result = autosynth.design(CABLE, max_order=1)
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", result.report())).split())
    assert "R ±1%, L ±5%, C ±5%" in text
    highest_db = float(re.search(r"95th ±([\d.]+) dB", text)[1])
    builds = build(result.best, {"R": 0.01, "L": 0.05, "C": 0.05})
    assert_percentiles([highest_db], builds.ripple_db, [0.95])
