"""Joining the blocks of columns into which a simulator splits a table too wide for its page.

Such blocks repeat the frequencies, and the text above them says nothing new. Only as one table do
a magnitude and its phase, or the terms of a matrix, find each other. Blocks that repeat a heading
with other numbers are steps, and stay apart.
"""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.channel._limits import check_columns, check_numbers
from autosynth.channel.formats.tables._blocks import Block
from autosynth.channel.formats.tables._cells import Dialect
from autosynth.channel.formats.tables._header import find_headings
from autosynth.channel.formats.tables._labels import read_label

# What changes from one page's title to the next without meaning anything.
_STAMP = re.compile(r"\d+:\d\d:\d\d|page +\d+", re.IGNORECASE)
# A heading, and which of its block's columns with that heading it is: a complex number has two.
_Key = tuple[str, int]


@dataclass(frozen=True)
class _Source:
    """Where a column was printed."""

    block: Block
    position: int
    values: Floats


@dataclass
class _Printout:
    """Blocks that are one table, the text above the first, and each column once."""

    blocks: list[Block]
    above: list[str] = field(default_factory=list)
    columns: dict[_Key, _Source] = field(default_factory=dict)

    @classmethod
    def of(cls, block: Block, dialect: Dialect) -> "_Printout":
        values, numeric = block.numeric_values()
        try:
            headings, above = find_headings(block, numeric, dialect)
        except InputError:  # raised again if the block is the one wanted
            return cls([block])
        printout = cls([block], above)
        seen: Counter[str] = Counter()
        for at, heading in zip(numeric, headings or (), strict=False):
            seen[heading] += 1
            printout.columns[heading, seen[heading]] = _Source(block, at, values[:, at])
        return printout

    def goes_on_in(self, other: "_Printout") -> bool:
        shared = self.columns.keys() & other.columns.keys()
        return (
            any(read_label(heading).kind == "frequency" for heading, _ in shared)
            and all(
                np.array_equal(self.columns[key].values, other.columns[key].values, equal_nan=True)
                for key in shared
            )
            and _statements(other.above) <= _statements(self.above)
        )

    def as_block(self) -> Block:
        first, *others = self.blocks
        if not others:
            return first
        check_columns(len(self.columns))
        check_numbers(first.count * len(self.columns))
        whole = Block(self.above, first.line, "", first.key, len(self.columns), first.first)
        whole.add_rows(np.column_stack([source.values for source in self.columns.values()]))
        whole.headings = [heading for heading, _ in self.columns]
        for at, source in enumerate(self.columns.values()):
            whole.unread[at] = source.block.unread[source.position]
            if source.position in source.block.units:
                whole.units[at] = source.block.units[source.position]
        whole.skipped = [line for block in self.blocks for line in block.skipped]
        whole.footnotes = others[-1].footnotes
        whole.fault = next((block.fault for block in self.blocks if block.fault), None)
        return whole


def join_printouts(blocks: list[Block], dialect: Dialect) -> list[Block]:
    """The blocks, with each run of them that is one printout made one."""
    if len(blocks) == 1:
        return blocks
    printouts: list[_Printout] = []
    for block in blocks:
        printout = _Printout.of(block, dialect)
        if printouts and printouts[-1].goes_on_in(printout):
            printouts[-1].blocks.append(block)
            for key, source in printout.columns.items():
                printouts[-1].columns.setdefault(key, source)
        else:
            printouts.append(printout)
    return [printout.as_block() for printout in printouts]


def _statements(lines: list[str]) -> set[str]:
    """The lines that say something, unlike a rule of dashes."""
    return {_STAMP.sub("", line).strip() for line in lines if re.search(r"\w\w", line)}
