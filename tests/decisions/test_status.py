"""The exit status: 0 if the first candidate meets the limits, 1 if not, and 2 for bad input."""

import json
import subprocess
import sys

import numpy as np
import pytest

from autosynth.cli import main

from .bench import cable


@pytest.fixture(autouse=True)
def cables(tmp_path, monkeypatch):
    """One shelf flattens short.csv to about ±0.7 dB, and long.csv to no better than ±1.5 dB."""
    monkeypatch.chdir(tmp_path)
    for name, top_db in {"short.csv": 12, "long.csv": 30}.items():
        np.savetxt(name, np.transpose(cable(top_db)), delimiter=",", header="frequency_hz,loss_db")


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("design short.csv", 0),
        ("design short.csv --ripple 1dB", 0),
        ("design long.csv --ripple 1dB", 1),
        ("design short.csv long.csv --ripple 1dB", 1),
        ("design long.csv --ripple 1dB --json", 1),
        ("design long.csv --ripple 1dB --out long --no-report", 1),
        ("design short.csv --least-loss 10dB@90MHz:100MHz", 2),
        ("design short.csv --rank-by yield", 2),
        ("design short.csv --band 1GHz:2GHz", 2),
        ("design short.csv --ripple flat", 2),
        ("design short.csv --riple 1dB", 2),
        ("design missing.csv", 2),
        ("compare short.csv 1b --ripple 1dB", 0),
        ("compare long.csv 1b --ripple 1dB", 1),
        ("compare short.csv 99", 2),
        ("family short.csv --loss-step 1dB --members 2 --ripple 1dB", 0),
        ("family short.csv --loss-step 1dB --members 2 --ripple 0.01dB", 1),
        ("batch short.csv --ripple 1dB --jobs 1 --out all", 0),
        ("batch long.csv short.csv --ripple 1dB --jobs 1 --out all", 1),
        ("batch missing.csv long.csv short.csv --ripple 1dB --jobs 1 --out all", 2),
    ],
)
def test_the_status_of_a_search(line, status):
    assert main([*line.split(), "--max-order", "1"]) == status


@pytest.mark.parametrize(
    ("rest", "status"),
    [
        ("short.csv", 0),
        ("long.csv", 1),
        ("short.csv long.csv", 1),
        ("short.csv --ripple 0.5dB", 1),
        ("long.csv --ripple 20dB", 0),
        ("short.csv --z0 75", 2),
    ],
)
def test_check_holds_the_saved_limit_unless_given_another(rest, status):
    assert (
        main(["design", "short.csv", "--max-order=1", "--ripple=1dB", "--no-report", "--out=a"])
        == 0
    )
    assert main(["check", "a/result.json", *rest.split()]) == status


def test_a_miss_still_prints_its_candidates_and_the_process_ends_with_1():
    words = ["design", "long.csv", "--ripple=1dB", "--max-order=1", "--json"]
    run = subprocess.run(
        [sys.executable, "-m", "autosynth", *words], capture_output=True, text=True
    )
    assert run.returncode == 1
    assert json.loads(run.stdout)["candidates"][0]["meets_spec"] is False
