from pathlib import Path

import pytest

import autosynth


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("design missing.s2p", "no such file"),
        ("design empty.csv", "empty"),
        ("design cut.s2p", "cut.s2p"),
        ("design .", "directory"),
        ("design cable.csv --band 1GHz:2GHz", "outside the data"),
        ("design cable.csv --band banana", "--band"),
        ("design cable.csv --riple 1dB", "Did you mean --ripple?"),
        ("design cable.csv --ripple", "--ripple"),
        ("design cable.csv --ripple -1dB", "positive"),
        ("design cable.csv --max-order 5000", "from 1 to 24"),
        ("design cable.csv --jobs 0", "--jobs"),
        ("design cable.csv --spec missing.toml", "missing.toml"),
        ("design cable.csv --stock missing.csv", "--stock"),
        ("design cable.csv --out cable.csv", "not a folder"),
        ("design cable.csv --output x", "Did you mean --out?"),
        ("design cable.csv --order 3", "Did you mean --max-order?"),
        ("design cable.csv --colour red", "--colour. See autosynth design --help."),
        ("design cable.csv --series 24", "Did you mean E24?"),
        ("design", "CHANNEL"),
        ("catalog 18", "catalog.ArtificialLine"),
        ("solve 1b --loss 1kHz=2dB 2kHz=1dB", "does not expect 2kHz=1dB"),
        ("desing cable.csv", "Did you mean design?"),
        ("inspect cable.csv other.csv", "does not expect other.csv"),
        ("compare cable.csv 1b+99", "99"),
        ("compare cable.csv lattice", "--form lattice"),
        ("design cable.csv --kicad", "--build 0402"),
        ("sweep cable.csv", "autosynth.sweep"),
        ("compare cable.csv 1b --form lattice,pi", "--form"),
        ("check cable.csv cable.csv", "cable.csv"),
        ("batch cable.csv", "--out"),
        ("catalog 99", "no network '99'"),
        ("solve 1b", "needs points"),
        ("solve 1b --loss 1kHz", "not a point"),
        ("solve 1b --loss 1kHz=1dB --loss 1000=2dB", "twice"),
        ("solve 1b --loss 1kHz=1dB --loss 2kHz=5dB", "1b"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(run, cable, line, cause):
    Path("empty.csv").touch()
    Path("cut.s2p").write_text("# MHz S MA R 50\n1 0 0 1 0 1 0 0 0\n2 0 0 0.9")
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert err.startswith("autosynth: error: ")
    assert cause in err
    assert "Traceback" not in err


def _design_raises(monkeypatch, error):
    def design(*args, **kwargs):
        raise error

    monkeypatch.setattr(autosynth, "design", design)


def test_the_folder_is_checked_before_the_search(run, monkeypatch):
    _design_raises(monkeypatch, AssertionError("searched"))
    Path("result.json").write_text("mine")
    status, _, err = run("design lmr-400:10m --out .")
    assert (status, Path("result.json").read_text()) == (2, "mine")
    assert "result.json" in err


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 2, "out of memory"),
        (OSError(28, "No space left on device", "a.cir"), 2, "a.cir: No space left"),
        (ZeroDivisionError(), 70, "fault in autosynth"),
    ],
)
def test_other_endings(run, monkeypatch, error, status, words):
    _design_raises(monkeypatch, error)
    done = run("design lmr-400:10m")
    assert done.status == status
    assert words in done.err
    assert ("Traceback" in done.err) == (status == 70)


@pytest.mark.parametrize("saved", ["cable", "cable/result.json"])
def test_a_check_does_not_replace_the_design_that_it_checks(run, saved):
    run("design lmr-400:10m --max-order 1 --out cable --no-report")
    before = Path("cable/result.json").read_text()
    status, _, err = run(f"check {saved} lmr-400:20m --no-report --out ./cable/")
    assert (status, Path("cable/result.json").read_text()) == (2, before)
    assert "another folder" in err
    assert run(f"check {saved} lmr-400:20m --no-report --out cable/again").status == 0


def test_a_section_in_a_specification_file_is_named_as_one(run):
    Path("spec.toml").write_text('[parts]\nseries = "E24"')
    assert "has a section [parts]" in run("design lmr-400:10m --spec spec.toml").err
