import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy

from autosynth import InputError, design
from autosynth.synthesis import _search, _study_file
from autosynth.synthesis._study import DeepSearch
from autosynth.synthesis._study_file import check_study_file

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


@pytest.mark.parametrize(
    "tables",
    [
        "CREATE TABLE studies (patient, date)",
        "CREATE TABLE version_info (version); CREATE TABLE alembic_version (version_num)",
        "CREATE TABLE studies (study_id, study_name); CREATE TABLE trials (trial_id, study_id)",
    ],
)
def test_a_database_whose_tables_have_a_studys_names_is_left_alone(tmp_path, tables):
    path = tmp_path / "clinic.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(tables)
    before = path.read_bytes()
    with pytest.raises(InputError, match="not a study"):
        design(CHANNEL, study=str(path))
    assert path.read_bytes() == before


def test_two_runs_at_once_share_a_new_file(tmp_path):
    path = tmp_path / "study.db"
    words = ["design", CHANNEL, "--max-order", "1", "--time", "0.5s", "--study", path]
    command = [sys.executable, "-m", "autosynth", *words]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    printed = "".join(run.communicate()[0] for run in runs)
    assert [run.returncode for run in runs] == [0, 0]
    assert sum(map(int, re.findall(r"ran (\d+) trial", printed))) == finished_trials(path)


def test_a_read_only_study_is_refused_before_the_search(tmp_path):
    path = tmp_path / "study.db"
    check_study_file(str(path))
    # Permissions would not stop root. SQLite only reads a file whose write version is above 2.
    content = bytearray(path.read_bytes())
    content[18] = 3
    path.write_bytes(content)
    with pytest.raises(InputError, match="readonly"):
        design(CHANNEL, study=str(path), progress=lambda *_: pytest.fail("it searched"))


def test_a_study_that_another_program_keeps_locked_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(_study_file, "_PATIENCE_S", 0.01)
    with closing(sqlite3.connect(tmp_path / "study.db")) as database:
        database.execute("BEGIN EXCLUSIVE")
        with pytest.raises(InputError, match="locked"):
            design(CHANNEL, study=str(tmp_path / "study.db"))


def test_a_disk_that_fills_loses_neither_the_result_nor_the_trials_kept(tmp_path):
    def allow_no_more_pages(connection, _):
        connection.execute("PRAGMA max_page_count = 1")

    path = str(tmp_path / "study.db")
    check_study_file(path)
    sqlalchemy.event.listen(sqlalchemy.Engine, "connect", allow_no_more_pages)
    try:
        notes = " ".join(design(CHANNEL, max_order=2, study=path).notes)
    finally:
        sqlalchemy.event.remove(sqlalchemy.Engine, "connect", allow_no_more_pages)
    kept = finished_trials(path)
    assert 0 < kept < 12
    assert f"ran 12 trials. {path} took only the first {kept} (database or disk is full)" in notes
    assert resumed(design(CHANNEL, max_order=2, study=path)) == kept


@pytest.mark.parametrize("record", ["nonsense", "[1]", '[{"order": 1}]'])
def test_a_damaged_trial_is_reported(tmp_path, record):
    path = str(tmp_path / "study.db")
    design(CHANNEL, max_order=1, study=path)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE trial_user_attributes SET value_json = ?", [record])
    with pytest.raises(InputError, match="damaged"):
        design(CHANNEL, max_order=1, study=path)


def test_the_shortest_time_runs_a_trial():
    assert "The deep search ran 1 trial." in design(CHANNEL, max_order=1, time_s=1e-9).notes
