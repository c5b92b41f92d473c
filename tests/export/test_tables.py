import re
from dataclasses import replace

import numpy as np
import pytest

from autosynth.results import to_text
from autosynth.spec.specification import Limit
from tests.export.samples import BAND, cable_result, result_of, section


def table(result):
    heading, *rows = (
        re.split(r"\s{2,}", x.strip()) for x in str(result).split("\n\n")[0].split("\n")
    )
    return [dict(zip(heading, row, strict=True)) for row in rows]


def test_the_text_ranks_the_candidates_and_then_lists_the_firsts_parts():
    result = cable_result(ripple_db=(Limit(0.4),))
    first, second = table(result)
    assert first == {
        "rank": "1",
        "structure": "1b",
        "order": "1",
        "parts": "5",
        "ripple": f"±{result.best.ripple_db:.3f} dB",
        "extra loss": f"{result.best.extra_loss_db:.2f} dB",
        "return loss": "120.0 dB",
        "meets limits": "yes",
    }
    assert (second["structure"], second["meets limits"]) == ("1b+8", "no")
    # In the bridged-T each arm is R11/2, and the shunt coil is C12·z0².
    assert re.search(r"R1 +10.5 Ω .* C1 +25.68 pF .* L1 +64.2 nH", str(result), re.DOTALL)


def test_columns_come_and_go_with_what_was_asked():
    optional = {"delay ripple", "phase ripple", "floor", "yield", "meets limits"}
    assert not optional & table(cable_result())[0].keys()
    result = result_of(
        [section("13")], flatten="delay", phase_ripple_deg=(Limit(5),), tolerance={"C": 0.01}
    )
    assert optional - table(result)[0].keys() == {"floor"}
    assert "L1 and L2 are coupled, k = 1" in str(result)


def test_a_circuit_that_the_floor_does_not_bound_is_shown_without_it():
    result = replace(cable_result(), floor_db={1: 0.1, 3: 0.05})
    assert "floor" not in table(result)[0]
    bounded = replace(result, candidates=(replace(result.best, floor_db=0.1),))
    assert table(bounded)[0]["floor"] == "±0.100 dB"


def test_the_frame_holds_numbers():
    result = cable_result()
    frame = result.to_frame()
    assert frame["structure"].tolist() == ["1b", "1b+8"]
    assert frame["ripple_db"].tolist() == pytest.approx([c.ripple_db for c in result.candidates])
    assert frame["floor_db"].isna().all()
    assert (frame["floor_db"].dtype, frame["meets_spec"].dtype) == (float, bool)


def test_a_mask_shows_the_share_of_it_that_ranks_the_rows():
    assert "of limit" not in table(cable_result(ripple_db=(Limit(0.4),)))[0]
    result = cable_result(ripple_db=(Limit(0.4, BAND),))
    assert table(result)[0]["of limit"] == f"{result.best.ripple_db / 0.4:.0%}"


def test_the_text_says_what_there_was_to_flatten():
    result = cable_result()
    bare_db = np.ptp(result.channel.loss_db) / 2
    assert f"With no equalizer, from 10 MHz to 1 GHz, ripple is ±{bare_db:.3f} dB." in str(result)


@pytest.mark.parametrize("width", [40, 60, 72, 80])
def test_a_narrow_screen_loses_no_figure(width):
    result = cable_result(ripple_db=(Limit(0.4),), tolerance={"C": 0.01})
    result = replace(result, notes=("A remark that runs on. " * 8,))
    narrow = to_text(result, width=width)
    assert max(map(len, narrow.splitlines())) <= width < max(map(len, str(result).splitlines()))
    assert set(narrow.split()) == set(str(result).split())
