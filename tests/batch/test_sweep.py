from functools import partial

import pytest

import autosynth
from autosynth import InputError, sweep


def test_workers_give_what_design_does():
    frame = sweep("lmr-400", {"length_m": ["20m", "100ft"], "max_order": [1, 2]}, jobs=2)
    assert list(frame.columns[:3]) == ["length_m", "max_order", "status"]
    assert frame.length_m.tolist() == [20, 20, 30.48, 30.48]
    assert frame.max_order.tolist() == [1, 2, 1, 2]
    expected = autosynth.design("lmr-400:100ft", max_order=2).best
    assert frame.ripple_db[3] == pytest.approx(expected.ripple_db)
    assert frame.parts[3] == expected.parts


def test_a_varied_limit_keeps_its_name(inline, cables):
    frame = sweep(cables[2], {"extra_loss_db": [0.3, "3dB"]}, max_order=1)
    assert frame.extra_loss_db.tolist() == [0.3, 3]
    assert (frame.achieved_extra_loss_db <= frame.extra_loss_db + 1e-3).all()
    assert frame.ripple_db[0] > frame.ripple_db[1]


def test_fields_of_a_name_and_a_failure_among_them(inline):
    frame = sweep("{cable}:10m", {"cable": ["lmr-400", "string"]}, max_order=1)
    assert frame.status.tolist() == ["ok", "failed"]
    assert frame.parts.isna().tolist() == [False, True]
    assert "string" in frame.error[1]


def test_arguments_of_a_function(inline):
    def slope(top_db, points):
        return [1e6 * (k + 1) for k in range(points)], [top_db * k for k in range(points)]

    frame = sweep(partial(slope, points=4), {"top_db": [1, 2]}, max_order=1, all_candidates=True)
    for top_db in (1, 2):
        expected = autosynth.design(slope(top_db, 4), max_order=1).candidates
        rows = frame[frame.top_db == top_db]
        assert rows["rank"].tolist() == [candidate.rank for candidate in expected]
        assert rows.ripple_db.tolist() == [candidate.ripple_db for candidate in expected]


@pytest.mark.parametrize(
    ("channel", "vary", "message"),
    [
        ("lmr-400:1m", {"max_ordr": [1]}, "Did you mean max_order"),
        ("lmr-400:1m", {"max_order": [1, 99]}, "max_order"),
        ("lmr-400:1m", {"form": "lattice"}, "list"),
        ("lmr-400:1m", {"z0": [50]}, "varied and fixed"),
        ("lmr-400:1m", {"seed": range(1000), "tilt_db": range(1000)}, "limit"),
        ("lmr-400:1m", ["max_order"], "maps names to values"),
        ("lmr-400:1m", {"structure": ["1b"]}, "compare"),
        ("missing.s2p", {"seed": [0, 1]}, "no such file"),
    ],
)
def test_refusals_come_before_any_design(inline, channel, vary, message):
    with pytest.raises(InputError, match=message):
        sweep(channel, vary, z0=50)
    assert inline.submitted == 0


def test_a_list_of_limits_outside_vary_is_not_silently_taken_for_its_tightest(inline):
    with pytest.warns(UserWarning, match="move it into vary"):
        frame = sweep("lmr-400", {"length_m": [10]}, ripple_db=[0.25, 0.5], max_order=1)
    assert len(frame) == 1


def test_a_cause_that_fails_every_design_is_not_left_in_a_column_alone(inline):
    with pytest.warns(UserWarning, match="Every design .* one length"):
        frame = sweep("lmr-400:1m", {"length_m": [2, 3]})
    assert frame["error"].str.contains("one length").all()
