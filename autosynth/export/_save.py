"""The files of a result."""

import os
import re
from pathlib import Path

from autosynth._result import Candidate, Result
from autosynth.channel import Channel
from autosynth.export._document import RESULT_FILE, to_json
from autosynth.export._folder import check_replaceable, write_files
from autosynth.export._report import html_report
from autosynth.export._schematic import schematic
from autosynth.export._spice import bench, comment, spice
from autosynth.export._tables import parts_csv
from autosynth.export._touchstone import touchstone
from autosynth.goal import Band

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
    assert result.spec.band is not None
    band = result.spec.band[0][0], result.spec.band[-1][1]
    files: dict[str, str] = {}
    for candidate in result.candidates:
        files |= candidate_files(candidate, f"candidate-{candidate.rank:02}", result.channel, band)
    if report:
        files[_REPORT_FILE] = html_report(result, command=command)
    # Last, so that whoever finds the new result.json finds the rest too.
    files[RESULT_FILE] = to_json(result)
    return files


def candidate_files(
    candidate: Candidate, stem: str, channel: Channel, band: Band
) -> dict[str, str]:
    """Netlist, bench, Touchstone, parts list and schematic, by names that begin with `stem`.

    The bench sweeps `band` (hertz). The Touchstone file has the channel's frequencies, so that the
    two can be cascaded as they are.
    """
    circuit = candidate.circuit
    title = f"Equalizer {candidate.structure} for {channel.name}, z0 = {circuit.z0:g} ohm"
    return {
        f"{stem}.cir": comment("*", title) + spice(circuit),
        f"{stem}-bench.cir": bench(circuit, band, title),
        f"{stem}.s2p": touchstone(circuit, channel.frequency_hz, title),
        f"{stem}-parts.csv": parts_csv(circuit),
        f"{stem}.svg": schematic(circuit),
    }


def check_writable(directory: str | os.PathLike[str], *, report: bool = True) -> None:
    """Raise `InputError` now if `save` might refuse this folder later. Changes nothing."""
    folder = Path(directory)
    names = [
        path.name for path in folder.glob("candidate-*") if _CANDIDATE_FILE.fullmatch(path.name)
    ]
    check_replaceable(folder, [RESULT_FILE, *names, *([_REPORT_FILE] if report else [])])
