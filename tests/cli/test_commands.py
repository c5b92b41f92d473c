import math
from pathlib import Path

import pytest

import autosynth

pytestmark = pytest.mark.usefixtures("cable")


def test_design_prints_the_table_the_parts_and_the_notes(run):
    status, out, err = run("design cable.csv --max-order 1")
    assert (status, err) == (0, "")
    assert out.startswith("rank  structure")
    assert "pF" in out
    assert "No --band was given" in out


def test_flags_mean_what_the_keywords_do(run):
    document = run(
        "design --band 50MHz:1GHz cable.csv --z0 75R --tilt -1dB --max-order 1 --form lattice "
        "--ripple 1dB --ripple 0.5dB@0.5GHz:1GHz --coil-q 50@1GHz --json"
    ).document
    result = autosynth.design(
        "cable.csv",
        band=(50e6, 1e9),
        z0=75,
        tilt_db=-1,
        max_order=1,
        form="lattice",
        ripple_db=[1, autosynth.Limit(0.5, (5e8, 1e9))],
        coil_q=50,
        coil_q_hz=1e9,
    )
    assert document["candidates"][0]["ripple_db"] == result.best.ripple_db
    assert document["spec"]["tilt_db"] == -1


@pytest.mark.parametrize(("limit", "status"), [("1dB", 0), ("0.001dB", 1)])
def test_status_says_whether_the_limit_is_met(run, limit, status):
    done = run(f"design cable.csv --max-order 1 --ripple {limit} --json")
    assert done.status == status
    assert done.document["candidates"][0]["meets_spec"] is (status == 0)


def test_flags_win_over_the_spec_file(run, cable):
    Path("bare.csv").write_text(cable)
    Path("a.toml").write_text(
        'max-order = 1\nz0 = 600\ncolumns = "frequency_mhz,loss_db"\njson = true'
    )
    spec = run("design bare.csv --spec a.toml --z0 75").document["spec"]
    assert (spec["max_order"], spec["z0"], spec["band"]) == (1, 75, [[25e6, 1e9]])
    assert run("inspect bare.csv --spec a.toml").document["z0"] == 600


def test_several_measurements_are_fitted_at_their_worst(run):
    one, both = (
        run(f"design {channels} --max-order 1 --json").document["candidates"][0]["ripple_db"]
        for channels in ("lmr-400:20m", "lmr-400:20m lmr-400:40m")
    )
    # The two cables' slopes differ by 2.45 dB, and one equalizer can only split the difference.
    assert one < 2.45 / 4 <= both


def test_out_writes_what_json_prints_with_report_and_floor(run):
    done = run("design cable.csv --max-order 1 --out full --json")
    assert Path("full/result.json").read_text() == done.out
    assert "autosynth design cable.csv --max-order 1" in Path("full/report.html").read_text("utf-8")
    assert done.document["candidates"][0]["floor_db"] > 0


def test_check_repeats_the_saved_figures_and_takes_new_limits(run):
    saved = run("design cable.csv --max-order 1 --ripple 1dB --out d --no-report --json").document
    assert not Path("d/report.html").exists()
    assert saved["candidates"][0]["floor_db"] is None
    again = run("check d/result.json cable.csv --json")
    assert again.status == 0
    for key in ("ripple_db", "spice"):
        assert again.document["candidates"][0][key] == saved["candidates"][0][key]
    assert run("check d/result.json cable.csv --ripple 0.001dB").status == 1
    assert run("check d/result.json lmr-400:200m").status == 1


def test_inspect_gives_the_loss_in_the_band(run):
    assert "3.000 to 6.000 dB, from 250 MHz" in run("inspect cable.csv --band 250MHz:1GHz").out


def test_compare_fits_each_structure_in_each_form(run):
    document = run("compare cable.csv 1b --form lattice,ladder 7 --json").document
    found = {(c["structure"], c["sections"][0]["form"]) for c in document["candidates"]}
    assert found >= {(name, form) for name in ("1b", "7") for form in ("lattice", "ladder")}


