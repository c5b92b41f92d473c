"""The roles that `--columns` gives to columns."""

import re
from dataclasses import replace
from difflib import get_close_matches

from autosynth.base.errors import InputError
from autosynth.channel._options import Columns
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.tables._labels import Label, per_length_m, read_label
from autosynth.channel.formats.tables._words import OTHER_UNIT

# Each role, and a heading that means the same.
_HEADINGS = {
    role: role
    for role in (
        *("frequency_hz", "frequency_khz", "frequency_mhz", "frequency_ghz"),
        *("loss_db", "loss_np", "gain_db", "magnitude", "phase_deg", "phase_rad"),
        *("real", "imag", "delay_s", "delay_ns", "skip"),
    )
} | {"magnitude": "magnitude lin", "input_db": "input gain db", "input_magnitude": "input gain lin"}
ROLES = tuple(_HEADINGS)
# Leaves a column to its heading, which may say what no role can.
AUTO = "auto"


def role_label(role: str) -> Label:
    name = role.partition("/")[0]
    if name not in ROLES or ("/" in role and not (name.startswith("loss") and per_length_m(role))):
        close = get_close_matches(name, ROLES, n=1, cutoff=0.5)
        raise InputError(
            f"--columns has no role {shown(role)}. {f'Did you mean {close[0]}? ' if close else ''}"
            f"The roles are {', '.join(ROLES)} and {AUTO}; loss_db/100m is a loss per length."
        )
    label = read_label(_HEADINGS.get(role, role))
    return replace(label, text=role, name="input" * role.startswith("input"), program="role")


def role_of(label: Label) -> str:
    """The role that says what this label does, or "auto" if none does."""

    def meaning(label: Label) -> tuple[object, ...]:
        sense = (label.sense or "gain") if label.kind == "level" else None
        return label.kind, label.scale, label.form, sense

    if label.kind in ("real", "imag"):
        return label.kind
    # Units typed in the cells have been applied, so the label no longer tells the column's own.
    if read_label(label.text).scale not in (None, label.scale):
        return AUTO
    same = (role for role in ROLES if label.scale and meaning(role_label(role)) == meaning(label))
    return next(same, AUTO)


def role_names(roles: Columns) -> list[str]:
    names = re.split(r"[,;\s]+", roles.strip()) if isinstance(roles, str) else roles
    return [str(name).strip().lower() for name in names]


def given_labels(
    roles: Columns, numeric: list[int], width: int, headed: list[Label], notes: list[str]
) -> list[Label]:
    """A label for each column in `numeric`, of which the header says `headed`."""
    names = role_names(roles)
    labels = [None if name == AUTO else role_label(name) for name in names]
    if len(labels) > max(width, len(numeric)):
        raise InputError(
            f"--columns names {len(labels)} columns, but the table has {len(numeric)}. Name each "
            "one once."
        )
    kinds = [(label.kind, label.name) for label in labels if label and label.kind]
    complete = None in labels or (("frequency", "") in kinds and len(kinds) > 1)
    if not complete or len(set(kinds)) < len(kinds):
        raise InputError(
            "--columns must name one frequency and one response, and no role twice, as in "
            "frequency_hz,gain_db,phase_deg. Mark the other columns skip."
        )
    # Columns of text may be marked skip or left out.
    if all(name == "skip" for at, name in enumerate(names) if at not in numeric):
        labels = [label for at, label in enumerate(labels) if at in numeric]
    if len(labels) > len(numeric):
        raise InputError("--columns gives a role to a column that holds no numbers. Mark it skip.")
    if len(labels) < len(numeric):
        notes.append(
            f"--columns names {len(labels)} of {len(numeric)} columns; the rest are unused."
        )
    return [
        _with_length(label, heading) if label else heading
        for label, heading in zip(labels, headed, strict=False)
    ]


def _with_length(role: Label, heading: Label) -> Label:
    """A role keeps its heading's "per 100 m", but not the metre of a unit such as V/m."""
    if role.per_m or OTHER_UNIT.search(heading.text):
        return role
    return replace(role, per_m=per_length_m(heading.text))
