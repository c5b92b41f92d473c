"""CSV that a spreadsheet and a program read alike.

It has no byte-order mark, which a program that reads plain UTF-8 would take for part of the first
heading. Without one Excel assumes the local code page, so our own words are kept to ASCII.
"""

import csv
import io
from collections.abc import Mapping, Sequence

_FORMULA_SIGNS = ("=", "+", "-", "@")


def csv_text(records: Sequence[Mapping[str, object]], *, line_end: str = "\r\n") -> str:
    """A row of the first record's keys, and a row for each record."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]), lineterminator=line_end)
    writer.writeheader()
    writer.writerows({key: _inert(cell) for key, cell in record.items()} for record in records)
    return text.getvalue()


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    risky = isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_SIGNS) or cell[:1] in ("\t", "\r")
    )
    return f"'{cell}" if risky else cell
