"""Printing: in any encoding, and to the width of the terminal."""

import codecs
import io
import json
import shutil
import sys
from collections.abc import Sequence

from autosynth.base.columns import align_columns, format_notes
from autosynth.base.signs import escape_controls, spell_signs


def prepare_streams() -> None:
    """Spell out what the terminal's encoding lacks, such as Ω, instead of failing."""
    codecs.register_error("autosynth-plain", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="autosynth-plain")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return spell_signs(lacking).encode("ascii", "backslashreplace").decode(), error.end


def show(text: str) -> None:
    """Print text that may hold a user's own, such as a file's name."""
    print(escape_controls(text))


def complain(message: str) -> None:
    print(f"autosynth: {escape_controls(message)}", file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def screen_width() -> int | None:
    """None for a file or a pipe, whose reader wants each line whole."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def print_columns(rows: Sequence[Sequence[str]], *, indent: str = "") -> None:
    print(align_columns(rows, indent=indent, width=screen_width()))


def print_notes(notes: Sequence[str]) -> None:
    if notes:
        print("\n" + format_notes(notes, screen_width()))
