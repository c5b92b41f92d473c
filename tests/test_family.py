import json
import subprocess
from functools import reduce
from itertools import combinations
from operator import add

import numpy as np
import pytest

import autosynth
from autosynth.cli import main

# Table IV of the paper: parts in each lattice, and its worst error in degrees with exact elements.
TABLE_IV = {10: (4, 0.0227), 20: (8, 6e-5), 40: (8, 0.0018), 80: (12, 0.00012), 160: (12, 0.0147)}
F = np.geomspace(5e7, 1e9, 41)
CABLE = (F, 2 * np.sqrt(F / 1e9))


def joined(members):
    """One circuit, analysed whole, where the family multiplies its members' matrices."""
    return members[0].circuit.with_stages(reduce(add, (m.circuit.stages for m in members)))


def loss_db(members):
    return -20 * np.log10(np.abs(joined(members).transfer(F)))


@pytest.fixture(scope="module")
def transatlantic():
    return autosynth.family(
        phase_step_deg=10, at_hz=50e3, members=5, band=(50e3, 65e3), z0=600, form="lattice"
    )


def test_phase_steps_are_as_linear_as_table_iv_with_no_more_parts(transatlantic):
    frequency_hz = np.linspace(0, 65e3, 1301)
    assert [10 * size for size in transatlantic.sizes] == list(TABLE_IV)
    for member, (degrees, (parts, error_deg)) in zip(
        transatlantic.members, TABLE_IV.items(), strict=True
    ):
        lag_deg = -np.degrees(np.unwrap(np.angle(member.circuit.transfer(frequency_hz))))
        departure_deg = (lag_deg - degrees * frequency_hz / 50e3)[frequency_hz >= 50e3]
        assert np.abs(departure_deg).max() <= error_deg
        assert member.parts <= parts


def test_ngspice_confirms_the_worst_setting(transatlantic, ngspice, tmp_path):
    worst = transatlantic.worst
    circuit = joined([transatlantic.members[index] for index in worst.members])
    (tmp_path / "bench.cir").write_text(
        f"bench\n{autosynth.spice(circuit)}\n"
        "V1 s n AC 1\nR1 s a 600\nX1 a n b 0 equalizer\nR2 b 0 600\n.option noopac\n"
        ".control\nset numdgt=12\nac lin 301 50e3 65e3\nwrdata out.txt v(b)\nquit\n.endc\n.end\n"
    )
    subprocess.run([ngspice, "-b", "bench.cir"], cwd=tmp_path, check=True, capture_output=True)
    frequency_hz, real, imag = np.loadtxt(tmp_path / "out.txt", unpack=True)
    ideal = np.exp(-1j * np.radians(10 * worst.steps * frequency_hz / 50e3))
    error_deg = np.abs(np.angle((real + 1j * imag) / ideal, deg=True)).max()
    assert error_deg == pytest.approx(worst.error, rel=0.01)
    assert [setting.steps for setting in transatlantic.settings] == list(range(1, 32))


def test_every_setting_is_judged_with_the_reflections_of_stock_values():
    family = autosynth.family(CABLE, members=3, max_order=1, series="E12", return_loss_db=15)
    assert {setting.members for setting in family.settings} == {
        on for count in (1, 2, 3) for on in combinations(range(3), count)
    }
    for setting in family.settings:
        members = [family.members[index] for index in setting.members]
        corrected_db = setting.steps * CABLE[1] + loss_db(members)
        assert setting.error == pytest.approx(np.ptp(corrected_db) / 2)
        assert setting.extra_loss_db == pytest.approx(corrected_db.max() - 2 * setting.steps)
        assert setting.return_loss_db == pytest.approx(joined(members).return_loss_db(F))


def test_the_limit_is_on_the_sum_of_the_errors():
    """The cheapest section meets the limit alone, but four in tandem do not."""
    alone = autosynth.family(CABLE, members=1, ripple_db=0.2, max_order=3)
    four = autosynth.family(CABLE, sizes="equal", ripple_db=0.2, max_order=3)
    assert 0.05 < alone.worst.error <= 0.2
    assert four.meets_spec
    assert four.members[0].parts > alone.members[0].parts
    assert np.ptp(4 * CABLE[1] + loss_db(four.members)) / 2 <= 0.2


