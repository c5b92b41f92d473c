"""The size of a response: whether it is dB or a ratio, loss or gain, and whether it makes sense."""

from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.channel.formats.tables._advice import level_roles
from autosynth.channel.formats.tables._columns import Column
from autosynth.channel.formats.tables._numbers import (
    LARGEST_PLAUSIBLE_DB,
    PASSIVE,
    finite,
    largest_step,
    looks_like_ohms,
    looks_linear,
    mostly_negative,
)
from autosynth.channel.formats.tables._questions import ask, otherwise, readings
from autosynth.channel.formats.tables._traces import Trace
from autosynth.channel.formats.tables._words import LOSS, THROUGH

# Positive numbers that all lie under this may be delays.
_LONGEST_DELAY_S = 1e-5
# Analysers show dB unless told otherwise, so a trace that rises above this is an amplifier's in dB.
_AMPLIFIER_DB = 2.0
# No level steps by this much, but a phase does where it wraps.
_WRAP_DEG = 250.0
_NO_CHANNEL = "it is no response, but --source, --load and autosynth impedance take it"


def complex_transfer(trace: Trace, notes: list[str]) -> Complexes:
    """The real and imaginary parts as one, unless they may as well be ohms."""
    real, label = trace.parts["real"].values, trace.parts["real"].label
    transfer = real + 1j * trace.parts["imag"].values
    if label.program == "analyser":
        notes.append("The two columns of formatted data are taken as real and imaginary parts.")
    in_db = "level" in trace.parts and trace.parts["level"].label.form == "db"
    named = trace.name or label.absolute or in_db or label.program in ("spice", "analyser")
    parts = trace.in_order(transfer)[1]
    # No passive impedance has a negative real part.
    if named or trace.says(THROUGH) or not len(parts) or parts.real.min() <= 0:
        return transfer
    if not looks_like_ohms(parts):
        if label.program != "role":
            notes.append(f"{trace} is taken as part of a gain. If it is in ohms, {_NO_CHANNEL}.")
    elif label.program == "role":
        notes.append(f"{trace} is read as a gain, but looks like an impedance in ohms.")
    else:
        raise InputError(
            f"{trace} looks like an impedance in ohms. If so, {_NO_CHANNEL}. If it is a gain, pass "
            f"{readings(trace)}."
        )
    return transfer


def level_loss_db(trace: Trace, column: Column, notes: list[str]) -> Floats:
    """The column as a loss, whatever its form and its sign."""
    label, seen = column.label, finite(column.values)
    values = column.values * (label.scale or 1.0)
    negative = mostly_negative(seen)
    form = label.form or _unstated_form(trace, column, notes)
    sense = label.sense or ("gain" if label.program or form != "db" else None)
    if form != "db":
        if (seen < 0).any():
            doubt = f"{trace} is given as a linear magnitude but has negative values"
            raise ask(trace, doubt, level=["gain_db", "loss_db"])
        if seen.max() <= 1 and sense == "loss" and trace.says(LOSS):
            sense = "gain"
            notes.append(f"{trace} is below 1, so it is taken as output over input.")
        values = (10 if form == "power" else 20) * np.log10(values)
    elif sense is None:
        if not negative:
            raise ask(trace, f"{trace} may be loss or gain", level=["loss_db", "gain_db"])
        sense = "gain"
        notes.append(f"{trace} is negative, so it is taken as gain; --columns says otherwise.")
    elif sense == "loss" and negative and label.program != "role":
        # Many write a loss with the sign of S21. An amplifier's true loss would rise instead.
        _, ordered = trace.in_order(values)
        if ordered[-1] >= ordered[0] and not trace.is_reflection:
            doubt = f"{trace} is negative, so it may be a loss or a gain"
            raise ask(trace, doubt, level=["gain_db", "loss_db"])
        sense = "gain"
        notes.append(
            f"{trace} is negative, so it is taken to have the sign of S21, with −3 meaning 3 dB "
            "lost." + otherwise(trace, level=["loss_db"])
        )
    if form == "db":
        notes += _odd_decibels(trace, values, str(sense))
    return values if sense == "loss" else -values


def _unstated_form(trace: Trace, column: Column, notes: list[str]) -> str:
    """Whether a level with no unit is in dB or linear, where its numbers show that."""
    seen, label = finite(column.values), column.label
    low, high = seen.min(), seen.max()
    # An analyser's "Formatted Data" is whatever its screen showed.
    screen = label.program == "analyser"
    if screen and low < 0 and largest_step(seen) > _WRAP_DEG:
        raise ask(trace, f"{trace} has no unit, and jumps like a phase", level=["phase_deg"])
    if screen and 0 < high < _LONGEST_DELAY_S:
        doubt = f"{trace} has no unit, and may be a delay or a magnitude"
        raise ask(trace, doubt, level=["delay_s", "magnitude"])
    gain = label.sense == "gain" or screen
    # A stop band comes ever nearer to zero, where measured decibels would cross it.
    stop_band = screen and low > 0 and (seen < high / 100).mean() > 0.05
    unlike_db = high <= PASSIVE or high > LARGEST_PLAUSIBLE_DB or stop_band
    if low < 0 or label.sense == "loss":
        notes.append(f"{trace} has no unit and is taken to be in dB.")
        return "db"
    if label.name in ("vin", "vout") or (gain and unlike_db):
        other = otherwise(trace, level=["gain_db"]) if high <= LARGEST_PLAUSIBLE_DB else ""
        notes.append(f"{trace} has no unit and is taken as a voltage ratio.{other}")
        return "linear"
    if screen and high > _AMPLIFIER_DB and not looks_linear(*trace.in_order(column.values)):
        notes.append(
            f"{trace} has no unit and could be a linear magnitude, but is taken to be in dB, as "
            f"analysers show by default.{otherwise(trace, level=['magnitude'])}"
        )
        return "db"
    roles = level_roles(column.values, replace(label, sense="gain") if screen else label)
    raise ask(trace, f"{trace} has no unit, and may be dB or a ratio", level=roles)


def _odd_decibels(trace: Trace, values: Floats, sense: str) -> list[str]:
    """Notes on decibels that behave like something else."""
    seen = finite(trace.in_order(values)[1])
    falls = seen[-1] < seen[0]
    if seen.min() > 0 and seen.max() <= 1.05 and (falls or (sense == "gain" and np.ptp(seen) > 0)):
        return [
            f"{trace} lies between 0 and 1 and looks linear, but is read in dB as it says."
            + otherwise(trace, level=["magnitude"])
        ]
    if sense == "gain" and trace.name == "s21" and seen[0] >= 0 and (np.diff(seen) > 0).all():
        return [
            f"{trace} is read as a gain that rises with frequency, not as a loss."
            + otherwise(trace, level=["loss_db"])
        ]
    return []
