"""Limits, constraints and their defaults, against an independent analysis of each netlist."""

import numpy as np
import pytest

import autosynth
from autosynth import InputError, Limit

from .bench import FREQUENCY_HZ, cable, count_parts, loss_db, measure, s_parameters

CABLE = cable()
ROUNDING_DB = 1e-6
STOP = Limit(10, (4e8, 8e8))
LOSSY = {"coil_q": 20, "capacitor_q": 100, "lead_inductance_h": 8e-9, "coil_resonance_hz": 6e8}
BUILDS = {
    "exact": {},
    "unrefined": {"refine": "none"},
    "least squares": {"refine": "least-squares"},
    "coarse stock": {"series": "E6"},
    "two parts": {"series": "E6", "two_parts": True},
    "lossy": LOSSY,
    "lossy stock": {"series": "E12", **LOSSY},
    "ladder": {"series": "E12", "form": "ladder"},
    "lattice": {"series": "E12", "form": "lattice"},
}


@pytest.mark.parametrize(("extra_db", "return_db"), [(0.3, 24), (2, 14)])
@pytest.mark.parametrize("build", BUILDS)
def test_every_candidate_obeys_the_constraints_and_is_quoted_truly(build, extra_db, return_db):
    result = autosynth.design(
        CABLE, max_order=2, extra_loss_db=extra_db, return_loss_db=return_db, **BUILDS[build]
    )
    for candidate in result.candidates:
        measured = measure(candidate, CABLE)
        assert measured.extra_loss_db <= extra_db + ROUNDING_DB
        assert measured.return_loss_db >= return_db - ROUNDING_DB
        assert candidate.parts == count_parts(candidate)
        assert candidate.ripple_db == pytest.approx(measured.ripple_db, abs=ROUNDING_DB)
        assert candidate.extra_loss_db == pytest.approx(measured.extra_loss_db, abs=ROUNDING_DB)
        assert candidate.return_loss_db == pytest.approx(min(measured.return_loss_db, 120))


@pytest.mark.parametrize("build", ["exact", "lossy stock"])
def test_every_candidate_has_the_least_loss_asked_for(build):
    result = autosynth.design(CABLE, max_order=2, least_loss_db=STOP, **BUILDS[build])
    for candidate in result.candidates:
        through = s_parameters(candidate.spice(), np.linspace(*STOP.band, 41))[:, 1, 0]
        assert loss_db(through).min() >= STOP.value - 0.01
        assert measure(candidate, CABLE).extra_loss_db <= 3 + ROUNDING_DB


def test_an_all_pass_is_not_listed_where_a_least_loss_is_asked_for():
    """A fit of delay never looks at loss, which leaves this to the last check."""
    channel = (*CABLE, -60 * (FREQUENCY_HZ / 1e8) ** 2)
    assert autosynth.design(channel, flatten="delay", max_order=1).best.structure == "13"
    with pytest.raises(InputError, match=r"least.loss"):
        autosynth.design(channel, flatten="delay", max_order=1, least_loss_db=STOP)


@pytest.mark.parametrize(
    "impossible",
    [
        pytest.param({"least_loss_db": "10dB@90MHz:100MHz"}, id="least loss over extra loss"),
        pytest.param({"return_loss_db": 80, **LOSSY}, id="return loss with parasitics"),
        pytest.param({"return_loss_db": 125}, id="return loss past an exact match"),
    ],
)
def test_constraints_that_nothing_obeys_are_refused(impossible):
    with pytest.raises(InputError, match="constraints"):
        autosynth.design(CABLE, max_order=1, **impossible)
    with pytest.raises(InputError, match="constraints"):
        autosynth.compare(CABLE, ["1b"], **impossible)


def test_by_default_a_fit_may_spend_3_db_of_extra_loss():
    best = autosynth.design(CABLE, max_order=2).best
    assert measure(best, CABLE).extra_loss_db == pytest.approx(3, abs=0.01)


def test_by_default_a_fit_may_spend_return_loss_down_to_20_db():
    result = autosynth.design(CABLE, max_order=2, **LOSSY)
    assert result.spec.return_loss_db == 20
    assert 20 <= min(measure(c, CABLE).return_loss_db for c in result.candidates) < 21


def test_by_default_loss_is_flattened_at_50_ohms_by_exact_bridged_ts_up_to_order_6():
    result = autosynth.design(cable(30))
    spec = result.spec
    assert (spec.flatten, spec.z0, spec.max_order, spec.band) == ("loss", 50, 6, ((1e6, 1e8),))
    assert {form for c in result.candidates for form in c.circuit.forms} == {"bridged-t"}
    assert all(c.spread is None and c.meets_spec for c in result.candidates)


@pytest.fixture(scope="module")
def shelf():
    return autosynth.design(CABLE, max_order=1)


@pytest.mark.parametrize(("share", "meets"), [(1.001, True), (0.999, False)])
def test_a_ripple_limit_has_no_slack(shelf, share, meets):
    limit_db = share * float(measure(shelf.best, CABLE).ripple_db)
    assert autosynth.check(shelf, CABLE, ripple_db=limit_db).best.meets_spec is meets


@pytest.mark.parametrize(("share", "meets"), [(1.02, True), (0.98, False)])
def test_a_delay_limit_has_no_slack(shelf, share, meets):
    omega = 2 * np.pi * FREQUENCY_HZ
    phase_rad = -omega * 20e-9 - (omega * 2e-9) ** 2
    through = s_parameters(shelf.best.spice(), FREQUENCY_HZ)[:, 1, 0]
    ripple_s = np.ptp(np.gradient(phase_rad + np.unwrap(np.angle(through)), omega)) / 2
    channel = (*CABLE, np.degrees(phase_rad))
    best = autosynth.check(shelf, channel, delay_ripple_s=share * ripple_s).best
    assert best.delay_ripple_s == pytest.approx(ripple_s, rel=0.01)
    assert best.meets_spec is meets


def test_the_tightest_step_of_a_mask_decides(shelf):
    inner_db = np.ptp(measure(shelf.best, CABLE).corrected_db[39:80]) / 2
    for share, meets in [(1.01, True), (0.99, False)]:
        mask = [Limit(10), Limit(share * inner_db, (40e6, 80e6))]
        assert autosynth.check(shelf, CABLE, ripple_db=mask).best.meets_spec is meets


@pytest.mark.parametrize("place", [0, 50, -1], ids=["first", "middle", "last"])
def test_one_bad_sample_counts_wherever_it_lies(shelf, place):
    spoilt = cable()
    spoilt[1][place] -= 3
    best = autosynth.check(shelf, spoilt).best
    assert best.ripple_db == pytest.approx(measure(best, spoilt).ripple_db)
    assert best.ripple_db > shelf.best.ripple_db + 0.5


@pytest.mark.parametrize("tops_db", [(12, 18), (18, 12)])
def test_the_worst_of_several_measurements_counts(shelf, tops_db):
    best = autosynth.check(shelf, [cable(top_db) for top_db in tops_db], ripple_db=1).best
    assert best.ripple_db == pytest.approx(measure(best, cable(18)).ripple_db)
    assert not best.meets_spec


def test_a_tilt_leaves_less_loss_at_the_top():
    best = autosynth.design(CABLE, max_order=3, tilt_db=4).best
    aim_db = np.linspace(0, -4, FREQUENCY_HZ.size)
    left_db = np.ptp(measure(best, CABLE).corrected_db - aim_db) / 2
    assert best.ripple_db == pytest.approx(left_db)
    assert left_db < 0.5
