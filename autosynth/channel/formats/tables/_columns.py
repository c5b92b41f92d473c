"""From a block to labelled columns: by `--columns`, by the header, or by a known layout."""

import re
from dataclasses import dataclass, replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.channel._options import Columns
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.tables._advice import guess_columns
from autosynth.channel.formats.tables._blocks import Block
from autosynth.channel.formats.tables._cell_units import with_cell_units
from autosynth.channel.formats.tables._cells import Dialect
from autosynth.channel.formats.tables._header import (
    find_headings,
    headings_from_settings,
    misfit_header,
    shared_heading,
    stated_per_m,
    with_settings,
)
from autosynth.channel.formats.tables._labels import Label, read_label
from autosynth.channel.formats.tables._roles import ROLES, given_labels, role_label
from autosynth.channel.formats.tables._words import NOT_A_RESPONSE

_PARTS = (
    ("real|re", "imaginary|imag|img|im"),
    (r"(?<![a-z])r(?![a-z])", "i"),
    (r"(?<![a-z])i(?![a-z])", "q"),
    (r"(?<![a-z])x(?= ?[(\[][muµ]?v)", "y"),  # a lock-in amplifier's
)
_WRDATA = re.compile(r"(?:[ -]\d\.\d{8}e[-+]\d\d ?)+")


@dataclass(frozen=True, kw_only=True)
class Column:
    """Numbers still to be multiplied by `label.scale`. `position` is None outside a table."""

    label: Label
    values: Floats
    position: int | None


def labelled_columns(
    block: Block, dialect: Dialect, roles: Columns | None, name: str, notes: list[str]
) -> list[Column]:
    """The block's numeric columns. `name` is the file's."""
    if block.fault:
        raise InputError(block.fault)
    values = block.values()
    numeric = np.flatnonzero(~np.isnan(values).all(axis=0)).tolist()
    headings, settings = find_headings(block, numeric, dialect)
    if roles is not None:
        headed = headings or headings_from_settings(block, len(numeric)) or [""] * len(numeric)
        labels = _header_labels(headed, block, values[:, numeric])
        labels = given_labels(roles, numeric, block.width, labels, notes)
    else:
        while headings is None and len(numeric) > 2 and not values[:, numeric[-1]].any():
            numeric.pop()  # analysers pad a scalar trace with a column of zeros
            headings, settings = find_headings(block, numeric, dialect)
        headings = headings or headings_from_settings(block, len(numeric))
        if headings is None and not block.units:
            headings = _known_layout(block, values, numeric, dialect, name, notes)
        labels = _header_labels(headings or [""] * len(numeric), block, values[:, numeric])
    settings = [*settings, *filter(stated_per_m, block.footnotes)]
    columns = []
    for column, label in zip(numeric, labels, strict=False):
        numbers, unread = values[:, column].copy(), block.unread[column]
        if label.kind and len(unread) > max(block.count / 10, 1):
            raise InputError(
                f"{len(unread)} cells under {shown(label.text)} are not numbers, such as "
                f"{shown(unread[0])}. Mend them, or mark the column skip in --columns."
            )
        if column in block.units and label.text != "skip":
            label = with_cell_units(label, numbers, block.units[column])
        label = with_settings(label, settings, name)
        columns.append(Column(label=label, values=numbers, position=column))
    return columns


