"""Read a list of the parts in stock: a table with a header, or values in any arrangement."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from autosynth.base.errors import InputError
from autosynth.base.quantities import PART_UNITS, parse_quantity
from autosynth.spec.options._text import read_text

_KINDS = {
    "R": r"r|res|resist(or|ance)s?",
    "L": r"l|ind|induct(or|ance)s?|coils?|chokes?",
    "C": r"c|caps?|capacit(or|ance)s?",
}
_ROLES = {
    "value": r"values?|val|nominal",
    "kind": r"kind|type|category",
    "part": r"part|component|designator|ref|reference",
    "unit": r"units?",
}
_UNIT = r"(?:meg|[pnuµmkg])?(?:ohms?|Ω|h|f)"
_ENDINGS = {"R": r"ohms?|Ω|\d\s*[rk]\d*", "L": "h", "C": "f"}
_LOOK_ALIKES = str.maketrans("（）［］，；：\u2126", "()[],;:Ω")
# A spreadsheet's #REF! and a column headed # are not comments.
_COMMENT = re.compile(r"^\s*(#(?![,;\t]|[A-Z/0]+[!?]|N/A)|//|sep=).*|\s#\s.*")
_NUMBER = re.compile(r"[+-]?[.,]?\d")
_WORD_GAP = re.compile(rf"\s+(?![\s(\[]|(?:{_UNIT}|k|meg)\b)", re.IGNORECASE)
# A bare 10 is never meant as ten farads, but 1e-8 and 0.00000001 can only be SI.
_LARGEST_BARE = 1e-3


@dataclass(frozen=True)
class _Heading:
    """What a column, or a line of its own, says of the values under it."""

    role: str | None = None
    kind: str | None = None
    unit: str = ""


def kind_named(word: str) -> str | None:
    """R, L or C, for a word such as 'coils'."""
    return _matching(_KINDS, word.strip())


def read_stock(path: Path) -> dict[str, list[float]]:
    """The values in ohms, henries and farads, by kind."""
    lines = [_COMMENT.sub("", line) for line in read_text(path).translate(_LOOK_ALIKES).split("\n")]
    mark = _separator(lines)
    decimal_commas = mark != "," and any(re.search(r"\d,\d", line) for line in lines)
    found: dict[str, list[float]] = {}
    columns: list[_Heading] = []
    section = _Heading()
    for number, line in enumerate(lines, 1):
        try:
            if not (cells := _cells(line, mark, decimal_commas)):
                continue
            if header := _header(cells, within_table=bool(columns)):
                columns = header
            elif len(cells) == 1 and _heading(cells[0]).kind:
                section = _heading(cells[0])
            else:
                parts = _tabled(cells, columns, section) if columns else _loose(cells, section)
                for kind, value in parts:
                    if value:  # A 0 Ω link is stocked with the resistors, but is no value.
                        found.setdefault(kind, []).append(value)
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if not found:
        raise InputError(f"{path} lists no part. Give values such as 49.9R, 10nH and 4.7pF.")
    return found


def _separator(lines: list[str]) -> str:
    data = [line for line in lines if re.search(r'(^|[\s,;|"])[+-]?[.,]?\d', line)]
    mark = max(";\t|,", key=lambda mark: sum(mark in line for line in data))
    # In a single column, 4,7nH is one value.
    single = all(re.fullmatch(r"[^,]*|\s*\d+,\d+\s*[^\d\s,.][^,]*", line) for line in data)
    return ";" if single and mark == "," else mark


def _cells(line: str, mark: str, decimal_commas: bool) -> list[str]:
    """The line's cells, less any empty ones at its end."""
    line = re.sub(r'^([^\d,;\t|":=]+)[:=] *(?=[.\d])', rf"\1{mark}", line)  # L: 10nH, 22nH
    try:
        raw = [cell.strip() for cell in next(csv.reader([line], delimiter=mark), [])]
    except csv.Error:
        raise InputError("it is too long. Put each part on its own line.") from None
    for cell in raw:
        grouped = re.fullmatch(r"[1-9]\d{0,2}([ .])\d{3}(\1\d{3})*\D*", cell)
        if grouped and (grouped[1] == " " or decimal_commas):
            raise InputError(f"{cell} can be read in two ways. Do not group thousands.")
    cells = [word for cell in raw for word in _words(cell.strip('"'))]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _words(cell: str) -> list[str]:
    """The cell's words if each is a value or a heading, as where spaces part the columns."""
    words = _WORD_GAP.split(cell)
    known = all(_NUMBER.match(word) or _heading(word).role for word in words)
    # A tolerance or a package size, such as 0603, marks a description.
    return words if known and not re.search(r"%|\b0\d{3}\b", cell) else [cell]


