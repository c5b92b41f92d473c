"""A ranking of networks as one JSON document, and as a folder of files."""

import os
from pathlib import Path

from autosynth.evaluate import Resistance
from autosynth.export import Subject, circuit_files, spice, write_files, zma
from autosynth.results.impedance._records import ImpedanceRecord
from autosynth.results.impedance._showing import html_report
from autosynth.results.storing._document import RESULT_FILE, versioned_json
from autosynth.results.storing._plain import fields_to_plain, to_plain
from autosynth.results.storing._save import REPORT_FILE, RESULT_PATTERNS


def to_json(result: ImpedanceRecord) -> str:
    candidates = [
        {
            "structure": network.structure,
            "parts": network.parts,
            **fields_to_plain(network),
            "components": to_plain(network.circuit.components),
            "spice": spice(network.circuit),
        }
        for network in result.candidates
    ]
    head = fields_to_plain(result, "candidates", "load")
    return versioned_json(
        {"job": "impedance", **head, "candidates": candidates, "load": to_plain(result.load)}
    )


def save(
    result: ImpedanceRecord, directory: str | os.PathLike[str], report: bool, command: str | None
) -> tuple[Path, ...]:
    wanted = Resistance(result.load, result.spec, result.within)
    frequency_hz = wanted.frequency_hz
    span = float(frequency_hz[0]), float(frequency_hz[-1])
    files: dict[str, str] = {}
    for network in result.candidates:
        stem = f"candidate-{network.rank:02}"
        title = f"Network across {result.load.name}, for {network.impedance_ohm:.4g} ohm"
        shares = network.power_shares
        subject = Subject(network.circuit, stem, title, span, frequency_hz, power_shares=shares)
        files |= circuit_files(subject)
        files[f"{stem}-with-load.zma"] = zma(frequency_hz, wanted.corrected_ohms(network.circuit))
    if report:
        files[REPORT_FILE] = html_report(result, command)
    return write_files(directory, files | {RESULT_FILE: to_json(result)}, outdates=RESULT_PATTERNS)
