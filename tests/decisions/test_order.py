"""The knee's thresholds and tie-break, on figures set by the test; and the advice that follows."""

from dataclasses import replace

import numpy as np
import pytest

import autosynth
from autosynth.circuit import assemble
from autosynth.jobs import request_for
from autosynth.jobs.ranking._order import put_in_order
from tests.decisions.bench import cable
from tests.export.samples import result_of, section

REQUEST = request_for(cable(), None, {})
SMALL = result_of([section("1b")]).best
LARGE = result_of([section("1b"), section("8")]).best


def first_of(*pairs, request=REQUEST):
    """Which of (candidate, ripple) comes first."""
    fit_errors = {replace(c, meets_spec=True, deviation=db, ripple_db=db): db for c, db in pairs}
    candidates, _ = put_in_order(fit_errors, request.requirements, request.spec)
    return [db for _, db in pairs].index(candidates[0].ripple_db)


@pytest.mark.parametrize(
    ("flattest_db", "cheaper_db", "cheaper_wins"),
    [(1.0, 1.14, True), (1.0, 1.16, False), (0.01, 0.049, True), (0.01, 0.051, False)],
)
def test_the_knee_is_within_15_per_cent_or_four_hundredths(flattest_db, cheaper_db, cheaper_wins):
    assert first_of((LARGE, flattest_db), (SMALL, cheaper_db)) == cheaper_wins


@pytest.mark.parametrize(("narrower_db", "narrower_wins"), [(1.02, True), (1.04, False)])
def test_within_3_per_cent_the_narrower_spread_of_values_wins(narrower_db, narrower_wins):
    wide = replace(SMALL, circuit=assemble([section("1b", ohms=2.0)], "bridged-t"))
    assert first_of((wide, 1.0), (SMALL, narrower_db)) == narrower_wins


@pytest.mark.parametrize(("series", "advised"), [(None, True), ("E24", False)])
def test_only_an_exact_design_is_advised_from_the_floor(series, advised):
    result = autosynth.design(cable(), max_order=1, ripple_db=0.1, floor=True, series=series)
    assert any("floor" in note and "no effect" not in note for note in result.notes) == advised


def test_misses_of_a_limit_on_what_is_not_flattened_go_by_that_limit():
    request = request_for("lmr-400:10m", None, {"flatten": "loss", "delay_ripple_s": 1e-12})
    flatter, nearer = (replace(SMALL, meets_spec=False, deviation=share) for share in (3.0, 2.0))
    candidates, _ = put_in_order({flatter: 0.1, nearer: 0.5}, request.requirements, request.spec)
    assert [candidate.deviation for candidate in candidates] == [2.0, 3.0]


@pytest.mark.parametrize(("share_of_the_job", "buildable_wins"), [(0.8, True), (0.7, False)])
def test_with_no_limit_one_that_can_be_built_goes_first_if_it_does_three_quarters_of_the_job(
    share_of_the_job, buildable_wins
):
    bare_db = np.ptp(REQUEST.channels[0].loss_db) / 2
    unsold = replace(SMALL, buildable=False)
    assert first_of((unsold, 0.0), (LARGE, (1 - share_of_the_job) * bare_db)) == buildable_wins


@pytest.mark.parametrize(("band", "cheaper_wins"), [("100Hz:20kHz", True), ("100Hz:80kHz", False)])
def test_for_a_loudspeaker_the_knee_is_within_a_quarter_of_a_decibel(band, cheaper_wins):
    asked = {"band": band, "source": 0, "load": 8, "return_loss_db": "none"}
    request = request_for("shelf:6dB@500Hz", None, asked)
    assert first_of((LARGE, 0.1), (SMALL, 0.33), request=request) == cheaper_wins
