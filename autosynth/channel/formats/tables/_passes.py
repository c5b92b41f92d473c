"""A table that holds the same sweep of frequency over and over.

Its passes are either repeats of one measurement, which are best averaged, or steps of some setting,
whose average is no response at all. Repeats differ by a little drift, or by noise, which changes as
much from one frequency to the next as from one pass to the next. Steps differ smoothly.
"""

from dataclasses import replace

import numpy as np

from autosynth.channel._limits import check_steps
from autosynth.channel._options import Options
from autosynth.channel._phase import wrap_phase
from autosynth.channel.formats._steps import choose_step, names_a_step
from autosynth.channel.formats.tables._blocks import Block
from autosynth.channel.formats.tables._columns import Column
from autosynth.channel.formats.tables._numbers import finite

# The drift allowed between repeats: half a decibel, as a share of a magnitude, and as an angle.
_DRIFT_DB = 0.5
_DRIFT_SHARE = 0.06
_DRIFT_DEG = 5.0
# Nine samples in ten of Gaussian noise lie within 1.7 of its median steps; this leaves a margin.
_NOISE_STEPS = 3.0
# A shorter sweep takes large steps even where it is smooth.
_FEWEST_FOR_NOISE = 20


def choose_pass(
    columns: list[Column], block: Block, options: Options, notes: list[str]
) -> tuple[list[Column], Options]:
    """The rows of the wanted step, or all if they are repeats; and the options less that step."""
    hz = next((column.values for column in columns if column.label.kind == "frequency"), None)
    # Where a column of text tells the sweeps apart, the first may well be a reflection.
    if hz is None or any(block.unread.values()):
        return columns, options
    size = int(np.argmax(hz[1:] == hz[0])) + 1
    if size < 3 or len(hz) % size or (hz.reshape(-1, size) != hz[:size]).any():
        return columns, options
    count = len(hz) // size
    if not names_a_step(options.trace) and all(_repeats(column, size) for column in columns):
        notes.append(f"The file holds {count} sweeps that agree; --trace step1 reads one alone.")
        return columns, options
    check_steps(count)
    step, trace, note = choose_step([""] * count, options.trace)
    notes += note
    rows = slice(step * size, (step + 1) * size)
    columns = [replace(column, values=column.values[rows]) for column in columns]
    return columns, replace(options, trace=trace)


def _repeats(column: Column, size: int) -> bool:
    """Whether the column, if it holds a response, is the same in each pass of `size` rows."""
    label = column.label
    passes = column.values.reshape(-1, size) * (label.scale or 1.0)
    change = passes[1:] - passes[0]
    if label.kind is None:
        return True
    if label.program == "spice":  # a simulator has neither drift nor noise
        return not finite(change).any()
    if label.kind == "phase":
        change, drift = wrap_phase(change), _DRIFT_DEG
    elif label.form == "db" or (label.kind == "level" and (passes < 0).any()):
        drift = _DRIFT_DB
    else:
        drift = _DRIFT_SHARE * np.abs(finite(passes)).max()
    noise = np.median(np.abs(finite(np.diff(change)))) if size >= _FEWEST_FOR_NOISE else 0.0
    # Pass by pass, so that one odd step among many is not outvoted.
    usual = np.quantile(np.abs(np.nan_to_num(change)), 0.9, axis=1)
    return bool(usual.max() <= max(drift, _NOISE_STEPS * noise))
