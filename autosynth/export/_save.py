"""The files of a result."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from autosynth.channel import Channel
from autosynth.export._document import RESULT_FILE, to_json
from autosynth.export._folder import check_replaceable, write_files
from autosynth.export._report import html_report
from autosynth.export._spice import bench, comment, spice
from autosynth.export._tables import parts_csv
from autosynth.export._touchstone import touchstone
from autosynth.export.schematic import schematic
from autosynth.results import Candidate, Result
from autosynth.spec.specification import Spec

_REPORT_FILE = "report.html"
_CANDIDATE_FILE = re.compile(r"candidate-\d{2,}(\.cir|-bench\.cir|\.s2p|-parts\.csv|\.svg)")


def save(
    result: Result,
    directory: str | os.PathLike[str],
    *,
    report: bool = True,
    command: str | None = None,
) -> tuple[Path, ...]:
    """Write result.json, each candidate's files and report.html, and return their paths.

    `command` is the command line for the report to show. The guarantees of `write_files` hold.
    """
    return write_files(directory, result_files(result, report=report, command=command))


def result_files(
    result: Result, *, report: bool = True, command: str | None = None
) -> dict[str, str]:
    """The text of each file that `save` writes, by name."""
    files = circuit_files(result.candidates, "candidate", result.channel, result.spec)
    if report:
        files[_REPORT_FILE] = html_report(result, command=command)
    # Last, so that whoever finds the new result.json finds the rest too.
    files[RESULT_FILE] = to_json(result)
    return files


def circuit_files(
    candidates: Sequence[Candidate], noun: str, channel: Channel, spec: Spec
) -> dict[str, str]:
    """Each one's netlist, bench, Touchstone, parts list and schematic, named by `noun` and rank.

    The Touchstone file has the channel's frequencies, so that the two can be cascaded as they are.
    """
    assert spec.band is not None
    span = spec.band[0][0], spec.band[-1][1]
    files: dict[str, str] = {}
    for candidate in candidates:
        stem, circuit = f"{noun}-{candidate.rank:02}", candidate.circuit
        title = f"Equalizer {candidate.structure} for {channel.name}, z0 = {circuit.z0:g} ohm"
        files |= {
            f"{stem}.cir": comment("*", title) + spice(circuit),
            f"{stem}-bench.cir": bench(circuit, span, title),
            f"{stem}.s2p": touchstone(circuit, channel.frequency_hz, title),
            f"{stem}-parts.csv": parts_csv(circuit),
            f"{stem}.svg": schematic(circuit),
        }
    return files


def check_writable(directory: str | os.PathLike[str], *, report: bool = True) -> None:
    """Raise `InputError` now if `save` might refuse this folder later. Changes nothing."""
    folder = Path(directory)
    names = [
        path.name for path in folder.glob("candidate-*") if _CANDIDATE_FILE.fullmatch(path.name)
    ]
    check_replaceable(folder, [RESULT_FILE, *names, *([_REPORT_FILE] if report else [])])
