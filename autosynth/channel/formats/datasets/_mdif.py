"""MDIF: the ACDATA blocks of Microwave Office and of parts' makers, and the general form of ADS."""

import re
from collections.abc import Iterator

import numpy as np

from autosynth.base.arrays import Complexes
from autosynth.base.errors import InputError
from autosynth.channel._limits import check_numbers, check_steps, check_vectors
from autosynth.channel._scattering import from_pairs
from autosynth.channel.formats.datasets._dataset import (
    Dataset,
    as_rows,
    block_body,
    damage_error,
    is_frequency,
    no_frequency_sweep,
    parse_numbers,
)
from autosynth.channel.formats.touchstone._header import Header, read_header

_FLAGS = re.IGNORECASE | re.MULTILINE
_REMARK = re.compile(r"!.*|^[ \t]*REM\b.*", _FLAGS)
_KEYWORD = re.compile(r"^[ \t]*(?P<mark>VAR|BEGIN|END)\b(.*)", _FLAGS)
# scikit-rf lets the names run on to lines with no %.
_MARKED = re.compile(r"^[ \t]*([#%]|(?=n\d))(.*)", _FLAGS)
_TYPED = re.compile(r"(.+)\((int|integer|real|string|complex|boolean|[0-4])\)", re.IGNORECASE)
_TERM = re.compile(r"n(?:(\d)(\d)|(\d{1,3})_(\d{1,3}))([xy]?)", re.IGNORECASE)
_TWO_PORT = "F n11x n11y n21x n21y n12x n12y n22x n22y"


def parse_mdif(text: str) -> list[Dataset]:
    """Every block that is swept in frequency, titled by the VAR lines above it."""
    datasets = []
    swept = []
    count = 0
    for name, title, body in _blocks(_REMARK.sub("", text)):
        marked = _MARKED.findall(body)
        columns = " ".join(line for mark, line in marked if mark != "#").split()
        columns = columns or (_TWO_PORT.split() if name == "ACDATA" else [])
        check_vectors(len(columns) // 2)
        if not columns or name == "NDATA":  # noise parameters
            continue
        swept.append(_name_and_width(columns[0])[0])
        if is_frequency(swept[-1]):
            header = _header([line for mark, line in marked if mark == "#"], name)
            datasets.append(_dataset(columns, _MARKED.sub("", body), header, title))
            check_numbers(count := count + 2 * datasets[-1].values.size)
    if not datasets:
        raise no_frequency_sweep(swept)
    return datasets


def _blocks(text: str) -> Iterator[tuple[str, str, str]]:
    """Each block's name, title and content."""
    settings: list[str] = []
    count = 0
    keywords = _KEYWORD.finditer(text)
    for keyword in keywords:
        if keyword[1].upper() == "VAR":
            name, _, value = keyword[2].partition("=")
            settings.append(f"{_name_and_width(name.strip())[0]}={value.strip()}".replace('"', ""))
            continue
        body = block_body(keyword, next(keywords, None))
        check_steps(count := count + 1)
        yield keyword[2].strip().upper(), " ".join(settings), body
        settings = []


def _name_and_width(column: str) -> tuple[str, int]:
    """A column such as S[2,1](complex) or freq(1): its name, and how many numbers it takes."""
    typed = _TYPED.fullmatch(column[:300])
    return (typed[1], 1 + (typed[2].lower() in ("complex", "3"))) if typed else (column, 1)


def _header(lines: list[str], block: str) -> Header | None:
    """The option line is Touchstone's, or that wrapped as in # AC ( GHz S MA R 50 FC 1 0 )."""
    if not lines:
        if block == "ACDATA":
            raise InputError(
                "an ACDATA block has no option line, so its units and number format are unknown. "
                "Export the file again."
            )
        return None
    return read_header("#" + re.sub(r"(?i)\bAC\b|\bFC\b.*", " ", lines[0]))[0]


def _dataset(columns: list[str], body: str, header: Header | None, title: str) -> Dataset:
    layout = [_name_and_width(column) for column in columns]
    rows = as_rows(parse_numbers(body), sum(width for _, width in layout))
    form, kind = (header.form, header.kind) if header else ("ri", "s")
    z0 = header.reference[0] if header else None
    vectors: dict[str, Complexes] = {}
    at = layout[0][1]
    for name, width in layout[1:]:
        term = _TERM.fullmatch(name)
        part = term[5].lower() if term else ""
        if width == 2 or (part == "x" and at + 1 < rows.shape[1]):
            values = from_pairs(rows[:, at], rows[:, at + 1], form)
            if term:
                name = f"{kind.upper()}[{term[1] or term[3]},{term[2] or term[4]}]"
                # As in Touchstone 1, impedances and admittances are stored relative to R.
                values = values * (z0 or 1.0) ** {"z": 1, "y": -1}.get(kind, 0)
            vectors[name] = values
        elif part != "y":
            vectors[name] = rows[:, at].astype(complex)
        at += width
    if not vectors:
        raise damage_error("a block names nothing but frequency")
    return Dataset(
        frequency_hz=rows[:, 0] * (header.unit_hz if header else 1.0),
        names=list(vectors),
        values=np.stack(list(vectors.values()), axis=1),
        title=title,
        z0=z0,
    )
