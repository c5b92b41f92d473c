"""A board's files, as KiCad reads them."""

import csv
import json
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from autosynth.board import Board, lay_out
from autosynth.circuit import values_of
from autosynth.export import Subject, board_picture, circuit_files
from autosynth.parts import MakerPart, MakerParts, Parasitics, PartModel
from tests.board.samples import FR4, varied

CIRCUITS = varied()
MIXED = {"R": "0402", "L": "0805", "C": "0603"}
ODD_TEXT = '=1+1") (via \\ ${KIPRJMOD} ~{x}'


def write(folder, circuit, layout, title="A title"):
    subject = Subject(circuit, "a", title, (1e7, 1e9), np.array([1e7, 1e9]), layout)
    for name, text in circuit_files(subject).items():
        (folder / name).write_text(text, "utf-8")
    return folder / "a.kicad_pcb"


def run(kicad, path, *command):
    out = path.with_name("out")
    subprocess.run([kicad, "pcb", *command, "-o", out, path], check=True, capture_output=True)
    return out


def faults(kicad, path):
    """Of every severity: rule violations, open connections and differences from the schematic."""
    check = ("drc", "--schematic-parity", "--severity-all", "--format", "json")
    report = json.loads(run(kicad, path, *check).read_text("utf-8"))
    groups = ("violations", "unconnected_items", "schematic_parity")
    return [found["type"] for group in groups for found in report[group]]


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.mark.parametrize(
    ("name", "board", "packages"),
    [
        ("twin-T", FR4, "0402"),
        ("pi", replace(FR4, pads="plain"), "0805"),
        ("lattices", Board.parse("ro4350b:0.508mm"), "0603"),
        ("balanced pi", replace(Board.parse("fr4:1.6mm"), pads="plain"), MIXED),
        ("coupled", Board.parse("fr4:1.6mm"), "0603"),
    ],
)
def test_kicad_finds_no_fault(kicad, tmp_path, name, board, packages):
    circuit = CIRCUITS[name]
    assert faults(kicad, write(tmp_path, circuit, lay_out(circuit, board, packages))) == []


def test_kicads_check_finds_a_missing_track_and_a_changed_value(kicad, tmp_path):
    circuit = CIRCUITS["bridged-T"]
    layout = lay_out(circuit, FR4, "0402")
    path = write(tmp_path, circuit, replace(layout, tracks=layout.tracks[:-1]))
    path.write_text(path.read_text("utf-8").replace('"Value" "47"', '"Value" "1"'), "utf-8")
    assert {"unconnected_items", "footprint_symbol_mismatch"} <= set(faults(kicad, path))


def test_the_placement_list_is_kicads_own_and_the_gerbers_hold_the_plane(kicad, tmp_path):
    circuit = CIRCUITS["balanced bridge"]
    path = write(tmp_path, circuit, lay_out(circuit, FR4, MIXED))
    theirs = rows(run(kicad, path, "export", "pos", "--format", "csv", "--units", "mm"))
    expected = {
        r["Ref"]: [float(r["PosX"]), float(r["PosY"]), float(r["Rot"]) % 360] for r in theirs
    }
    ours = rows(tmp_path / "a-placement.csv")
    assert len(ours) == len(expected) == circuit.part_count
    for row in ours:
        found = [float(row[key].removesuffix("mm")) for key in ("Mid X", "Mid Y", "Rotation")]
        assert found == pytest.approx(expected[row["Designator"]], abs=1e-4)

    (tmp_path / "out").unlink()
    gerbers = run(kicad, path, "export", "gerbers", "--layers", "F.Cu,B.Cu,Edge.Cuts")
    assert "G36*" in (gerbers / "a-B_Cu.gbl").read_text()


def test_the_bill_groups_equal_parts_and_names_what_must_be_wound(tmp_path):
    circuit = CIRCUITS["inverting"]
    write(tmp_path, circuit, lay_out(circuit, FR4, MIXED))
    bill = {row["Designator"]: row for row in rows(tmp_path / "a-bom.csv")}
    assert list(bill) == ["R1,R2,R3,R4", "R5", "L1", "C1,C2", "J1,J2,J3,J4"]
    assert (bill["C1,C2"]["Quantity"], bill["C1,C2"]["Footprint"]) == ("2", "C_0603")

    circuit = CIRCUITS["coupled"]
    write(tmp_path, circuit, lay_out(circuit, replace(FR4, pads="plain"), "0402"))
    bill = {row["Designator"]: row["Comment"] for row in rows(tmp_path / "a-bom.csv")}
    assert "wound with L2" in bill["L1"]
    assert not any(names.startswith("J") for names in bill)


def test_odd_text_stays_text(kicad, tmp_path):
    circuit = CIRCUITS["bridged-T"]
    coil = PartModel("L", values_of(circuit)["L1"], part_number=ODD_TEXT, file="coil.s2p")
    makers = MakerParts.of([MakerPart(coil, (1e7, 1e9), 0.0)])
    circuit = replace(circuit, parasitics=Parasitics(makers=makers))
    assert faults(kicad, write(tmp_path, circuit, lay_out(circuit, FR4, "0402"), ODD_TEXT)) == []
    numbers = [row["Manufacturer Part Number"] for row in rows(tmp_path / "a-bom.csv")]
    assert f"'{ODD_TEXT}" in numbers


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_picture_names_every_part_on_itself_and_on_the_silkscreen(name):
    circuit = CIRCUITS[name]
    picture = ElementTree.fromstring(board_picture(lay_out(circuit, FR4, "0402")))
    texts = [text.text for text in picture.findall("{*}text")]
    assert {texts.count(part.name) for part in circuit.components} == {2}
