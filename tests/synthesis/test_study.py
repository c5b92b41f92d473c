import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from autosynth import InputError, design
from autosynth.synthesis import _search
from autosynth.synthesis._study import DeepSearch

CHANNEL = "lmr-400:100m"


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr(_search, "_THOROUGH_TRIALS", 12)


def flattest(result, order):
    return min(c.ripple_db for c in result.candidates if c.order <= order)


def finished_trials(path):
    try:
        with closing(sqlite3.connect(path)) as database:
            return database.execute(
                "SELECT count(*) FROM trials WHERE state='COMPLETE'"
            ).fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def resumed(result):
    (count,) = re.findall(r"after the (\d+) kept", " ".join(result.notes)) or [0]
    return int(count)


@pytest.mark.parametrize("sampler", ["tpe", "random"])
def test_a_thorough_search_is_never_worse_than_the_default(sampler):
    default = design(CHANNEL, max_order=3)
    thorough = design(CHANNEL, max_order=3, effort="thorough", sampler=sampler)
    assert "The deep search ran 12 trials." in thorough.notes
    for order in (1, 2, 3):
        assert flattest(thorough, order) <= flattest(default, order)


def test_orders_past_enumeration_go_to_a_short_study(monkeypatch):
    studied, run = [], DeepSearch.run
    monkeypatch.setattr(DeepSearch, "run", lambda d, *a: studied.extend(d.explorers) or run(d, *a))
    result = design("rg-58:50m", band=(1e4, 1e9), max_order=8)
    assert studied == [8]
    assert flattest(result, 8) < 0.7 * flattest(result, 6)


def test_a_killed_study_resumes_with_every_finished_trial(tmp_path):
    path = tmp_path / "my study?#.db"
    command = ["design", CHANNEL, "--max-order", "2", "--time", "600s", "--study", str(path)]
    with subprocess.Popen([sys.executable, "-m", "autosynth", *command]) as run:
        while run.poll() is None and not (path.exists() and finished_trials(path) >= 3):
            time.sleep(0.1)
        run.send_signal(signal.SIGKILL)
    kept = finished_trials(path)
    assert kept >= 3
    assert resumed(design(CHANNEL, max_order=2, study=str(path))) == kept
    assert finished_trials(path) == kept + 12


def test_another_problem_gets_a_study_of_its_own_in_the_same_file(tmp_path):
    path = str(tmp_path / "study.db")
    design(CHANNEL, max_order=2, study=path)
    assert resumed(design("lmr-400:50m", max_order=2, study=path)) == 0
    assert resumed(design(CHANNEL, max_order=3, study=path)) == 12


def test_a_study_of_format_1_resumes(tmp_path):
    path = tmp_path / "study.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(Path(__file__).with_name("study-format-1.sql").read_text())
    channel = ([1e6, 1e7, 1e8, 3e8, 6e8, 1e9], [0.4, 1.2, 3.8, 6.6, 9.3, 12.0])
    assert resumed(design(channel, max_order=3, study=str(path))) == 4


def test_a_file_that_is_not_a_study_is_left_alone(tmp_path):
    notes, other = tmp_path / "notes.txt", tmp_path / "other.db"
    notes.write_text("not a database, and longer than a database's header would be " * 3)
    with closing(sqlite3.connect(other)) as database:
        database.execute("CREATE TABLE parts (name)")
    for path in (notes, other):
        before = path.read_bytes()
        with pytest.raises(InputError, match="study"):
            design(CHANNEL, study=str(path))
        assert path.read_bytes() == before