def test_inspect(run):
    Path("t.s2p").write_text("# MHz S DB R 75\n" + "".join(
        f"{f} -40 0 -{f} -{10 * f} -{f} -{10 * f} -40 0\n" for f in (1, 2, 3)
    ))  # fmt: skip
    document = run("inspect t.s2p --json").document
    assert document["frequency_hz"] == [1e6, 2e6, 3e6]
    assert document["loss_db"] == pytest.approx([1, 2, 3])
    assert document["phase_deg"] == pytest.approx([-10, -20, -30])
    assert document["z0"] == 75
    assert run("inspect cable.csv --json").document["phase_deg"] is None
    out = run("inspect cable.csv").out
    assert "40, from 25 MHz to 1 GHz" in out
    assert "6.000 dB at 1 GHz" in out
    assert "50 Ω is assumed" in out


def test_catalog_and_models(run):
    listed = [line.split()[0] for line in run("catalog").out.splitlines() if line]
    assert {"1a", "1b", "8", "12", "17"} <= set(listed)
    out = run("catalog 8").out
    assert "(R11 + L12 + C13) | R14" in out
    assert "Linear equation" in out
    assert run("catalog 1B --json").document["networks"][0]["elements"] == ["R11", "C12"]
    assert "lmr-400" in run("models").out


def test_solve_gives_the_network_of_section_4_3(run):
    line = (
        "solve 7 --z0 600 --loss 40Hz=0.536Np --loss 200Hz=0.291Np --loss 800Hz=0.176Np "
        "--loss 2kHz=0.100Np"
    )
    first = run(f"{line} --json").document["solutions"][0]
    assert first["branch"] == "1"
    assert first["elements"]["R11"] == pytest.approx(248.4, rel=0.005)
    assert "2.015 µF" in run(line).out


@pytest.mark.parametrize("angle", ["90deg", "450deg", "-270deg", f"{math.pi / 2}rad"])
def test_solve_by_phase(run, angle):
    # tan(B/2) = ωL/2R for Network 13.
    [solution] = run(f"solve 13 --z0 600 --phase 50kHz={angle} --json").document["solutions"]
    assert solution["elements"] == pytest.approx({"L11": 2 * 600 / (2 * math.pi * 50e3)})


def test_solve_takes_limiting_frequencies(run):
    document = run("solve 3b --loss 0=6dB --loss 1MHz=3dB --loss inf=1dB --json").document
    # At infinite frequency only R13 is left, and tanh(A/2) = z11/2R.
    expected = 2 * 50 * math.tanh(math.log(10) / 40)
    assert document["solutions"][0]["elements"]["R13"] == pytest.approx(expected)
    assert "50 Ω is assumed" in document["notes"][0]


def test_batch_reports_each_file_and_the_worst_status(run):
    done = run(
        "batch *.csv gone.s2p lmr-400:300m --max-order 1 --ripple 1dB --out b --jobs 1 --json"
    )
    assert done.status == 2
    assert [row["status"] for row in done.document["files"]] == ["ok", "failed", "unmet"]
    assert done.err.count("\n") == 1
    assert done.err.startswith("autosynth: error: gone.s2p: there is no such file")
    again = run("batch cable.csv lmr-400:300m --max-order 1 --ripple 1dB --out b")
    assert again.status == 1
    assert "1 ok, 1 unmet; 2 kept from an earlier run" in again.out


def test_a_unit_may_follow_its_number_after_a_space(run):
    line = (
        "design lmr-400:10m --max-order 1 --band 50 MHz:1 GHz --ripple=0.5 dB --tilt -1 dB --json"
    )
    spec = run(line).document["spec"]
    assert (spec["band"], spec["tilt_db"]) == ([[50e6, 1e9]], -1)
    assert spec["ripple_db"] == [{"value": 0.5, "band": None}]


def test_a_file_named_like_a_unit_is_still_a_file(run, cable):
    Path("cable.csv").rename("dB")
    assert run("inspect --z0 75 dB --json").document["name"] == "dB"


@pytest.mark.parametrize(
    ("in_file", "flags"),
    [
        ('coil-q = 50\ncoil-q-at = "1GHz"', "--coil-q 40@500MHz"),
        ('coil-q = "40@1GHz"', "--coil-q-at 500MHz"),
        ('coil-q = "50@500MHz"', "--coil-q 40"),
    ],
)
def test_flags_win_over_either_spelling_of_a_q_in_the_file(run, in_file, flags):
    Path("q.toml").write_text(in_file)
    spec = run(f"design lmr-400:10m --max-order 1 --spec q.toml {flags} --json").document["spec"]
    assert (spec["coil_q"], spec["coil_q_hz"]) == (40, 500e6)
