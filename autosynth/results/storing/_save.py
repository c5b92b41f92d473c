"""The files of a result, and of a family."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from autosynth.channel import Channel
from autosynth.export import (
    Subject,
    check_replaceable,
    circuit_files,
    circuit_files_in,
    hold_folder,
    write_files,
)
from autosynth.results._records import CandidateRecord, FamilyRecord, ResultRecord
from autosynth.results.showing._report import html_report
from autosynth.results.storing._document import FAMILY_FILE, RESULT_FILE, family_json, to_json
from autosynth.spec.mounting import layout_of
from autosynth.spec.specification import Spec

REPORT_FILE = "report.html"
# What a new result outdates. A family or a batch's summary in the same folder stays.
RESULT_PATTERNS = ("candidate-*", REPORT_FILE)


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
    files = result_files(result, report=report, command=command)
    return write_files(directory, files, outdates=RESULT_PATTERNS)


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


@contextmanager
def hold_for_result(directory: str | os.PathLike[str], *, report: bool = True) -> Iterator[None]:
    """Keep the folder from other runs, and raise `InputError` now if `save` might refuse it."""
    folder = Path(directory)
    with hold_folder(folder):
        names = [RESULT_FILE, *circuit_files_in(folder, "candidate")]
        check_replaceable(folder, [*names, REPORT_FILE] if report else names)
        yield


def save_family(family: FamilyRecord, directory: str | os.PathLike[str]) -> tuple[Path, ...]:
    """Write family.json and each member's files, with the guarantees of `write_files`."""
    files = _numbered_files(family.members, "member", family.channel, family.spec)
    return write_files(directory, files | {FAMILY_FILE: family_json(family)}, outdates=["member-*"])


@contextmanager
def hold_for_family(directory: str | os.PathLike[str]) -> Iterator[None]:
    """As `hold_for_result`, for `save_family`."""
    folder = Path(directory)
    with hold_folder(folder):
        check_replaceable(folder, [FAMILY_FILE, *circuit_files_in(folder, "member")])
        yield


def _numbered_files(
    candidates: Sequence[CandidateRecord], noun: str, channel: Channel, spec: Spec
) -> dict[str, str]:
    """The files of each one's circuit, named by `noun` and rank."""
    assert spec.band is not None
    span = spec.band[0][0], spec.band[-1][1]
    files: dict[str, str] = {}
    for candidate in candidates:
        circuit = candidate.circuit
        title = f"Equalizer {candidate.name} for {channel.name}, z0 = {circuit.z0:g} ohm"
        stem = f"{noun}-{candidate.rank:02}"
        layout, shares = layout_of(circuit, spec), candidate.power_shares
        subject = Subject(circuit, stem, title, span, channel.frequency_hz, layout, shares)
        files |= circuit_files(subject)
    return files
