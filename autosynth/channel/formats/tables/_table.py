"""One reader for every maker's table: find the numbers, read the header, choose a trace."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from autosynth.base.errors import InputError
from autosynth.channel._options import Options
from autosynth.channel._sweep import Sweep
from autosynth.channel.formats._multiport import Multiport, select_path
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.tables._blocks import Block, find_blocks, upright
from autosynth.channel.formats.tables._cells import Dialect, sniff, unquoted
from autosynth.channel.formats.tables._choice import chosen_trace, drive_of
from autosynth.channel.formats.tables._columns import labelled_columns
from autosynth.channel.formats.tables._header import find_headings, stated_z0, title
from autosynth.channel.formats.tables._traces import Trace, joined, table_traces
from autosynth.channel.formats.tables._units import relative_to, trace_sweep

_POINTS = re.compile(r"\W*(?:num(?:ber of )?points|points|values)\W+(\d{1,9})\W*", re.IGNORECASE)


def read_table(name: str, text: str, options: Options) -> Sweep:
    if text[:100].lstrip()[:8] == "CITIFILE":
        raise InputError("CITI files are not read. Export Touchstone or CSV.")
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
    traces = _traces(blocks, largest, dialect, options, name, notes)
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
) -> list[Trace]:
    # Runs much shorter than the longest are lists of markers or settings.
    tables = [
        block for block in blocks if block.count * 4 > largest.count and block.key == largest.key
    ]
    traces: list[Trace] = []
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
                found = table_traces(columns, heading, options.trace)
                # Phase alone is a channel only if no column that might be the loss is passed over.
                unknown = any(not (column.label.kind or column.label.program) for column in columns)
                if unknown and not any(trace.has_size for trace in found):
                    found = []
                if block is largest and not found:
                    raise _no_response([column.label.text for column in columns])
                header = header or (block.preamble if found else [])
                notes += _damage(block)
        traces += found
        if not found and block.key == largest.key:
            unused.append(block)
    if unused:
        notes.append(
            f"{sum(block.count for block in unused)} rows of numbers, from line {unused[0].line}, "
            "stand apart from the table and are not used."
        )
    return traces


def _no_response(headings: list[str]) -> InputError:
    return InputError(
        f"the columns ({', '.join(map(shown, headings[:8]))}) do not name both a frequency and a "
        "response. Pass --columns, such as --columns frequency_hz,gain_db or --columns "
        "frequency_mhz,loss_db."
    )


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


def traces_sweep(traces: list[Trace], options: Options) -> Sweep:
    """The response that the options ask for, or the likeliest."""
    headings = [trace.lead.label.text for trace in traces]
    traces = joined(traces)
    if not traces:
        raise _no_response(headings)
    network = _multiport(traces)
    if network and options.length_m is None and (options.trace or "s")[:1] in "sS":
        sweep = select_path(network, options)
        if sweep.differential:
            return replace(sweep, notes=(*sweep.notes, "The table's ports are taken to be 50 Ω."))
        return replace(sweep, z0=None)
    if options.pairs is not None:
        raise InputError("--pairs needs all the S parameters of four ports. Use --trace here.")
    notes: list[str] = []
    trace = chosen_trace(traces, options, notes)
    sweep = trace_sweep(trace, options.length_m)
    if source := drive_of(trace, traces):
        sweep = relative_to(sweep, source)
    return replace(sweep, notes=(*notes, *sweep.notes))


def _multiport(traces: list[Trace]) -> Multiport | None:
    """The scattering matrix, if the table holds every term of two or four ports just once."""
    named = {trace.name: trace for trace in traces if trace.has_phase}
    for ports in (4, 2):
        names = [f"s{to}{start}" for to, start in product(range(1, ports + 1), repeat=2)]
        if len(traces) != len(names) or not all(name in named for name in names):
            continue
        if not all(named[name].shares_grid(traces[0]) for name in names):
            return None
        try:
            sweeps = [trace_sweep(named[name], None) for name in names]
        except InputError:  # doubt about a term that may not be wanted
            return None
        if any(sweep.phase_deg is None for sweep in sweeps):
            return None
        terms = [
            10 ** (-sweep.loss_db / 20) * np.exp(1j * np.radians(np.asarray(sweep.phase_deg)))
            for sweep in sweeps
        ]
        return Multiport(
            frequency_hz=sweeps[0].frequency_hz,
            s=np.stack(terms, axis=1).reshape(-1, ports, ports),
            reference=np.full(ports, 50.0),
            notes=sweeps[ports].notes,
        )
    return None
