"""Asking about a trace, with the values of `--columns` that would read it each way."""

from collections.abc import Sequence

from autosynth.base.errors import InputError
from autosynth.channel.formats.tables._advice import (
    Choices,
    frequency_roles,
    level_roles,
    offer,
    phase_roles,
)
from autosynth.channel.formats.tables._columns import Column
from autosynth.channel.formats.tables._roles import AUTO, role_of
from autosynth.channel.formats.tables._traces import Trace

_INPUTS = {"gain_db": "input_db", "magnitude": "input_magnitude"}


def readings(trace: Trace, **given: Sequence[str]) -> str:
    """The values of --columns that read this trace, with the given roles for some kinds."""
    columns = trace.parts | {"frequency": trace.frequency}
    # Roles forget headings, which are what ties a level to its input and one table to the next.
    keep = bool(trace.title) or (trace.drive is not None and "level" not in given)
    choices: Choices = {}
    for kind, column in columns.items():
        if column.position is None:
            return ""
        choices[column.position] = given.get(kind) or ([AUTO] if keep else _roles(column))
    for kind, column in trace.drive.parts.items() if trace.drive else ():
        if column.position is not None and keep:
            choices[column.position] = [AUTO]
        elif column.position is not None and kind == "level":
            return " or ".join(
                offer(
                    choices | {trace.lead.position or 0: [role], column.position: [_INPUTS[role]]}
                )
                for role in given["level"]
                if role in _INPUTS
            )
    return offer(choices)


def _roles(column: Column) -> Sequence[str]:
    """What a column is, as far as that is settled."""
    label = column.label
    if label.kind == "frequency" and not label.scale:
        return ["frequency_hz"]  # had it been in doubt, that would have been asked first
    if label.kind == "phase" and not label.scale:
        return roles if len(roles := phase_roles(column.values)) == 1 else [AUTO]
    if label.kind == "level" and not label.is_settled:
        return level_roles(column.values, label) if label.form in (None, "db") else [AUTO]
    # A role is taken literally, where a heading's sign or direction is weighed against the numbers.
    weighed = label.sense == "loss" and (label.form != "db" or (column.values < 0).any())
    return [AUTO if weighed and label.program != "role" else role_of(label)]


def ask(trace: Trace, doubt: str, **given: Sequence[str]) -> InputError:
    flags = readings(trace, **given)
    return InputError(f"{doubt}. {f'Pass {flags}' if flags else 'Export it as a complex value'}.")


def ask_about_parts(names: str, first: Trace, second: Trace) -> InputError:
    """Two columns of one name and no unit."""
    x, y, z = first.frequency, first.lead, second.lead
    at_x, at_y, at_z = (column.position or 0 for column in (x, y, z))
    hertz = [role_of(x.label)] if x.label.scale else frequency_roles(x.values)
    grid: Choices = {at_x: hertz}
    parts = offer(grid | {at_y: ["real"], at_z: ["imag"]})
    polar = grid | {at_y: level_roles(y.values, y.label), at_z: phase_roles(z.values)}
    return InputError(
        f"{names} have no units and may be two parts of one response. Pass {parts} or "
        f"{offer(polar)}; or --trace 1 if they are two responses."
    )


def otherwise(trace: Trace, **given: Sequence[str]) -> str:
    """The end of a note on an assumption: how to get the other reading."""
    flags = readings(trace, **given)
    return f" If not, pass {flags}." if flags else ""
