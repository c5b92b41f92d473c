"""The files that each circuit gets."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from autosynth.base.arrays import Floats
from autosynth.board import Layout
from autosynth.circuit import Circuit
from autosynth.export.board._picture import board_picture
from autosynth.export.kicad import footprint_ids, kicad_board, kicad_project, kicad_schematic
from autosynth.export.netlists._ltspice import ltspice_schematic
from autosynth.export.netlists._spice import bench, comment, spice
from autosynth.export.netlists._touchstone import touchstone
from autosynth.export.schematic import schematic
from autosynth.export.tables._assembly import bill_of_materials, placement_list
from autosynth.export.tables._parts import parts_csv
from autosynth.spec.specification import Band


@dataclass(frozen=True, eq=False)
class Subject:
    """A circuit, and what its files need to know besides."""

    circuit: Circuit
    stem: str
    """How each file's name starts, as in candidate-01."""
    title: str
    band: Band
    """What a bench sweeps, in Hz."""
    frequency_hz: Floats
    """The channel's own, so that the two Touchstone files can be cascaded as they are."""
    layout: Layout | None = None
    power_shares: dict[str, float] = field(default_factory=dict)


# How a file's name ends, and its text; None where a circuit has no such file.
_FILES: dict[str, Callable[[Subject], str | None]] = {
    ".cir": lambda s: comment("*", s.title) + spice(s.circuit),
    "-bench.cir": lambda s: bench(s.circuit, s.band, s.title),
    ".s2p": lambda s: touchstone(s.circuit, s.frequency_hz, s.title),
    "-parts.csv": lambda s: parts_csv(s.circuit, s.power_shares),
    ".svg": lambda s: schematic(s.circuit),
    ".asc": lambda s: ltspice_schematic(s.circuit, s.band, s.title),
    ".kicad_sch": lambda s: kicad_schematic(
        s.circuit, s.stem, s.title, footprint_ids(s.circuit, s.layout) if s.layout else None
    ),
    ".kicad_pro": lambda s: kicad_project(s.stem),
    ".kicad_pcb": lambda s: kicad_board(s.circuit, s.layout, s.title) if s.layout else None,
    "-board.svg": lambda s: board_picture(s.layout) if s.layout else None,
    "-bom.csv": lambda s: bill_of_materials(s.circuit, s.layout) if s.layout else None,
    "-placement.csv": lambda s: placement_list(s.layout) if s.layout else None,
}


def circuit_files(subject: Subject) -> dict[str, str]:
    """The text of each of a circuit's files, by name."""
    texts = {subject.stem + ending: write(subject) for ending, write in _FILES.items()}
    return {name: text for name, text in texts.items() if text is not None}


def circuit_files_in(folder: Path, noun: str) -> list[str]:
    """The names there that the files of `noun`-01, `noun`-02 and so on would have."""
    pattern = re.compile(rf"{noun}-\d{{2,}}({'|'.join(map(re.escape, _FILES))})")
    return [path.name for path in folder.glob(f"{noun}-*") if pattern.fullmatch(path.name)]
