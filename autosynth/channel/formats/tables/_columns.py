"""From a block to labelled columns: by `--columns`, by the header, or by a known layout."""

import math
import re
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import parse_quantity
from autosynth.channel._options import Columns
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.tables._blocks import Block
from autosynth.channel.formats.tables._cells import Dialect
from autosynth.channel.formats.tables._header import (
    find_headings,
    headings_from_settings,
    misfit_header,
    shared_heading,
    stated_per_m,
    with_settings,
)
from autosynth.channel.formats.tables._labels import Label, per_length_m, read_label
from autosynth.channel.formats.tables._words import NOT_A_RESPONSE

ROLES = (
    *("frequency_hz", "frequency_khz", "frequency_mhz", "frequency_ghz"),
    *("loss_db", "loss_np", "gain_db", "magnitude", "phase_deg", "phase_rad"),
    *("real", "imag", "delay_s", "skip"),
)
_SMALL_PREFIXES = {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "n": 1e-9, "p": 1e-12}
_WRDATA = re.compile(r"(?:[ -]\d\.\d{8}e[-+]\d\d ?)+")


@dataclass(frozen=True, kw_only=True)
class Column:
    """Numbers still to be multiplied by `label.scale`. `position` counts numeric columns."""

    label: Label
    values: Floats
    position: int


def _role_label(role: str) -> Label:
    name = role.partition("/")[0]
    if name not in ROLES or ("/" in role and not (name.startswith("loss") and per_length_m(role))):
        close = get_close_matches(name, ROLES, n=1, cutoff=0.5)
        raise InputError(
            f"--columns has no role {shown(role)}. {f'Did you mean {close[0]}? ' if close else ''}"
            f"The roles are {', '.join(ROLES)}; loss_db/100m is a loss per length."
        )
    label = read_label("magnitude lin" if role == "magnitude" else role)
    return replace(label, text=role, name="", program="role")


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
        labels = _given_labels(roles, numeric, block, headings, notes)
    else:
        while headings is None and len(numeric) > 2 and not values[:, numeric[-1]].any():
            numeric.pop()  # analysers pad a scalar trace with a column of zeros
            headings, settings = find_headings(block, numeric, dialect)
        headings = headings or headings_from_settings(block, len(numeric))
        if headings is None and not block.units:
            headings = _known_layout(block, values[:, numeric], dialect, name, notes)
        labels = _header_labels(headings or [""] * len(numeric), block)
    settings = [*settings, *filter(stated_per_m, block.footnotes)]
    columns = []
    for position, (column, label) in enumerate(zip(numeric, labels, strict=False)):
        numbers, unread = values[:, column].copy(), block.unread[column]
        if label.kind and len(unread) > max(block.count / 10, 1):
            raise InputError(
                f"{len(unread)} cells under {shown(label.text)} are not numbers, such as "
                f"{shown(unread[0])}. Mend them, or mark the column skip in --columns."
            )
        if column in block.units and label.text != "skip":
            label = _with_cell_units(label, numbers, block.units[column])
        label = with_settings(label, settings)
        columns.append(Column(label=label, values=numbers, position=position))
    return columns


def _header_labels(headings: list[str], block: Block) -> list[Label]:
    if all(heading.lower() in ROLES for heading in headings):
        return [_role_label(heading.lower()) for heading in headings]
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
    # Alone, such a name stands over the magnitude.
    return [replace(label, kind="level") if label.kind == "complex" else label for label in labels]


def _is_wrdata(block: Block) -> bool:
    return bool(_WRDATA.fullmatch(block.first_text[:400].rstrip()))


def _given_labels(
    roles: Columns, numeric: list[int], block: Block, headings: list[str] | None, notes: list[str]
) -> list[Label]:
    names = re.split(r"[,;\s]+", roles.strip()) if isinstance(roles, str) else roles
    labels = [_role_label(str(name).strip().lower()) for name in names]
    if len(labels) > max(block.width, len(numeric)):
        raise InputError(
            f"--columns names {len(labels)} columns, but the table has {len(numeric)}. Name each "
            "one once."
        )
    kinds = [label.kind for label in labels if label.kind]
    if "frequency" not in kinds or len(set(kinds)) < max(len(kinds), 2):
        raise InputError(
            "--columns must name one frequency and one response, and no role twice, as in "
            "frequency_hz,gain_db,phase_deg. Mark the other columns skip."
        )
    # Columns of text may be marked skip or left out.
    if all(label.kind is None for at, label in enumerate(labels) if at not in numeric):
        labels = [label for at, label in enumerate(labels) if at in numeric]
    if len(labels) > len(numeric):
        raise InputError("--columns gives a role to a column that holds no numbers. Mark it skip.")
    if len(labels) < len(numeric):
        notes.append(
            f"--columns names {len(labels)} of {len(numeric)} columns; the rest are unused."
        )
    return [
        replace(label, per_m=label.per_m or per_length_m(heading))
        for label, heading in zip(labels, headings or [""] * len(labels), strict=False)
    ]


