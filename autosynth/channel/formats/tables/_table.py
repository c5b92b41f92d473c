"""One reader for every maker's table: find the numbers, read the header, choose a trace."""

import re
from dataclasses import replace

from autosynth.base.errors import InputError
from autosynth.channel._options import Options
from autosynth.channel._sweep import Sweep
from autosynth.channel.formats._steps import choose_step, names_a_step
from autosynth.channel.formats.tables._blocks import Block, find_blocks
from autosynth.channel.formats.tables._cells import Dialect, sniff, unquote
from autosynth.channel.formats.tables._columns import Column, labelled_columns
from autosynth.channel.formats.tables._header import find_headings
from autosynth.channel.formats.tables._passes import choose_pass
from autosynth.channel.formats.tables._printouts import join_printouts
from autosynth.channel.formats.tables._response import no_response, traces_sweep
from autosynth.channel.formats.tables._roles import role_names
from autosynth.channel.formats.tables._settings import stated_z0, title
from autosynth.channel.formats.tables._traces import Trace, table_traces
from autosynth.channel.formats.tables._upright import upright

_POINTS = re.compile(r"\W*(?:num(?:ber of )?points|points|values)\W+(\d{1,9})\W*", re.IGNORECASE)


def read_table(name: str, text: str, options: Options) -> Sweep:
    text = unquote(text)
    dialect = sniff(text, options.decimal)
    if turned := upright(text, dialect):
        text, dialect = turned, replace(dialect, separator="\t")
    blocks = find_blocks(text, dialect)
    if not blocks:
        raise InputError(
            "no table was found: a channel needs two or more rows, each with a frequency and a "
            "response. Check that the export is complete."
        )
    # Roles that fit one block are meant for each block in turn.
    if options.columns is None or len(role_names(options.columns)) > _numeric_width(blocks):
        blocks = join_printouts(blocks, dialect)
    notes: list[str] = []
    largest = max(blocks, key=lambda block: block.count)
    traces, options = _traces(blocks, largest, dialect, options, name, notes)
    sweep = traces_sweep(traces, options)
    z0 = stated_z0(largest.preamble) or sweep.z0
    return replace(sweep, z0=z0, notes=(*sweep.notes, *dict.fromkeys(notes)))


def _numeric_width(blocks: list[Block]) -> int:
    """The columns of the first long block, up to its last that holds numbers."""
    _, numeric = max(blocks, key=lambda block: block.count).numeric_values()
    return max(numeric, default=0) + 1


def _traces(
    blocks: list[Block],
    largest: Block,
    dialect: Dialect,
    options: Options,
    name: str,
    notes: list[str],
) -> tuple[list[Trace], Options]:
    """The traces of every table, and the options that are left once a step is chosen."""
    alike = [block for block in blocks if block.key == largest.key]
    # Runs much shorter than the longest are lists of markers or settings.
    tables = [block for block in alike if block.count * 4 > largest.count]
    groups: dict[int, list[Trace]] = {}  # by the table's first line
    header: list[str] = []
    for block in tables:
        heading = title(block) if len(tables) > 1 else ""
        # Later steps of a simulation stand under the first one's header.
        if header and not find_headings(block, list(range(block.width)), dialect)[0]:
            block.preamble = [*header, *block.preamble]
        try:
            columns = labelled_columns(block, dialect, options.columns, name, notes)
        except InputError:
            if block is largest or block.fault:
                raise
            continue
        if len(tables) == 1:
            columns, options = choose_pass(columns, block, options, notes)
        if found := _responses(columns, heading, options.trace):
            groups[block.line] = found
            header = header or block.preamble
        elif block is largest:
            raise no_response(columns)
        notes += _damage(block)
    if unused := [block for block in alike if block.line not in groups]:
        notes.append(
            f"{sum(block.count for block in unused)} rows of numbers, from line {unused[0].line}, "
            "stand apart from the table and are not used."
        )
    if names_a_step(options.trace):
        step, trace, _ = choose_step([""] * len(groups), options.trace)
        return [*groups.values()][step], replace(options, trace=trace)
    return [trace for group in groups.values() for trace in group], options


def _responses(columns: list[Column], heading: str, wanted: str | None) -> list[Trace]:
    """The traces. Phase alone is one only if no column that might be the loss is passed over."""
    traces = table_traces(columns, heading, wanted)
    unknown = any(
        column.label.kind in (None, "real", "imag") and column.label.text != "skip"
        for column in columns
    )
    return traces if not unknown or any(trace.has_size for trace in traces) else []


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
