"""Workbooks, raw files, standard input, arrays, and the limits on them all."""

import io
import pickle
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from autosynth.base.errors import InputError
from autosynth.channel import read_channel, read_channel_bytes

TABLE = "frequency_mhz,loss_db\n10,1.125\n100,4.25\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_a_workbook_gives_its_first_table_or_the_sheet_named():
    header = [None, "Frequency\n(MHz)", "Loss (dB)"]
    content = workbook(
        Cover=[["Cable report"]],
        Short=[["Run 1"], [], header, [None, 10, 1.125], [None, 100, 4.25, "checked"]],
        Long=[header, [None, "10", "2,5"], [None, "100", "8,5"]],
    )
    channel = read_channel_bytes("a.xlsx", content)
    assert_allclose([channel.frequency_hz, channel.loss_db], [[1e7, 1e8], [1.125, 4.25]])
    assert "Sheet 'Short' is used" in channel.notes[0]
    for sheet in ("long", 3):
        assert_allclose(read_channel_bytes("a.xlsx", content, sheet=sheet).loss_db, [2.5, 8.5])
    with pytest.raises(InputError, match="'Cover', 'Short', 'Long'"):
        read_channel_bytes("a.xlsx", content, sheet="Other")


@pytest.mark.parametrize(
    "commands",
    [
        "write out",
        "set filetype=ascii\nwrite out",
        "set appendwrite\nwrite out op1.all\nwrite out",
        "write out vdb(out) vp(out)",
        "wrdata out v(out)",
        "wrdata out vdb(out) vp(out)",
        "set wr_vecnames\nwrdata out v(in) v(out)",
        "set wr_vecnames\nset wr_singlescale\nset units=degrees\nwrdata out vm(out) vp(out)",
        "let h = db(v(out))\nlet phase = 180/pi*ph(v(out))\nwrite out h phase",
        "set wr_vecnames\nwrdata out out",
        "print v(out) > out",
        "print db(v(out)) ph(v(out)) > out",
    ],
)
def test_what_ngspice_writes_for_a_low_pass(ngspice, tmp_path, commands):
    circuit = "rc\nV1 in 0 AC 1\nR1 in out 50\nC1 out 0 1n\n.control\nop\nac dec 50 1e5 1e7\n"
    (tmp_path / "a.cir").write_text(f"{circuit}{commands}\n.endc\n.end\n")
    subprocess.run([ngspice, "-b", "a.cir"], cwd=tmp_path, capture_output=True, check=False)
    channel = read_channel(tmp_path / "out")
    x = 2 * np.pi * np.geomspace(1e5, 1e7, 101) * 50e-9
    assert_allclose(channel.loss_db, 10 * np.log10(1 + x**2), atol=1e-3)
    assert_allclose(channel.phase_deg, -np.degrees(np.arctan(x)), atol=1e-2)


def test_a_stepped_raw_file_in_utf_16():
    header = (
        "Title: a.asc\nPlotname: AC Analysis\nFlags: complex forward log stepped\n"
        "No. Variables: 2\nNo. Points: 4\nVariables:\n\t0\tfrequency\tfrequency\n"
        "\t1\tV(out)\tvoltage\nBinary:\n"
    )
    values = np.array([[1, 1], [2, 0.1], [1, 0.01], [2, 0.001]], dtype="<c16")
    content = header.encode("utf-16-le") + values.tobytes()
    assert_allclose(read_channel_bytes("a.raw", content).loss_db, [0, 20])
    assert_allclose(read_channel_bytes("a.raw", content, trace="step 2").loss_db, [40, 60])
    with pytest.raises(InputError, match="cut off"):
        read_channel_bytes("a.raw", content[:-1])


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode("utf-16"))))
    assert list(read_channel("-").loss_db) == [1.125, 4.25]


def test_an_option_that_cannot_apply_gets_a_note(read):
    assert "`sheet` does not apply" in read(TABLE, sheet="a").notes[-1]


@pytest.mark.parametrize(
    "arrays", [([1, 2],), ([1, 2], [1]), ([1j, 2], [1, 2]), ("a", "b"), ([1, 1], [0, 0]), 5, None]
)
def test_wrong_arrays_are_refused(arrays):
    with pytest.raises(InputError):
        read_channel(arrays)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_channel(tmp_path / "a.s2p")
    with pytest.raises(InputError, match="cannot read"):
        read_channel(tmp_path)


def test_a_pickle_is_never_loaded(tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "loaded").touch, ()

    for protocol in (0, 5):
        with pytest.raises(InputError):
            read_channel_bytes("a.s2p", pickle.dumps(Touch(), protocol))
    assert not (tmp_path / "loaded").exists()


def test_an_8_gb_file_is_refused_unread(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(8 << 30)
    with pytest.raises(InputError, match="8,589,934,592 bytes is over the limit"):
        read_channel(tmp_path / "a.csv")
    (tmp_path / "a.csv").unlink()


@pytest.mark.parametrize(
    ("name", "text", "what"),
    [
        ("a.ts", "[Version] 2.0\n# Hz\n[Number of Ports] 999999\n1 0 0\n", "ports"),
        ("a.s999999p", "# Hz\n1 0 0\n", "ports"),
        ("a.ts", "# Hz\n[Number of Ports] 2\n[Number of Frequencies] 9999999999\n", "rows"),
        ("a.csv", "1,2\n" * 2_000_001, "rows"),
        ("a.csv", "1," * 5000, "columns"),
    ],
    ids=range(5),
)
def test_claims_beyond_the_limits_are_refused(read, name, text, what):
    with pytest.raises(InputError, match=f"{what} is over the limit"):
        read(text, name)


def test_a_workbook_that_unpacks_too_large_is_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(100_000_001))
    with pytest.raises(InputError, match="unpacked bytes"):
        read_channel_bytes("a.xlsx", file.getvalue())


def test_text_files_need_no_heavy_library():
    code = (
        "import sys; from autosynth.channel import read_channel_bytes as read;"
        f"read('a.csv', {TABLE.encode()!r}); read('a.s1p', b'# Hz\\n1 1 0\\n2 1 0');"
        "sys.exit(len({'scipy', 'pandas', 'skrf', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
