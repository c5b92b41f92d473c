"""The files of a result, and of a family."""

import os
from collections.abc import Sequence
from pathlib import Path

from autosynth.channel import Channel
from autosynth.export import (
    Subject,
    check_replaceable,
    circuit_files,
    circuit_files_in,
    write_files,
)
from autosynth.results._records import CandidateRecord, FamilyRecord, ResultRecord
from autosynth.results.showing._report import html_report
from autosynth.results.storing._document import FAMILY_FILE, RESULT_FILE, family_json, to_json
from autosynth.spec.specification import Spec

REPORT_FILE = "report.html"


def save(
    result: ResultRecord,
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
    result: ResultRecord, *, report: bool = True, command: str | None = None
) -> dict[str, str]:
    """The text of each file that `save` writes, by name."""
    files = _numbered_files(result.candidates, "candidate", result.channel, result.spec)
    if report:
        files[REPORT_FILE] = html_report(result, command=command)
    # Last, so that whoever finds the new result.json finds the rest too.
    files[RESULT_FILE] = to_json(result)
    return files


def check_writable(directory: str | os.PathLike[str], *, report: bool = True) -> None:
    """Raise `InputError` now if `save` might refuse this folder later. Changes nothing."""
    folder = Path(directory)
    names = [RESULT_FILE, *circuit_files_in(folder, "candidate")]
    check_replaceable(folder, [*names, REPORT_FILE] if report else names)


def save_family(family: FamilyRecord, directory: str | os.PathLike[str]) -> tuple[Path, ...]:
    """Write family.json and each member's files, with the guarantees of `write_files`."""
    files = _numbered_files(family.members, "member", family.channel, family.spec)
    return write_files(directory, files | {FAMILY_FILE: family_json(family)})


def check_family_writable(directory: str | os.PathLike[str]) -> None:
    """Raise `InputError` now if this folder cannot take a family. Changes nothing."""
    folder = Path(directory)
    check_replaceable(folder, [FAMILY_FILE, *circuit_files_in(folder, "member")])


def _numbered_files(
    candidates: Sequence[CandidateRecord], noun: str, channel: Channel, spec: Spec
) -> dict[str, str]:
    """The files of each one's circuit, named by `noun` and rank."""
    assert spec.band is not None
    span = spec.band[0][0], spec.band[-1][1]
    files: dict[str, str] = {}
    for candidate in candidates:
        circuit = candidate.circuit
        title = f"Equalizer {candidate.structure} for {channel.name}, z0 = {circuit.z0:g} ohm"
        stem = f"{noun}-{candidate.rank:02}"
        files |= circuit_files(Subject(circuit, stem, title, span, channel.frequency_hz))
    return files