def _header_labels(headings: list[str], block: Block, values: Floats) -> list[Label]:
    if all(heading.lower() in ROLES for heading in headings):
        return [role_label(heading.lower()) for heading in headings]
    labels = [read_label(heading) for heading in headings]
    if not any(label.kind for label in labels[1:]) and (shared := shared_heading(block)):
        labels[1:] = (
            label
            if NOT_A_RESPONSE.search(label.name) or not label.text
            else replace(read_label(shared), text=label.text, name=label.name)
            for label in labels[1:]
        )
    for at in range(len(labels) - 1):  # ngspice repeats a name over its two parts
        label = labels[at]
        vector = label.kind == "complex" or (_is_wrdata(block) and label.text and not label.scale)
        if vector and label == labels[at + 1]:
            labels[at : at + 2] = (
                replace(label, kind=kind, program="spice") for kind in ("real", "imag")
            )
        elif label.kind == "imag" or (label.kind, labels[at + 1].kind) == ("real", "imag"):
            continue
        elif whole := _whole_of_parts(headings[at], headings[at + 1]):
            labels[at : at + 2] = _part_labels(whole, headings[at : at + 2], values[:, at : at + 2])
        elif whole := _whole_of_parts(headings[at + 1], headings[at]):
            pair = [at + 1, at]
            parts = _part_labels(whole, [headings[i] for i in pair], values[:, pair])
            labels[at + 1], labels[at] = parts
    if headings[:2] == ["Index", "FREQ"] or any(label.program == "spice" for label in labels):
        # Simulators write hertz, whatever expression heads the other columns.
        labels = [
            replace(label, scale=label.scale or 1.0) if label.kind == "frequency" else label
            for label in labels
        ]
    # Alone, such a name stands over the magnitude.
    return [replace(label, kind="level") if label.kind == "complex" else label for label in labels]


def _whole_of_parts(first: str, second: str) -> Label | None:
    """What two headings are the real and imaginary parts of, if they differ in just that."""
    first, second = first[:300].lower(), second[:300].lower()
    for real, imag in _PARTS:
        for part in re.finditer(real, first):
            before, after = first[: part.start()], first[part.end() :]
            between = second.removeprefix(before).removesuffix(after)
            if re.fullmatch(imag, between) and second == before + between + after:
                text = re.sub(r"^\((.*)\)$", r"\1", f"{before} {after}".strip(" _:."))
                whole = read_label(text)
                return None if NOT_A_RESPONSE.search(whole.name) else whole
    return None


def _part_labels(whole: Label, headings: list[str], values: Floats) -> list[Label]:
    real, imag = values.T
    negative_gain = whole.kind == "level" and not whole.name and (real < 0).any()
    # Qucs gives even a real quantity, such as a gain in dB, an imaginary column.
    if not imag.any() and (whole.form == "db" or whole.kind == "phase" or negative_gain):
        return [replace(whole, text=headings[0], kind=whole.kind or "level"), role_label("skip")]
    return [
        replace(whole, text=text, kind=kind, sense="gain")
        for text, kind in zip(headings, ("real", "imag"), strict=True)
    ]


def _is_wrdata(block: Block) -> bool:
    return bool(_WRDATA.fullmatch(block.first_text[:400].rstrip()))


def _known_layout(
    block: Block, table: Floats, numeric: list[int], dialect: Dialect, name: str, notes: list[str]
) -> list[str]:
    """Headings for the formats that have none: FRD, and ngspice's wrdata where it is plain."""
    count, values = len(numeric), table[:, numeric]
    if name.lower().endswith(".frd") and count <= 3:
        return ["frequency_hz", "gain_db", "phase_deg"][:count]
    if _is_wrdata(block):
        decibels = (values[:, 1] < 0).any()
        layout = None
        if count == 3 and values[:, 1].max() > 0 and np.hypot(*values.T[1:]).max() <= 1 + 1e-6:
            layout, what = ["real", "imag"], "a complex voltage"
        elif count == 4 and decibels and np.array_equal(values[:, 0], values[:, 2]):
            layout, what = ["vdb(out)", "frequency_hz", "vp(out)"], "vdb and vp"
        elif count == 2 and decibels:
            layout, what = ["gain_db"], "vdb"
        if layout:
            notes.append(f"Read as ngspice's wrdata of {what}; --columns says otherwise.")
            return ["frequency_hz", *layout]
    cause = misfit_header(block, count, dialect) or (
        "no header names the columns, so the response may be loss or gain, and frequency has no "
        "unit"
    )
    way_out = guess_columns({at: table[:, at] for at in numeric}, dict.fromkeys(numeric, Label()))
    raise InputError(f"{cause}. {way_out}")