def test_an_artificial_line_has_the_loss_itself_and_not_only_its_shape():
    family = autosynth.family(
        CABLE, simulate=True, loss_step_db=1, at_hz=2.5e8, sizes=[1, 1, 3], ripple_db=0.3
    )
    error_db = np.abs(loss_db(family.members) - 5 * np.sqrt(F / 2.5e8)).max()
    assert error_db == pytest.approx(family.settings[-1].error, abs=0.005)
    assert family.worst.error <= 0.3


def test_plug_ins_are_used_one_at_a_time_and_keep_to_the_extra_loss():
    family = autosynth.family(
        CABLE, loss_step_db="1dB", sizes="plug-in", members=3, ripple_db=0.1, extra_loss_db=0.5
    )
    assert [setting.members for setting in family.settings] == [(0,), (1,), (2,)]
    for size_db, member in enumerate(family.members, 1):
        corrected_db = size_db * np.sqrt(F / 1e9) + loss_db([member])
        assert np.ptp(corrected_db) / 2 <= 0.1
        assert corrected_db.max() <= size_db + 0.5 + 1e-6


def test_a_weather_step_is_the_wet_line_less_the_dry():
    dry_db = 10 + np.sin(F / 5e7)
    family = autosynth.family((F, dry_db + CABLE[1]), target=(F, dry_db), members=1, max_order=2)
    assert family.step == pytest.approx(2)
    assert np.ptp(CABLE[1] + loss_db(family.members)) / 2 < 0.1


@pytest.mark.parametrize(
    ("channel", "options", "message"),
    [
        (None, {}, "either loss steps or phase steps"),
        (CABLE, {"phase_step_deg": 10}, "not both"),
        (None, {"phase_step_deg": 10}, "band="),
        (None, {"phase_step_deg": 10, "band": (1, 2), "ripple_db": 1}, "no use for ripple_db"),
        (CABLE, {"delay_ripple_s": 1e-9}, "no use for delay_ripple_s"),
        (CABLE, {"loss_step_db": -1}, "loss_step_db"),
        (CABLE, {"at_hz": 2e9}, "outside the band"),
        (CABLE, {"members": 9}, "too many settings"),
        (CABLE, {"sizes": "1,2", "members": 3}, "Drop one"),
        (CABLE, {"sizes": "binery"}, "binary"),
        (CABLE, {"sizes": []}, "no size"),
        ((F, -CABLE[1]), {"simulate": True}, "not a loss"),
        ((F, 0 * F), {"loss_step_db": 1}, "no loss at"),
    ],
)
def test_bad_input_is_refused_with_its_cause(channel, options, message):
    with pytest.raises(autosynth.InputError, match=message):
        autosynth.family(channel, **options)


def test_the_command_prints_and_writes_one_document(tmp_path, capsys):
    words = ["family", "lmr-400:10m", "--members", "2", "--max-order", "1"]
    assert main([*words, "--json", "--out", str(tmp_path)]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document == json.loads((tmp_path / "family.json").read_text())
    assert [member["steps"] for member in document["members"]] == [1, 2]
    assert document["worst_error"] == max(setting["error"] for setting in document["settings"])
    assert document["members"][1]["spice"] in (tmp_path / "member-02.cir").read_text()

    assert main([*words, "--ripple", "0.01dB"]) == 1
    printed = capsys.readouterr().out
    assert f"Worst error over 3 settings: ±{document['worst_error']:.3g} dB" in printed
    assert "No family meets the limit" in printed


def test_a_file_describes_the_steps_to_the_command_and_to_python(tmp_path, capsys):
    spec = tmp_path / "steps.toml"
    # With z0 given, no note names an option, which the two would spell differently.
    spec.write_text(
        'phase-step = "10deg"\nband = "50kHz:65kHz"\nsizes = [1, 3]\nmax-order = 1\nz0 = 50'
    )
    family = autosynth.family(spec=spec)
    assert (family.sizes, family.step, family.unit) == ((1, 3), 10, "deg")
    assert autosynth.family(spec=spec, sizes=[2]).sizes == (2,)
    assert main(["family", "--spec", str(spec), "--out", str(tmp_path / "typed")]) == 0
    assert capsys.readouterr().out.startswith(str(family))
    for path in family.save(tmp_path / "called"):
        assert path.read_bytes() == (tmp_path / "typed" / path.name).read_bytes()
