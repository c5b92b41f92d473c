"""One reader for every maker's table: find the numbers, read the header, choose a trace."""

import re
from dataclasses import replace

import numpy as np

from autosynth.base.errors import InputError
from autosynth.channel._limits import check_steps
from autosynth.channel._options import Options
from autosynth.channel._sweep import Sweep
from autosynth.channel.formats._steps import choose_step, names_a_step
from autosynth.channel.formats.tables._blocks import Block, find_blocks, upright
from autosynth.channel.formats.tables._cells import Dialect, sniff, unquoted
from autosynth.channel.formats.tables._columns import Column, labelled_columns
from autosynth.channel.formats.tables._header import find_headings, stated_z0, title
from autosynth.channel.formats.tables._response import no_response, traces_sweep
from autosynth.channel.formats.tables._traces import Trace, table_traces

_POINTS = re.compile(r"\W*(?:num(?:ber of )?points|points|values)\W+(\d{1,9})\W*", re.IGNORECASE)


def read_table(name: str, text: str, options: Options) -> Sweep:
    text = unquoted(text)
    dialect = sniff(text, options.decimal)
    if turned := upright(text, dialect):
        text, dialect = turned, replace(dialect, separator="\t")
    blocks = find_blocks(text, dialect)
    if not blocks:
        raise InputError(
            "no table was found: a channel needs two or more rows, each with a frequency and a "
            "response. Check that the export is complete."
        )
    notes: list[str] = []
    largest = max(blocks, key=lambda block: block.count)
    traces, options = _traces(blocks, largest, dialect, options, name, notes)
    sweep = traces_sweep(traces, options)
    z0 = stated_z0(largest.preamble) or sweep.z0
    return replace(sweep, z0=z0, notes=(*sweep.notes, *dict.fromkeys(notes)))


def _traces(
    blocks: list[Block],
    largest: Block,
    dialect: Dialect,
    options: Options,
    name: str,
    notes: list[str],
) -> tuple[list[Trace], Options]:
    """The traces of every table, and the options that are left once a step is chosen."""
    # Runs much shorter than the longest are lists of markers or settings.
    tables = [
        block for block in blocks if block.count * 4 > largest.count and block.key == largest.key
    ]
    groups: list[list[Trace]] = []
    header: list[str] = []
    unused = []
    for block in blocks:
        found = []
        if any(block is table for table in tables):
            heading = title(block) if len(tables) > 1 else ""
            # Later steps of a simulation stand under the first one's header.
            if header and not find_headings(block, list(range(block.width)), dialect)[0]:
                block.preamble = [*header, *block.preamble]
            try:
                columns = labelled_columns(block, dialect, options.columns, name, notes)
            except InputError:
                if block is largest or block.fault:
                    raise
            else:
                if len(tables) == 1:
                    columns, options = _one_step(columns, block, options, notes)
                found = table_traces(columns, heading, options.trace)
                # Phase alone is a channel only if no column that might be the loss is passed over.
                unknown = any(
                    column.label.kind in (None, "real", "imag") and column.label.text != "skip"
                    for column in columns
                )
                if unknown and not any(trace.has_size for trace in found):
                    found = []
                if block is largest and not found:
                    raise no_response(columns)
                header = header or (block.preamble if found else [])
                notes += _damage(block)
        if found:
            groups.append(found)
        elif block.key == largest.key:
            unused.append(block)
    if unused:
        notes.append(
            f"{sum(block.count for block in unused)} rows of numbers, from line {unused[0].line}, "
            "stand apart from the table and are not used."
        )
    if names_a_step(options.trace):
        step, trace, _ = choose_step([""] * len(groups), options.trace)
        return groups[step], replace(options, trace=trace)
    return [trace for group in groups for trace in group], options


def _damage(block: Block) -> list[str]:
    notes = []
    if block.skipped:
        more = f", and {len(block.skipped) - 1} more" if len(block.skipped) > 1 else ""
        notes.append(f"Not read as a row of the table: {block.skipped[0]}{more}.")
    declared = [int(match[1]) for line in block.preamble if (match := _POINTS.fullmatch(line[:80]))]
    if declared and declared[-1] > block.count:
        notes.append(
            f"The header declares {declared[-1]} points but there are {block.count}: the file may "
            "be cut off."
        )
    return notes


def _one_step(
    columns: list[Column], block: Block, options: Options, notes: list[str]
) -> tuple[list[Column], Options]:
    """Where one table holds the same sweep over and over, the rows of the one that is wanted."""
    hz = next((column.values for column in columns if column.label.kind == "frequency"), None)
    # Where a column of text tells the sweeps apart, the first may well be a reflection.
    if hz is None or any(block.unread.values()):
        return columns, options
    size = int(np.argmax(hz[1:] == hz[0])) + 1
    if size < 3 or len(hz) % size or (hz.reshape(-1, size) != hz[:size]).any():
        return columns, options
    check_steps(len(hz) // size)
    step, trace, note = choose_step([""] * (len(hz) // size), options.trace)
    notes += note
    rows = slice(step * size, (step + 1) * size)
    columns = [replace(column, values=column.values[rows]) for column in columns]
    return columns, replace(options, trace=trace)