def _with_cell_units(label: Label, numbers: Floats, units: dict[str, list[int]]) -> Label:
    """Bring `numbers` to one unit, in place, and give the label that then describes them."""
    units = _without_prefixes(label, numbers, units)
    if not units:
        return label
    typed = {unit: _unit_label(unit, label) for unit in units}
    first = next(iter(typed.values()))
    same = len({(unit.kind, unit.form, unit.per_m) for unit in typed.values()}) == 1
    open_kind = label.kind is None or (label.kind != "frequency" and not label.scale)
    if label.kind is None and (label.text or not same or first.kind is None):
        return replace(first, text=label.text, name=label.name) if same else label
    bare = np.isfinite(numbers)
    for rows in units.values():
        bare[rows] = False
    scales = {unit.scale for unit in typed.values()}
    # Beside 10k and 1M a bare number is in hertz; beside 10 kHz and 1 MHz it could be either.
    prefixes = first.kind == "frequency" and not any("z" in unit.lower() for unit in units)
    usual = label.scale or (1.0 if prefixes else first.scale if len(scales) == 1 else None)
    unsure = bare.any() and (
        label.form not in (None, first.form)
        or (first.kind == "frequency" and not (label.scale or prefixes))
    )
    if not same or unsure or not (open_kind or label.kind == first.kind):
        raise InputError(
            f"the cells under {shown(label.text)} have units ({', '.join(list(units)[:4])}) that "
            "do not agree with it or with each other, or some have none. Give each cell the "
            "same kind of unit."
        )
    numbers[bare] *= usual or 1.0
    for unit, rows in units.items():
        numbers[rows] *= typed[unit].scale or 1.0
    return replace(
        label,
        kind=first.kind,
        scale=math.copysign(1.0, label.scale or 1.0),
        form=first.form,
        sense=label.sense or first.sense,
        absolute=first.absolute,
        per_m=first.per_m or label.per_m,
    )


def _without_prefixes(
    label: Label, numbers: Floats, units: dict[str, list[int]]
) -> dict[str, list[int]]:
    """Apply, in place, the prefixes of a simulator's "−43m" or "2.5u", and give the other units."""
    prefixes = _SMALL_PREFIXES if label.kind else {}
    if label.kind == "frequency":  # "100m" is megahertz, unless it comes before plain hertz
        after = max(units.get("m", [len(numbers)])) + 1
        plain = after < len(numbers) and not any(after in rows for rows in units.values())
        prefixes = _SMALL_PREFIXES if plain and units["m"][0] == 0 else {}
    for unit in units.keys() & prefixes:
        numbers[units[unit]] *= prefixes[unit]
    return {unit: rows for unit, rows in units.items() if unit not in prefixes}


def _unit_label(unit: str, column: Label) -> Label:
    if unit.lower() in ("k", "m", "g", "meg") and column.kind in (None, "frequency"):
        return Label(kind="frequency", scale=parse_quantity(f"1{unit}", "Hz"))
    return read_label(f"delay {unit}" if column.kind == "delay" else unit)


def _known_layout(
    block: Block, values: Floats, dialect: Dialect, name: str, notes: list[str]
) -> list[str]:
    """Headings for the formats that have none: FRD, and ngspice's wrdata where it is plain."""
    count = values.shape[1]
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
    rest = {2: "", 3: ",phase_deg"}.get(count, ",…")
    cause = misfit_header(block, count, dialect) or (
        "no header names the columns, so column 2 may be loss or gain, and frequency may be in "
        "Hz or MHz"
    )
    raise InputError(
        f"{cause}. Pass --columns, such as --columns frequency_hz,gain_db{rest} or --columns "
        f"frequency_mhz,loss_db{rest}."
    )
