"""Finding the headings of a block's columns.

A header need not be separated as its rows are. So the lines above a block are tried from the
nearest up, each split in every likely way, until one gives each column a name and those name known
quantities.
"""

import re
from collections.abc import Iterator
from itertools import filterfalse

from autosynth.base.errors import InputError
from autosynth.channel.formats._terms import without_false_terms
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.tables._blocks import Block
from autosynth.channel.formats.tables._cells import (
    COMMENT,
    Dialect,
    is_number,
    is_unit,
    split_cells,
)
from autosynth.channel.formats.tables._labels import Label, read_label
from autosynth.channel.formats.tables._settings import GAP, REACH

_MOST_WORDS = 300  # a longer line is prose, and each word costs a reading
# Settings such as "x-Unit;Hz", and titles such as "Loss versus frequency".
NO_HEADER = re.compile(
    rf"^\W*(?:[\w -]{{0,20}}units?|x|y|format){GAP}[\w ]+\W*$"
    r"|\b(?:vs\.?|versus|against|über) +\w",
    re.I,
)
_UNFINISHED = re.compile(r"(?:[(\[][^)\]]*| /)$")
_TWO_PARTS = re.compile(r"(.*?)\b(re|real|db|mag\w*)/(im\w*|ang\w*|deg\w*|phase)\b(.*)", re.I)


def find_headings(
    block: Block, numeric: list[int], dialect: Dialect
) -> tuple[list[str] | None, list[str]]:
    """A heading for each column in `numeric` (None if there is no header), and the other lines."""
    if block.headings:
        return block.headings, block.preamble
    lines = block.preamble[-REACH:][::-1]
    for at, line in enumerate(lines):
        cells = [cell for cell in split_cells(line, dialect.separator) if cell]
        if NO_HEADER.search(line[:200]) or (len(cells) == 2 and is_number(cells[1])):
            continue
        for names in _split_to_columns(line, block, numeric, dialect):
            labels = [read_label(name) for name in names]
            if _holds_readings(names, labels):
                continue
            kinds = {label.kind for label in labels} - {None}
            if len(kinds) > 1 or (kinds and (at == 0 or "frequency" in kinds)):
                _check_between(lines[:at], block, dialect)
                above = (
                    next(_split_to_columns(text, block, numeric, dialect), None)
                    for text in lines[at + 1 : at + 3]
                )
                return _stack_all(names, above), [text for text in block.preamble if text != line]
    return None, block.preamble


def _stack_all(names: list[str], lines_above: Iterator[list[str] | None]) -> list[str]:
    for above in lines_above:
        if (taller := _stack_headings(names, above)) is None:
            break
        names = taller
    return names


def _holds_readings(names: list[str], labels: list[Label]) -> bool:
    """Numbers may head columns beside a frequency, but "Frequency,25 MHz,-30 dBm" is a marker."""
    numbers = [name.lower() for name in names if is_number(name)]
    swept = any(label.kind == "frequency" for label in labels)
    return bool(numbers) and (not swept or any(name.endswith("hz") for name in numbers))


def header_mismatch(block: Block, count: int, dialect: Dialect) -> str | None:
    """A complaint if the line above the block is a header for some other number of columns."""
    for line in filterfalse(NO_HEADER.search, (line[:200] for line in block.preamble[-1:])):
        names = [name for name in split_cells(line, dialect.separator) if name]
        if len({read_label(name).kind for name in names} - {None}) > 1 and len(names) != count:
            return f"the header names {len(names)} columns, but the rows hold {count} numbers"
    return None


def _check_between(lines: list[str], block: Block, dialect: Dialect) -> None:
    for line in lines:
        cells = dialect.split(line)
        if not COMMENT.match(line) and sum(map(is_number, cells)) > 1 and is_number(cells[0]):
            raise InputError(
                f"the row {shown(line)} has not the {block.width} cells of line {block.line}, so "
                "the columns are in doubt. Mend it; a number must not hold the separator."
            )


