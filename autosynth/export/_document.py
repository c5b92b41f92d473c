"""result.json: a result as one strict JSON document, and back."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from autosynth.base.errors import InputError
from autosynth.base.version import __version__
from autosynth.catalog import Network, Solution
from autosynth.channel import Channel
from autosynth.export._plain import fields_from_plain, fields_to_plain, from_plain, to_plain
from autosynth.export._spice import spice
from autosynth.results import Candidate, Result

FORMAT = 1
RESULT_FILE = "result.json"


def to_json(result: Result) -> str:
    """The text of result.json, which holds all of `result`. The bulky samples come last."""
    return versioned_json(
        {
            "channel": _channel_summary(result.channel),
            **fields_to_plain(result, "candidates", "channels"),
            "candidates": [candidate_document(candidate) for candidate in result.candidates],
            "channels": to_plain(result.channels),
        }
    )


def versioned_json(content: Mapping[str, Any]) -> str:
    """In ASCII, with no NaN or Infinity, behind the format and the version that wrote it."""
    document = {"format": FORMAT, "version": __version__, **content}
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def candidate_document(candidate: Candidate) -> dict[str, Any]:
    """One entry of a document's `candidates`."""
    circuit = candidate.circuit
    sections = zip(candidate.sections, circuit.forms, strict=True)
    return {
        "rank": candidate.rank,
        "structure": candidate.structure,
        "order": candidate.order,
        "parts": candidate.parts,
        **fields_to_plain(candidate, "sections", "circuit"),
        "sections": [_section_data(section, form) for section, form in sections],
        "spice": spice(circuit),
        "circuit": to_plain(circuit),
    }


def load(path: str | os.PathLike[str]) -> Result:
    """The result saved in this file, or in this folder's result.json."""
    file = Path(path)
    try:
        file = file / RESULT_FILE if file.is_dir() else file
        document = _parsed(file)
    except OSError as error:
        raise InputError(
            f"Cannot read {file}: {error.strerror}. Give the result.json that --out wrote."
        ) from error
    if document["format"] > FORMAT:
        raise InputError(
            f"{file} is in format {document['format']}, and autosynth {__version__} reads format "
            f"{FORMAT}. Upgrade with: pip install --upgrade zobel-autosynth"
        )
    try:
        candidates = tuple(map(_candidate, document["candidates"]))
        result = fields_from_plain(Result, document, candidates=candidates)
        if not (result.candidates and result.channels and result.spec.band and result.spec.z0):
            raise ValueError("it lacks its candidates, channels, band or z0")
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{file} is damaged ({cause.rstrip('.')}). Run the design again to write it afresh."
        ) from error
    return result


def _parsed(file: Path) -> dict[str, Any]:
    foreign = InputError(f"{file} is not a saved design. Give the result.json that --out wrote.")
    with file.open("rb") as stream:
        # A measurement given by mistake may be huge, and its first bytes tell. A shell that
        # redirects --json may add a byte-order mark, or write UTF-16.
        head = stream.read(64)
        if not head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            raise foreign
        content = head + stream.read()
    try:
        document: dict[str, Any] = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file} is cut off or is not JSON ({error}). Run the design again to write it afresh."
        ) from error
    if type(document.get("format")) is not int or "candidates" not in document:
        raise foreign
    return document


def _channel_summary(channel: Channel) -> dict[str, Any]:
    return {
        **fields_to_plain(channel, "frequency_hz", "loss_db", "phase_deg", "s"),
        "points": channel.frequency_hz.size,
        "span_hz": channel.frequency_hz[[0, -1]].tolist(),
        "has_phase": channel.phase_deg is not None,
    }


def _section_data(section: Solution, form: str) -> dict[str, Any]:
    network = to_plain(section.network)
    return {
        "network": section.network.name,
        "branch": section.branch,
        "form": form,
        "arms": [str(arm) for arm in section.arms],
        **fields_to_plain(section, "network"),
        **({} if isinstance(network, str) else {"definition": network}),
    }


def _candidate(data: Mapping[str, Any]) -> Candidate:
    sections = tuple(
        fields_from_plain(
            Solution, entry, network=from_plain(Network, entry.get("definition", entry["network"]))
        )
        for entry in data["sections"]
    )
    return fields_from_plain(Candidate, data, sections=sections)
