"""A family as one JSON document, and its files."""

import json
import os
from pathlib import Path

from autosynth._family import Family
from autosynth._version import __version__
from autosynth.export._document import FORMAT, candidate_document
from autosynth.export._folder import check_replaceable, write_files
from autosynth.export._plain import fields_to_plain, to_plain
from autosynth.export._save import candidate_files

_FAMILY_FILE = "family.json"


def family_json(family: Family) -> str:
    """The text of family.json: ASCII, with no NaN or Infinity."""
    members = zip(family.members, family.sizes, strict=True)
    document = {
        "format": FORMAT,
        "version": __version__,
        "channel": {"name": family.channel.name},
        "worst_error": family.worst.error,
        "parts": family.parts,
        **fields_to_plain(family, "members", "sizes", "settings", "channel"),
        "members": [{"steps": steps, **candidate_document(member)} for member, steps in members],
        "settings": to_plain(family.settings),
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def save_family(family: Family, directory: str | os.PathLike[str]) -> tuple[Path, ...]:
    """Write family.json and each member's files, with the guarantees of `write_files`."""
    assert family.spec.band is not None
    band = family.spec.band[0][0], family.spec.band[-1][1]
    files: dict[str, str] = {}
    for member in family.members:
        files |= candidate_files(member, f"member-{member.rank:02}", family.channel, band)
    return write_files(directory, files | {_FAMILY_FILE: family_json(family)})


def check_family_writable(directory: str | os.PathLike[str]) -> None:
    """Raise `InputError` now if this folder cannot take a family. Changes nothing."""
    check_replaceable(Path(directory), [_FAMILY_FILE])
