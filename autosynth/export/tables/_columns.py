"""A table as columns of words, and as plain text."""

from collections.abc import Sequence
from typing import NamedTuple

from autosynth.base.columns import align_columns


class Column(NamedTuple):
    heading: str
    cells: list[str]
    numeric: bool = True


def text_table(columns: Sequence[Column], width: int | None) -> str:
    """Where it is too wide, the headings are stacked; then it is cut into several tables."""

    def laid_out(some: Sequence[Column]) -> str:
        rows = list(zip(*([*c.heading.split("\n"), *c.cells] for c in some), strict=True))
        return align_columns(rows, right=[index for index, c in enumerate(some) if c.numeric])

    def fits(some: Sequence[Column]) -> bool:
        return width is None or max(map(len, laid_out(some).splitlines())) <= width

    if fits(columns):
        return laid_out(columns)
    key, *rest = map(_stack_heading, columns)
    tables = [[key, rest[0]]]
    for column in rest[1:]:
        if fits([*tables[-1], column]):
            tables[-1].append(column)
        else:
            tables.append([key, column])
    return "\n\n".join(laid_out(table).strip("\n") for table in tables)


def _stack_heading(column: Column) -> Column:
    """With a heading of three lines, the last for a unit that its cells give up."""
    top, _, bottom = column.heading.rpartition(" ")
    cells = [cell.removesuffix(" dB") for cell in column.cells]
    unit = "dB" if cells != column.cells else ""
    words = [word for word in (top, bottom, unit) if word]
    return Column("\n".join(["", "", *words][-3:]), cells, column.numeric)
