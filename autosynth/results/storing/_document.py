"""A result or a family as one strict JSON document."""

import json
from collections.abc import Mapping
from typing import Any

from autosynth.base.version import __version__
from autosynth.catalog import Solution
from autosynth.channel import Channel
from autosynth.export import spice
from autosynth.results._records import CandidateRecord, FamilyRecord, ResultRecord
from autosynth.results.storing._plain import (
    fields_to_plain,
    to_plain,
)

FORMAT = 1
RESULT_FILE = "result.json"
FAMILY_FILE = "family.json"


def to_json(result: ResultRecord) -> str:
    """The text of result.json, which holds all of `result`. The bulky samples come last."""
    return versioned_json(
        {
            "channel": _channel_summary(result.channel),
            **fields_to_plain(result, "candidates", "channels"),
            "candidates": [_candidate_data(candidate) for candidate in result.candidates],
            "channels": to_plain(result.channels),
        }
    )


def family_json(family: FamilyRecord) -> str:
    """The text of family.json: ASCII, with no NaN or Infinity."""
    members = zip(family.members, family.sizes, strict=True)
    document = {
        "channel": {"name": family.channel.name},
        "worst_error": family.worst.error,
        "parts": family.parts,
        **fields_to_plain(family, "members", "sizes", "settings", "channel"),
        "members": [{"steps": steps, **_candidate_data(member)} for member, steps in members],
        "settings": to_plain(family.settings),
    }
    return versioned_json(document)


def versioned_json(content: Mapping[str, Any]) -> str:
    """In ASCII, with no NaN or Infinity, behind the format and the version that wrote it."""
    document = {"format": FORMAT, "version": __version__, **content}
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _candidate_data(candidate: CandidateRecord) -> dict[str, Any]:
    """One entry of a document's `candidates`."""
    circuit = candidate.circuit
    sections = zip(candidate.sections, circuit.forms, strict=True)
    return {
        "rank": candidate.rank,
        "structure": candidate.structure,
        "order": candidate.order,
        "parts": candidate.parts,
        "dc": candidate.dc,
        **fields_to_plain(candidate, "sections", "circuit"),
        "sections": [_section_data(section, form) for section, form in sections],
        "components": [fields_to_plain(component) for component in circuit.components],
        "spice": spice(circuit),
        "circuit": to_plain(circuit),
    }


def _channel_summary(channel: Channel) -> dict[str, Any]:
    return {
        **fields_to_plain(
            channel, "frequency_hz", "loss_db", "phase_deg", "s", "delay_s", "reflections"
        ),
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