def _split_to_columns(
    line: str, block: Block, numeric: list[int], dialect: Dialect
) -> Iterator[list[str]]:
    """Each way to split the line that gives every numeric column a name."""
    # A complex number fills two columns under one name.
    seconds = [
        column
        for column in numeric[1:]
        if dialect.complex_cells and {"im", "°"} & {*block.units.get(column, ())}
    ]
    for names, by_position in _splits(line, dialect.separator):
        filled = [name for name in names if name]
        if seconds and len(filled) == len(numeric) - len(seconds):
            for column in seconds:
                filled.insert(numeric.index(column), filled[numeric.index(column) - 1])
        elif len(filled) < len(numeric):
            filled = [part for name in filled for part in _parts(name)]
        spans = by_position and len(names) > numeric[-1]
        if spans and (len(filled) != len(numeric) or all(names[at] for at in numeric)):
            yield [names[column] for column in numeric]
        elif len(filled) == len(numeric):
            yield filled


def _parts(name: str) -> list[str]:
    """A heading over two columns, such as "S21 Re/Im", as one for each."""
    two = _TWO_PARTS.fullmatch(name[:200])
    return [two[1] + part + two[4] for part in (two[2], two[3])] if two else [name]


def _splits(line: str, separator: str) -> Iterator[tuple[list[str], bool]]:
    """The line's cells under each likely separator, and whether it is the rows' own."""
    comment = COMMENT.match(line)
    bare = line[comment.end() :] if comment else line
    bare = re.sub(r"^\s*(data|columns?|fields?)[: ]\s*(?=f)", "", bare, flags=re.I)
    if separator != " ":
        cells: list[str] = []
        for cell in split_cells(bare, separator):  # S(2,1) is not always quoted
            if cells and _UNFINISHED.search(cells[-1][-40:]) and re.match(r"[\w:. ]+[)\]]", cell):
                cells[-1] += separator + cell
            else:
                cells.append(cell)
        yield cells, True
        if sum(map(bool, cells)) > 1:  # splitting it another way could only fit by chance
            yield from _typed_splits(bare if separator == "\t" else "")
            return
    for other in "\t;,":
        if other != separator and other in bare:
            yield split_cells(bare, other), False
    yield from _typed_splits(bare)
    yield re.split(r"\s{2,}", bare.strip().replace('"', " ")), False
    words: list[str] = []
    for word in split_cells(bare, " "):
        if words and (word[:1] in "([/" or _UNFINISHED.search(words[-1][-40:])):
            words[-1] += f" {word}"
        else:
            words.append(word)
    yield words, False
    if len(words) <= _MOST_WORDS:
        yield _phrases(words), False


def _typed_splits(line: str) -> Iterator[tuple[list[str], bool]]:
    """Among tabs, people also part headings by a run of blanks, or by one blank after a unit."""
    if "\t" in line:
        yield re.split(r"\s{2,}|\t", line.strip()), False
        yield re.split(r"\s{2,}|\t|(?<=[)\]]) ", line.strip()), False


def _phrases(words: list[str]) -> list[str]:
    """Join words into headings, ending each at its unit: "Insertion loss in dB"."""
    phrases = [""]
    for word in words:
        before, label = read_label(phrases[-1]), read_label(word)
        other_kind = before.kind and label.kind not in (None, before.kind)
        if before.scale or other_kind:
            phrases.append(word)
        else:
            phrases[-1] = f"{phrases[-1]} {word}".strip()
    return phrases


def _stack_headings(names: list[str], above: list[str] | None) -> list[str] | None:
    """Join the line above if it is header too: names over units, or traces over their parts."""
    if not above or is_number(above[0]):
        return None
    channel = re.fullmatch(r"ch(annel)? ?\d+", above[0], re.I)
    first, line = read_label(above[0]), " ".join(above)
    if above[0] and first.kind is None and without_false_terms(line) != line.lower():
        return None  # a title, whose words happen to be as many as the columns
    if all(not name or is_unit(name.strip("()[] ")) for name in names):
        if first.kind not in (None, read_label(names[0]).kind) and names[0]:
            return None
    elif above[0] and not channel and (first.kind != "frequency" or first.name):
        return None
    spread = [above[0]]
    for top in above[1:]:  # a merged cell leaves blanks to its right
        spread.append(top or (spread[-1] if len(spread) > 1 or channel else ""))
    return [f"{top} {name}".strip() for top, name in zip(spread, names, strict=True)]
