import csv

import pytest

import autosynth
from autosynth import InputError, design_many
from autosynth.batch import _files
from tests.batch.conftest import write_cable

pytestmark = pytest.mark.usefixtures("inline")


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_rows_are_in_order_and_a_bad_file_stops_nothing(cables, tmp_path):
    (tmp_path / "empty.s2p").touch()
    files = [cables[1], tmp_path / "empty.s2p", tmp_path / "gone.csv", "lmr-400:10m", cables[0]]
    design_many(files, tmp_path / "out", max_order=1, z0=75)
    rows = summary(tmp_path / "out")
    assert [row["file"] for row in rows] == list(map(str, files))
    assert [row["status"] for row in rows] == ["ok", "failed", "failed", "ok", "ok"]
    assert [rows[1][key] for key in ("structure", "parts", "ripple_db")] == ["", "", ""]
    assert "empty" in rows[1]["error"]
    alone = autosynth.design(cables[1], max_order=1, z0=75).best
    assert float(rows[0]["ripple_db"]) == alone.ripple_db
    folder = tmp_path / "out" / rows[0]["folder"]
    assert autosynth.load(folder).best.spice() == alone.spice()
    assert alone.spice() in (folder / "candidate-01.cir").read_text()
    assert not list(folder.glob("*.svg"))


def test_a_rerun_does_only_what_is_missing_or_changed(cables, tmp_path, inline):
    def redone(**options):
        before = inline.submitted
        rows = design_many(cables, tmp_path / "out", max_order=1, **options)
        assert inline.submitted - before == sum(not row.reused for row in rows)
        return [row.folder for row in rows if not row.reused]

    everything = ["unit0", "unit1", "unit2"]
    assert redone() == everything
    first = summary(tmp_path / "out")
    cables[0].touch()
    assert redone(jobs=2) == []
    assert summary(tmp_path / "out") == first
    write_cable(cables[1], 9)
    (tmp_path / "out/unit2/result.json").unlink()
    assert redone() == ["unit1", "unit2"]
    assert redone(columns="frequency_khz,loss_db") == everything
    target = write_cable(tmp_path / "target.csv", 1)
    assert redone(target=target) == everything
    assert redone(target=target) == []
    write_cable(target, 2)
    assert redone(target=target) == everything


def test_files_of_one_name_keep_their_own_folders(tmp_path):
    a, b, c = (
        write_cable(tmp_path / name, 3 + k)
        for k, name in enumerate(["a/x.csv", "b/x.csv", "c/X.txt"])
    )
    out = tmp_path / "out"
    first = design_many([a, b, c], out, max_order=1)
    assert [row.folder for row in first] == ["x", "x-2", "X-3"]
    assert [autosynth.load(out / r.folder).channel.loss_db[-1] for r in first] == [3, 4, 5]
    assert [(r.folder, r.reused) for r in design_many([b], out, max_order=1)] == [("x-2", True)]


@pytest.mark.parametrize("name", ["=1+1.csv", "@a.csv", "-2.csv", "+2.csv", " =1.csv"])
def test_a_name_never_becomes_a_formula(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    design_many([name], "out")
    [row] = summary(tmp_path / "out")
    assert row["file"] == f"'{name}"
    assert row["error"].startswith("'")


def test_a_line_break_stays_in_its_cell(tmp_path):
    design_many(["a\rb\n=1.csv"], tmp_path)
    assert [row["file"] for row in summary(tmp_path)] == ["a\rb\n=1.csv"]


def test_the_users_files_are_never_replaced(cables, tmp_path):
    (tmp_path / "unit0").mkdir()
    (tmp_path / "unit0/result.json").write_text("mine")
    (tmp_path / "unit1").write_text("mine")
    rows = design_many(cables[:2], tmp_path, max_order=1)
    assert [(row.status, row.folder) for row in rows] == [("ok", "unit0-2"), ("ok", "unit1-2")]
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(InputError, match=r"summary\.csv"):
        design_many(cables, tmp_path)
    for name in ("unit0/result.json", "unit1", "summary.csv"):
        assert (tmp_path / name).read_text() == "mine"


def test_an_interrupt_keeps_what_is_finished(cables, tmp_path):
    def interrupt(done, text):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        design_many(cables, tmp_path, max_order=1, progress=interrupt)
    assert sorted(row["status"] for row in summary(tmp_path)) == ["ok", "pending", "pending"]
    assert sum(row.reused for row in design_many(cables, tmp_path, max_order=1)) == 1


def test_report_writes_everything_and_a_rerun_keeps_it(cables, tmp_path):
    design_many(cables[:1], tmp_path, max_order=1, report=True)
    assert {"report.html", "candidate-01.svg"} <= {p.name for p in (tmp_path / "unit0").iterdir()}
    assert design_many(cables[:1], tmp_path, max_order=1, report=True)[0].reused


def test_a_worker_of_another_version_is_refused(cables, tmp_path, monkeypatch):
    monkeypatch.setattr(_files, "__version__", "0.0.0")
    assert "same version" in design_many(cables[:1], tmp_path)[0].error


@pytest.mark.parametrize("options", [{"max_order": 99}, {"study": "s.db"}, {"jobs": 0}])
def test_bad_options_stop_the_batch_before_it_writes(cables, tmp_path, options):
    with pytest.raises(InputError, match=rf"^`?{next(iter(options))}\b"):
        design_many(cables, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_design_saved_under_a_files_name_is_not_replaced(cables, tmp_path):
    autosynth.design("lmr-400:10m", max_order=1).save(tmp_path / "unit0", report=False)
    assert design_many(cables[:1], tmp_path, max_order=1)[0].folder == "unit0-2"
    assert "lmr" in autosynth.load(tmp_path / "unit0").channel.name.lower()


def test_the_summary_reads_alike_in_excel_and_as_utf_8(cables, tmp_path):
    [row] = design_many(cables[:1], tmp_path, max_order=1)
    assert "50 Ω" in row.notes
    content = (tmp_path / "summary.csv").read_bytes()
    assert content.decode("cp1252") == content.decode("utf-8")
    assert "50 ohm" in summary(tmp_path)[0]["notes"]
