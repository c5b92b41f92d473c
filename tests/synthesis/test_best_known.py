"""The search against the flattest designs that patient searches of other kinds have found."""

import json
import shlex

import pytest

from autosynth.cli import main

CASES = [
    ("lmr400_100m", "bridged-t"),
    ("catv_22db", "bridged-t"),
    ("submarine_1700mi", "lattice"),
    ("twisted_pair_detector_elink", "bridged-t"),
    ("coax_two_test_cables", "lattice"),
    ("chebyshev7_lowpass", "bridged-t"),
    ("bandpass_20mhz_bbp20r5", "lattice"),
]


@pytest.mark.parametrize(("name", "form"), CASES)
def test_every_order_is_near_the_best_known(data, capsys, name, form):
    case = json.loads((data / "bench/cases.json").read_text())[name]
    options = [*shlex.split(case["options"]), "--form", form, "--json"]
    assert main(["design", str(data / case["file"]), *options]) == 0
    candidates = json.loads(capsys.readouterr().out)["candidates"]
    delay = "best_known_s" in case
    figure, slack = ("delay_ripple_s", 0) if delay else ("ripple_db", 0.005)
    best_known = case["best_known_s"] if delay else case["best_known_db"][form]
    for order, best in zip(case["orders"], best_known, strict=True):
        ours = min(c[figure] for c in candidates if c["order"] <= order)
        assert ours + slack <= 1.15 * (best + slack), order
