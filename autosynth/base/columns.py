"""Plain text laid out for a screen. A `width` of None means that lines may be of any length."""

import textwrap
from collections.abc import Container, Iterable, Sequence

from autosynth.base.signs import escape_controls

_GAP = "  "
# With fewer columns than this left, wrapping would read worse than a long line.
_NARROWEST = 20


def align_columns(
    rows: Sequence[Sequence[str]],
    *,
    right: Container[int] = (),
    indent: str = "",
    width: int | None = None,
) -> str:
    """Rows in columns, flush left but for those in `right`. The last column wraps to fit."""
    rows = [[escape_controls(cell) for cell in row] for row in rows]
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        *cells, last = (
            cell.rjust(size) if index in right else cell.ljust(size)
            for index, (cell, size) in enumerate(zip(row, sizes, strict=True))
        )
        lines.append(wrap_text(last, width, lead=indent + "".join(cell + _GAP for cell in cells)))
    return "\n".join(lines)


def wrap_text(text: str, width: int | None, *, lead: str = "") -> str:
    """`lead` and then the text, broken between words, with later lines hanging under the first."""
    text = escape_controls(text)
    if width is None or width - len(lead) < _NARROWEST:
        return (lead + text).rstrip()
    lines = textwrap.wrap(text, width - len(lead), break_long_words=False, break_on_hyphens=False)
    return (lead + ("\n" + " " * len(lead)).join(lines)).rstrip()


def format_notes(notes: Iterable[str], width: int | None) -> str:
    return "\n".join(wrap_text(note, width, lead="Note: ") for note in notes)
