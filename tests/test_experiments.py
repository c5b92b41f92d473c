"""Every experiment's quick mode runs, on built-in models, and gives its table and its plot."""

import runpy
import sys
from pathlib import Path

import matplotlib.image
import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "experiments"
# Words that head each script's table.
HEADINGS = {
    "batch_scaling": "peak_mb",
    "deep_search": "restarts",
    "exact_seeds": "at equal time",
    "extra_loss": "extra_loss_db",
    "fewer_parts": "fewest parts",
    "floor_gap": "Ripple over the floor",
    "networks": "at equal parts",
    "refinement": "least-squares",
    "versus_zobel": "Submarine cable",
}


@pytest.fixture(autouse=True)
def plain_clone(monkeypatch):
    monkeypatch.delenv("AUTOSYNTH_DATA", raising=False)
    monkeypatch.syspath_prepend(FOLDER)


@pytest.fixture
def quick(monkeypatch, capsys):
    def run(name, *words):
        monkeypatch.setattr(sys, "argv", [name, "--quick", *map(str, words)])
        runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")
        return capsys.readouterr().out

    return run


def check_refinement(runs):
    ripple = runs.pivot(index=["case", "order"], columns="refine", values="ripple")
    assert (ripple["minimax"] < ripple["none"]).all()


def check_extra_loss(runs):
    assert (runs["achieved_extra_loss_db"] <= runs["extra_loss_db"] + 0.01).all()


def check_floor_gap(runs):
    assert (runs["floor_db"] <= runs["ripple"]).all()


def check_exact_seeds(runs):
    assert set(runs.loc[runs["starts"] == "random", "seed_method"]) == {"random"}
    spent = runs.drop_duplicates(["case", "starts", "seed"]).groupby(["case", "starts"])
    assert (spent["seconds"].sum() >= spent["budget_s"].first()).all()


def check_networks(runs):
    used = runs.loc[runs["repertoire"] == "only 1b, 2a", "structure"].str.split("+").explode()
    assert {"1b"} <= set(used) <= {"1b", "2a"}


CHECKS = {
    "exact_seeds": check_exact_seeds,
    "extra_loss": check_extra_loss,
    "floor_gap": check_floor_gap,
    "networks": check_networks,
    "refinement": check_refinement,
}


@pytest.mark.parametrize("name", HEADINGS)
def test_quick_mode_gives_a_table_and_a_plot(name, quick, tmp_path):
    printed = quick(name, "--out", tmp_path)
    assert HEADINGS[name] in printed
    assert "NaN" not in printed
    red, _, blue, _ = matplotlib.image.imread(tmp_path / f"{name}.png").T
    assert np.abs(red - blue).max() > 0.1, "Only the axes were drawn."
    if name in CHECKS:
        CHECKS[name](pd.read_csv(tmp_path / f"{name}.csv"))


def test_the_quick_benchmark_sets_us_beside_the_peer_and_the_floor(quick):
    printed = quick("benchmark")
    assert "Over the peer" in printed
    assert "Floors above a real design: 0 of 2" in printed


def test_no_quick_mode_is_left_out():
    scripts = {path.stem: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.py")}
    offered = {name for name, text in scripts.items() if "--quick" in text and "__main__" in text}
    assert offered == {*HEADINGS, "benchmark"}


def test_a_restart_cut_short_earns_its_share():
    from survey import best_after

    runs = pd.DataFrame({"seconds": [1.0, 2.0, 1.0], "padded": [4.0, 1.0, 9.0]})
    assert [best_after(runs, seconds) for seconds in (1, 2, 3, 4)] == pytest.approx([4, 2, 1, 1])
