"""The AC analysis in a raw file of ngspice or LTspice, binary or ASCII."""

import re
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Complexes
from autosynth.base.errors import InputError
from autosynth.channel._limits import MAX_COLUMNS, check_limit, check_numbers, check_points
from autosynth.channel._options import Options
from autosynth.channel._sweep import Sweep
from autosynth.channel.formats._text import chunks, decode
from autosynth.channel.formats.tables._columns import Column
from autosynth.channel.formats.tables._labels import Label, read_label
from autosynth.channel.formats.tables._table import traces_sweep
from autosynth.channel.formats.tables._traces import Trace, table_traces

_LONGEST_HEADER = 1 << 20
_MOST_PLOTS = 100
_VECTOR = re.compile(r"^[ \t]*\d+[ \t]+(\S+)[ \t]*(\S*)", re.MULTILINE)
_DAMAGED = "the raw file is cut off or damaged. Run the simulation again."


def read_spice_raw(content: bytes, options: Options) -> Sweep:
    encoding = "utf-16-le" if b"\0" in content[:8] else "latin-1"
    if not any(f"Binary:{end}".encode(encoding) in content for end in "\r\n"):
        content, encoding = decode(content).encode("latin-1", errors="replace"), "latin-1"
    start = 0
    for _ in range(_MOST_PLOTS):
        head = content[start : start + _LONGEST_HEADER].decode(encoding, errors="replace")
        end = re.search(r"^(binary|values):[ \t]*\r?\n", head, re.MULTILINE | re.IGNORECASE)
        if not end:
            break
        header = head[: end.start()].lower()
        start += len(head[: end.end()].encode(encoding, errors="replace"))
        names = [_heading(*found) for found in _VECTOR.findall(header.rpartition("variables:")[2])]
        points = re.search(r"no\. points: *(\d{1,12})", header)
        if not (names and points):
            raise InputError(_DAMAGED)
        check_limit(len(names), MAX_COLUMNS, "vectors", "Save only the output.")
        shape = (int(points[1]), len(names))
        flags = "".join(re.findall(r"^flags:.*", header, re.MULTILINE))
        binary = end[1].lower() == "binary"
        if "complex" in flags and names[0] == "frequency":
            check_points(shape[0])
            check_numbers(2 * shape[0] * shape[1])
            values = (
                _binary(content, start, shape, flags) if binary else _ascii(content, start, shape)
            )
            return traces_sweep(_traces(names, values), options)
        if binary:
            start += shape[0] * shape[1] * (16 if "complex" in flags else 8)
        elif (start := content.find(b"Title:", start)) < 0:
            break
    raise InputError("the raw file holds no complete AC analysis. Run .ac and write its result.")


def _heading(name: str, quantity: str) -> str:
    """A vector's name, with what its declared quantity adds to a name such as "out" or "h"."""
    if "(" in name:
        return name
    return {"voltage": f"v({name})", "current": f"i({name})", "decibel": f"{name} (dB)"}.get(
        quantity, name
    )


def _binary(content: bytes, start: int, shape: tuple[int, int], flags: str) -> Complexes:
    if len(content) - start < 16 * shape[0] * shape[1]:
        raise InputError(_DAMAGED)
    values = np.frombuffer(content, "<c16", shape[0] * shape[1], start)
    return values.reshape(shape, order="F" if "fastaccess" in flags else "C")


def _ascii(content: bytes, start: int, shape: tuple[int, int]) -> Complexes:
    """Each point is its index, then a real,imaginary pair for each vector."""
    text = content[start:].partition(b"Title:")[0].decode("latin-1").replace(",", " ")
    try:
        numbers = np.concatenate([np.array(chunk.split(), dtype=float) for chunk in chunks(text)])
        pairs = numbers.reshape(shape[0], 1 + 2 * shape[1])[:, 1:]
    except ValueError:
        raise InputError(_DAMAGED) from None
    return np.asarray(pairs[:, ::2] + 1j * pairs[:, 1::2])


def _traces(names: list[str], values: Complexes) -> list[Trace]:
    if len(values) < 2:
        raise InputError("the analysis has fewer than two frequencies. Sweep a band.")
    # A stepped simulation starts its sweep again for each step.
    restarts = np.flatnonzero(values[1:, 0].real == values[0, 0].real) + 1
    check_limit(len(restarts) * len(names), 10_000, "stepped vectors", "Save only the output.")
    traces = []
    for step, rows in enumerate(np.split(values, restarts), 1):
        frequency = Label(kind="frequency", scale=1.0)
        columns = [Column(label=frequency, values=rows[:, 0].real, position=0)]
        for at, name in enumerate(names[1:], 1):
            label = read_label(name)
            if rows[:, at].imag.any() or label.kind == "complex":
                parts = {"real": rows[:, at].real, "imag": rows[:, at].imag}
            else:  # a vector such as vdb(out), which is real already
                parts = {label.kind or "level": rows[:, at].real}
            columns += [
                Column(label=replace(label, kind=kind, program="spice"), values=part, position=at)
                for kind, part in parts.items()
            ]
        traces += table_traces(columns, f"step {step}" if len(restarts) else "")
    return traces
