"""The values of `--columns` to offer: every reading that the heading and the numbers allow.

Advice gets followed, so it repeats whatever the header did settle, and varies only what is open.
"""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.channel.formats.tables._labels import Label
from autosynth.channel.formats.tables._roles import role_of
from autosynth.channel.formats.tables._words import plain_words

# No sweep in kHz or MHz reaches this, and no linear magnitude of a passive channel passes this.
SURELY_HZ = 2e5
# The largest magnitude of a passive channel, with room for a poor calibration.
PASSIVE = 1.1
# Nothing measures this much in dB, so larger numbers are magnitudes.
LARGEST_PLAUSIBLE_DB = 200.0
# Frequencies with no unit may be in GHz up to the first, and most likely are up to the second.
_HIGHEST_GHZ = 500.0
_USUAL_GHZ = 20.0
_MOST_READINGS = 8
# Instruments write 9.9e37 for no reading.
NO_READING = 1e30

# For each column's position, the roles that it may have, likeliest first.
Choices = dict[int, Sequence[str]]


def finite(values: Floats) -> Floats:
    """The values that are readings, or one zero if none is."""
    values = values[np.abs(values) < NO_READING]
    return values if len(values) else np.zeros(1)


def offer(choices: Choices) -> str:
    """Such as "--columns frequency_hz,gain_db or --columns frequency_hz,magnitude"."""
    options = [choices.get(at, ["skip"]) for at in range(max(choices) + 1)]
    if math.prod(map(len, options)) <= _MOST_READINGS:
        return " or ".join(f"--columns {','.join(roles)}" for roles in product(*options))
    others = [f"{' or '.join(rest)} for {first}" for first, *rest in options if rest]
    likeliest = ",".join(roles[0] for roles in options)
    return f"--columns {likeliest} if that is right; else put {', and '.join(others)}"


def frequency_roles(values: Floats, *, radio: bool = False) -> list[str]:
    """The units that a frequency without one may have. `radio` rules out the audio band."""
    top = finite(values).max()
    if top >= SURELY_HZ:
        return ["frequency_hz"]
    units = ["mhz", "ghz"] if top <= _HIGHEST_GHZ else ["mhz"]
    if top <= _USUAL_GHZ:
        units.reverse()
    if not radio:
        units = ["hz", "khz", *units] if top >= 1e4 else [*units, "khz", "hz"]
    return [f"frequency_{unit}" for unit in units + ["hz"] * bool(radio and top >= 1e4)]


def level_roles(values: Floats, label: Label) -> list[str]:
    """What a level may be, given what its heading says."""
    seen = finite(values)
    rises = seen[-1] > seen[0]
    if label.sense:
        decibels = [f"{label.sense}_db"]
    elif (seen < 0).mean() > 0.5:
        decibels = ["gain_db"]
    else:
        decibels = ["loss_db", "gain_db"] if rises else ["gain_db", "loss_db"]
    if label.form == "db" or (seen < 0).any() or label.sense == "loss":
        return decibels
    if seen.max() > LARGEST_PLAUSIBLE_DB:
        return ["magnitude"]
    linear_first = seen.max() <= PASSIVE and not rises
    return ["magnitude", *decibels] if linear_first else [*decibels, "magnitude"]


def phase_roles(values: Floats) -> list[str]:
    return (
        ["phase_deg"] if np.abs(finite(values)).max() > 2 * math.pi else ["phase_rad", "phase_deg"]
    )


def guess_columns(columns: dict[int, Floats], labels: dict[int, Label]) -> str:
    """The way out for a table whose header does not name both a frequency and a response."""
    usable = [
        at
        for at, values in columns.items()
        if not labels[at].other_quantity and np.ptp(finite(values)) > 0
    ]
    swept = [at for at in usable if labels[at].kind == "frequency"] or [
        at for at in usable if labels[at].kind is None and _is_sweep(columns[at])
    ]
    if swept and _counts_rows(columns[usable[0]]) and (len(usable) > 2 or usable[0] != swept[0]):
        others = [at for at in swept if at != usable[0]]
        usable, swept = (usable[1:], others) if others else (usable, swept)
    rest = [
        at
        for at in usable
        if swept
        and labels[at].kind != "frequency"
        and not np.array_equal(columns[at], columns[swept[0]])
    ]
    sizes = [at for at in rest if labels[at].kind == "level"] or [
        at for at in rest if labels[at].kind is None
    ]
    if not sizes or (labels[swept[0]].kind is None and _has_time(labels)):
        return "Export gain, loss or S parameters against frequency."
    x, y = swept[0], sizes[0]
    choices: Choices = {
        x: _describe_label(labels[x]) or frequency_roles(columns[x]),
        y: _describe_label(labels[y]) or level_roles(columns[y], labels[y]),
    }
    if phase := next(([at] for at in rest if labels[at].kind == "phase"), None):
        choices[phase[0]] = _describe_label(labels[phase[0]]) or phase_roles(columns[phase[0]])
    elif len(rest) == 2 == len(sizes) and any((columns[at] < 0).any() for at in rest):
        return f"Pass {_two_columns(choices, columns, x, *sizes)}."
    more = " The response may be in another column: skip those before it." * (len(sizes) > 1)
    return f"Pass {offer(choices)}.{more}"


def _two_columns(choices: Choices, columns: dict[int, Floats], x: int, y: int, z: int) -> str:
    """Two nameless columns are a level and a phase, a complex number, or two levels."""
    polar = offer(choices | {z: phase_roles(columns[z])})
    polar += f" (skip, if column {z + 1} is no phase)"
    if finite(np.hypot(columns[y], columns[z])).max() > PASSIVE:
        return polar
    return f"{offer({x: choices[x], y: ['real'], z: ['imag']})}; or {polar}"


def _describe_label(label: Label) -> list[str]:
    settled = label.scale and (label.kind != "level" or label.sense or label.form != "db")
    return [role_of(label)] if settled else []


def _is_sweep(values: Floats) -> bool:
    steps = np.diff(seen := finite(values))
    return bool(seen.min() >= 0 and max((steps > 0).mean(), (steps < 0).mean()) > 0.7)


def _counts_rows(values: Floats) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _has_time(labels: dict[int, Label]) -> bool:
    return "time" in plain_words(next(iter(labels.values())).text)
