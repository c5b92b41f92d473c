"""A trace's numbers in hertz, dB and degrees. What its labels leave open is noted or refused."""

import math
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity
from autosynth.channel._phase import wrap_phase
from autosynth.channel._sweep import Sweep, loss_and_phase
from autosynth.channel.formats._multiport import reflection_note
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.tables._advice import frequency_roles
from autosynth.channel.formats.tables._columns import Column
from autosynth.channel.formats.tables._levels import complex_transfer, level_loss_db
from autosynth.channel.formats.tables._numbers import SURELY_HZ, finite, largest_step
from autosynth.channel.formats.tables._questions import ask, readings
from autosynth.channel.formats.tables._traces import Trace
from autosynth.channel.formats.tables._words import S_TERM, plain_words

_SYMBOLS = {symbol.lower(): symbol for symbol in ("Hz", "kHz", "MHz", "GHz")}
_FLAT_DB = 0.5
# Turns in radians, with room for rounding, and a step that only a wrap of radians makes.
_HALF_TURN = math.pi + 1e-3
_WHOLE_TURN = 2 * math.pi + 1e-3
_WRAP_STEP = 4.0


def trace_sweep(trace: Trace, length_m: float | None) -> Sweep:
    notes: list[str] = []
    parts = trace.parts
    frequency = _frequency_hz(trace, notes)
    loss, phase, delay = np.zeros_like(frequency), None, None
    if trace.is_complex:
        loss, phase = loss_and_phase(complex_transfer(trace, notes))
    level = parts.get("level")
    if level and (phase is None or level.label.scale):
        loss = level_loss_db(trace, level, notes)
    elif phase is None:
        notes.append("The table gives no loss, so it is taken as 0 dB throughout.")
    if "phase" in parts and (phase is None or parts["phase"].label.scale):
        phase = _phase_deg(trace, parts["phase"], loss, notes)
    if phase is None and "delay" in parts:
        delay = _delay_s(parts["delay"], notes)
    if level is None and phase is None and delay is None:
        open_roles = {"phase": ["phase_deg", "phase_rad"], "delay": ["delay_s", "delay_ns"]}
        raise ask(trace, f"{trace} has no usable unit", **open_roles)
    if trace.is_reflection:
        notes.append(reflection_note(str(trace)))
    loss = loss * _lengths(trace, length_m, notes)
    if length_m is not None:
        phase = _for_length(phase, parts.get("phase"), length_m, notes)
        delay = _for_length(delay, parts.get("delay"), length_m, notes)
    sweep = Sweep(
        frequency_hz=frequency,
        loss_db=loss,
        phase_deg=phase,
        delay_s=delay,
        differential=trace.name.startswith("sdd"),
        notes=tuple(notes),
    )
    return _relative_to(sweep, trace.drive) if trace.drive else sweep


def _relative_to(sweep: Sweep, source: Trace) -> Sweep:
    """An output level divided by the input level recorded beside it."""
    note = f"The response is taken relative to {source}."
    drive, phase = trace_sweep(source, None), sweep.phase_deg
    if phase is not None and drive.phase_deg is not None:
        phase = wrap_phase(phase - drive.phase_deg)
    loss = sweep.loss_db - drive.loss_db
    return replace(sweep, loss_db=loss, phase_deg=phase, notes=(*sweep.notes, note))


def _frequency_hz(trace: Trace, notes: list[str]) -> Floats:
    column, lead = trace.frequency, trace.lead.label
    if column.label.form == "log" and finite(column.values).max() < 13:
        notes.append(f"{shown(column.label.text)} is taken as the logarithm to base 10.")
        return 10**column.values * (column.label.scale or 1.0)
    if column.label.scale:
        return column.values * column.label.scale
    if lead.program in (None, "role"):
        values, radio = finite(column.values), bool(S_TERM.fullmatch(lead.name))
        audio = values.min() <= 100 and values.max() >= 15e3 and lead.sense != "loss"
        if values.max() < SURELY_HZ and (radio or not audio):
            roles = frequency_roles(values, radio=radio)
            units = " or ".join(_SYMBOLS[role.partition("_")[2]] for role in roles)
            doubt = f"{shown(column.label.text)} has no unit, and may be in {units}"
            raise ask(trace, doubt, frequency=roles)
        notes.append("Frequency has no unit and is taken to be in Hz; --columns says otherwise.")
    return column.values


def _phase_deg(trace: Trace, column: Column, loss_db: Floats, notes: list[str]) -> Floats | None:
    label, seen = column.label, finite(column.values)
    if not seen.any() and label.program != "role":
        notes.append("The phase column holds only zeros, so the channel is taken to have no phase.")
        return None
    if np.isnan(column.values).sum() > np.isnan(trace.lead.values).sum() + len(column.values) / 4:
        notes.append("The phase column is largely blank, so it is left out.")
        return None
    if label.scale:
        return column.values * label.scale
    largest, wraps = np.abs(seen).max(), largest_step(seen) >= _WRAP_STEP
    lacks = f"{shown(label.text)} has no unit{' of angle' * ('db' in plain_words(label.text))}"
    # Capitals mark the simulators that default to degrees, in which a flat channel stays small.
    flat = label.text.isupper() and np.ptp(finite(loss_db)) < _FLAT_DB
    if label.program == "spice" and not (flat and largest <= _HALF_TURN and not wraps):
        # ngspice writes radians, unless it was told "set units=degrees".
        degrees = largest > _HALF_TURN and "cph" not in label.text.lower()
    elif largest <= _WHOLE_TURN and not wraps:
        flags = readings(trace, phase=["phase_rad", "phase_deg"])
        notes.append(
            f"{lacks} and may be degrees or radians, so it is left out."
            + (f" To use it pass {flags}." if flags else "")
        )
        return None
    else:
        degrees = largest > _WHOLE_TURN
    notes.append(
        f"{lacks} and is taken to be in {'degrees' if degrees else 'radians'}; --columns says "
        "otherwise."
    )
    return column.values if degrees else np.degrees(column.values)


def _delay_s(column: Column, notes: list[str]) -> Floats | None:
    if column.label.scale or np.abs(finite(column.values)).max() < 1e-3:
        return column.values * (column.label.scale or 1.0)
    notes.append(f"{shown(column.label.text)} has no unit, so it is left out. Add one, as in (ns).")
    return None


def _lengths(trace: Trace, length_m: float | None, notes: list[str]) -> float:
    """How many of the table's unit lengths the cable has."""
    per_m = trace.lead.label.per_m
    if per_m is None:
        if length_m is None:
            return 1.0
        raise InputError(
            f"--length is for a loss per length, and {trace} does not say that it is one. Drop "
            f"--length, or pass such as {readings(trace, level=['loss_db/100m'])}."
        )
    per = format_quantity(per_m, "m")
    if length_m is None:
        raise InputError(
            f"{trace} is a loss per {per}. Give the cable's length, as in --length 30m."
        )
    notes.append(f"The loss per {per} was scaled to {format_quantity(length_m, 'm')}.")
    return length_m / per_m


def _for_length(
    values: Floats | None, column: Column | None, length_m: float, notes: list[str]
) -> Floats | None:
    """A phase or delay scaled to the cable, if its heading says what length it is for."""
    if values is not None and column and column.label.per_m:
        return values * length_m / column.label.per_m
    if values is not None:
        notes.append("The phase or delay does not say what length it is for, so it is left out.")
    return None
