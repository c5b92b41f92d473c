"""Which candidate comes first, and in what order the rest follow.

Each test also asserts that its case tells the rule from the nearest wrong one.
"""

from itertools import pairwise, permutations

import pytest

import autosynth

from .bench import cable, count_parts, measure

CABLE = cable()


def ripples(candidates, channel=CABLE):
    return [float(measure(candidate, channel).ripple_db) for candidate in candidates]


def rising(values):
    return all(earlier <= later + 1e-6 for earlier, later in pairwise(values))


def split(result):
    """Those that meet the limits, which must lead, and the rest."""
    count = sum(candidate.meets_spec for candidate in result.candidates)
    met, missed = result.candidates[:count], result.candidates[count:]
    assert all(candidate.meets_spec for candidate in met)
    return met, missed


@pytest.fixture(scope="module")
def compared():
    structures = ["1b", "1b+1b", "7", "1b+8"]
    return autosynth.compare(CABLE, structures, forms=["lattice", "ladder"], ripple_db=0.4)


def test_ranks_count_from_one_and_the_best_is_first(compared):
    assert [c.rank for c in compared.candidates] == list(range(1, len(compared.candidates) + 1))
    assert compared.best is compared.candidates[0]


def test_a_candidate_meets_the_limit_if_its_netlist_does(compared):
    measured = ripples(compared.candidates)
    assert [c.meets_spec for c in compared.candidates] == [r <= 0.4 for r in measured]
    assert [c.deviation for c in compared.candidates] == pytest.approx([r / 0.4 for r in measured])


def test_those_that_meet_the_limit_go_by_parts_not_by_order_or_flatness(compared):
    met, _ = split(compared)
    assert rising([count_parts(c) for c in met])
    assert not rising([c.order for c in met])
    assert not rising(ripples(met))


def test_a_cheaper_miss_goes_after_all_that_meet_the_limit(compared):
    met, missed = split(compared)
    assert min(c.parts for c in missed) < met[0].parts


def test_of_equal_parts_the_lower_order_goes_first_though_less_flat():
    result = autosynth.compare(CABLE, ["7", "1b"], forms=["ladder", "lattice"], ripple_db=1)
    lower, higher = (c for c in result.candidates if c.parts == 8)
    assert (lower.order, higher.order) == (1, 2)
    assert not rising(ripples([lower, higher]))


def test_the_misses_follow_by_flatness():
    met, missed = split(autosynth.design(CABLE, ripple_db=0.3, max_order=3))
    assert met
    assert rising(ripples(missed))
    assert not rising([c.parts for c in missed])


def test_where_nothing_meets_the_limit_the_nearest_miss_is_first():
    met, missed = split(autosynth.design(CABLE, ripple_db=0.001, max_order=5))
    assert not met
    assert rising(ripples(missed))
    assert missed[0].parts > missed[-1].parts


@pytest.mark.parametrize("limit_db", [0.8, 0.5, 0.25, 0.1])
def test_the_search_does_not_stop_before_the_fewest_parts(limit_db):
    every = autosynth.design(CABLE, max_order=4).candidates
    fewest = min(c.parts for c in every if measure(c, CABLE).ripple_db <= limit_db)
    best = autosynth.design(CABLE, max_order=4, ripple_db=limit_db).best
    assert best.meets_spec
    assert count_parts(best) <= fewest


@pytest.mark.parametrize(
    ("top_db", "bump_db", "max_order", "flattest_wins"),
    [
        pytest.param(12, 0, 3, True, id="each order helps"),
        pytest.param(12, 0, 5, False, id="within 0.04 dB"),
        pytest.param(12, 1.0, 3, False, id="within 15 %"),
    ],
)
def test_with_no_limit_the_knee_is_first(top_db, bump_db, max_order, flattest_wins):
    frequency_hz, loss_db = cable(top_db)
    loss_db[::2] += 2 * bump_db  # No equalizer can follow this, so more parts gain little.
    channel = frequency_hz, loss_db
    candidates = autosynth.design(channel, max_order=max_order).candidates
    measured = ripples(candidates, channel)
    reach_db = max(1.15 * min(measured), min(measured) + 0.04)
    near = [c for c, ripple in zip(candidates, measured, strict=True) if ripple <= reach_db]
    assert candidates[0] is min(near, key=lambda c: (c.parts, c.order))
    assert (measured[0] == min(measured)) == flattest_wins
    assert rising(measured[1:])


def test_no_design_is_listed_that_one_of_lower_order_and_fewer_parts_beats():
    candidates = autosynth.design(CABLE, max_order=4).candidates
    assert {c.order for c in candidates} == {1, 2, 3, 4}
    for one, other in permutations(candidates, 2):
        if one.order < other.order and one.parts <= other.parts:
            assert one.ripple_db > other.ripple_db


def test_real_parts_are_ranked_as_built():
    """The exact Network 7 meets this limit, and no choice of E6 values for it does."""
    assert autosynth.design(CABLE, ripple_db=0.21, max_order=3).best.order == 2
    met, missed = split(autosynth.design(CABLE, ripple_db=0.21, max_order=3, series="E6"))
    assert max(ripples(met)) <= 0.21 < min(ripples(missed))


def by(rank_by):
    # The constraints are out of reach, so that ripple alone fails a build.
    loose = {"extra_loss_db": 20, "return_loss_db": 6}
    asked = {"ripple_db": 0.8, "tolerance": "15%", "trials": 400, "rank_by": rank_by}
    return autosynth.compare(
        CABLE, ["1b", "7", "1b+8"], forms=["lattice", "ladder"], **asked, **loose
    )


def test_by_yield_those_that_meet_the_limit_go_by_falling_yield():
    met, _ = split(by("yield"))
    assert rising([-c.spread.yield_share for c in met])
    assert not rising([c.parts for c in met])
    assert not rising(ripples(met))


def test_a_tolerance_alone_does_not_rank_by_yield():
    met, _ = split(by("parts"))
    assert rising([c.parts for c in met])
    assert not rising([-c.spread.yield_share for c in met])


def test_by_yield_the_search_goes_past_the_first_order_that_meets_the_limit():
    asked = {"ripple_db": 0.8, "tolerance": "5%", "extra_loss_db": 20, "return_loss_db": 6}
    cheapest, surest = (
        autosynth.design(CABLE, max_order=2, rank_by=rank_by, **asked).best
        for rank_by in ("parts", "yield")
    )
    assert (cheapest.order, surest.order) == (1, 2)
    assert surest.spread.yield_share > cheapest.spread.yield_share + 0.2


def test_check_keeps_the_order_and_the_circuits():
    designed = autosynth.design(CABLE, max_order=2)
    checked = autosynth.check(designed, cable(1))
    assert [c.spice() for c in checked.candidates] == [c.spice() for c in designed.candidates]
    measured = ripples(checked.candidates, cable(1))
    assert [c.ripple_db for c in checked.candidates] == pytest.approx(measured)
    assert not rising(measured)