def _matching(patterns: dict[str, str], word: str) -> str | None:
    return next((key for key, p in patterns.items() if re.fullmatch(p, word, re.IGNORECASE)), None)


def _heading(cell: str) -> _Heading:
    named = re.fullmatch(rf"(?i)(.+?)(?:[(\[](.*)[)\]]|[ _/]+(?:in )?({_UNIT}))\W*", cell[:80])
    name, unit = (named[1], named[2] or named[3] or "") if named else (cell, "")
    words = re.split(r"[\s_]+", name.strip(" :[]"))
    kind = kind_named(words[0]) if len(words) == 1 or len(words[0]) > 3 else None
    return _Heading("value" if kind else _matching(_ROLES, words[-1]), kind, unit)


def _header(cells: list[str], *, within_table: bool) -> list[_Heading]:
    """The headings, if this row names columns of values."""
    if any(_NUMBER.match(cell) for cell in cells):
        return []
    headings = [_heading(cell) for cell in cells]
    values = [heading for heading in headings if heading.role == "value"]
    # Below a header, a row with one kind in it is a part whose value is mistyped.
    one_kind = len(values) == 1 and values[0].kind and (within_table or len(cells) == 1)
    return headings if values and not one_kind else []


def _tabled(
    cells: list[str], columns: list[_Heading], section: _Heading
) -> Iterator[tuple[str, float]]:
    if len(cells) > len(columns):
        raise InputError(
            f"it has {len(cells)} cells under {len(columns)} headings. Use decimal points, or "
            "give each column a heading."
        )
    row = {column.role: cell for column, cell in zip(columns, cells, strict=False)}
    named = kind_named(row.get("kind", "")) or kind_named(row.get("part", "").rstrip("0123456789"))
    for column, cell in zip(columns, cells, strict=False):
        # Text alone in its row is a footer.
        if column.role == "value" and cell.strip("-") and (len(cells) > 1 or _NUMBER.match(cell)):
            unit = row.get("unit") or column.unit or section.unit
            yield _part(cell, column.kind or named or section.kind, unit)


def _loose(cells: list[str], section: _Heading) -> Iterator[tuple[str, float]]:
    first = _heading(cells[0])
    if not (first.kind or _NUMBER.match(cells[0]) or any(map(_kind_written, cells))):
        return  # A title.
    context = first if first.kind else section
    for cell in cells:
        if _NUMBER.match(cell):
            yield _part(cell, context.kind, context.unit)
        elif _heading(cell).kind:
            context = _heading(cell)


def _kind_written(value: str) -> str | None:
    if not _NUMBER.match(value):
        return None
    return next((k for k, end in _ENDINGS.items() if re.search(rf"(?i)({end})$", value)), None)


def _part(cell: str, kind: str | None, unit: str) -> tuple[str, float]:
    bare = not re.search(r"[^\d\s.,eE+-]", cell)
    typed = f"{cell} {unit}" if bare and unit else cell
    kind = kind or _kind_written(typed) or _kind_written(f"1{unit}")
    if kind is None:
        raise InputError(
            f"{cell!r} may be any kind of part. Add its unit, as in 49.9R, 10nH or 4.7pF, or a "
            "header such as kind,value."
        )
    value = parse_quantity(typed, PART_UNITS[kind], what="the value")
    if value < 0:
        raise InputError(f"{cell} is negative. Correct it.")
    if bare and not unit and kind != "R" and value >= _LARGEST_BARE:
        raise InputError(
            f"{cell} has no unit. Add it, as in {cell}n{PART_UNITS[kind]}; if it is a count, add a "
            "header such as kind,value,count."
        )
    return kind, value
