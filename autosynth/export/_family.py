"""A family as one JSON document, and its files."""

import os
from pathlib import Path

from autosynth.export._document import candidate_document, versioned_json
from autosynth.export._folder import check_replaceable, write_files
from autosynth.export._plain import fields_to_plain, to_plain
from autosynth.export._save import circuit_files
from autosynth.jobs import Family

_FAMILY_FILE = "family.json"


def family_json(family: Family) -> str:
    """The text of family.json: ASCII, with no NaN or Infinity."""
    members = zip(family.members, family.sizes, strict=True)
    document = {
        "channel": {"name": family.channel.name},
        "worst_error": family.worst.error,
        "parts": family.parts,
        **fields_to_plain(family, "members", "sizes", "settings", "channel"),
        "members": [{"steps": steps, **candidate_document(member)} for member, steps in members],
        "settings": to_plain(family.settings),
    }
    return versioned_json(document)


def save_family(family: Family, directory: str | os.PathLike[str]) -> tuple[Path, ...]:
    """Write family.json and each member's files, with the guarantees of `write_files`."""
    files = circuit_files(family.members, "member", family.channel, family.spec)
    return write_files(directory, files | {_FAMILY_FILE: family_json(family)})


def check_family_writable(directory: str | os.PathLike[str]) -> None:
    """Raise `InputError` now if this folder cannot take a family. Changes nothing."""
    check_replaceable(Path(directory), [_FAMILY_FILE])
