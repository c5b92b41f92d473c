"""Tables that run along their rows, as data sheets print them."""

from autosynth.base.errors import InputError
from autosynth.channel.formats.tables._cells import Dialect, is_number
from autosynth.channel.formats.tables._labels import read_label


def upright(text: str, dialect: Dialect) -> str | None:
    """A data sheet's table with frequency along a row, turned into tab-separated columns."""
    if text.count("\n") > 50:
        return None
    titles: list[str] = []
    rows: list[list[str]] = []
    for line in text.split("\n"):
        cells = dialect.split(line)
        start = next((at for at, cell in enumerate(cells) if is_number(cell)), 0)
        row = [" ".join(cells[:start]), *cells[start:]]
        if start and sum(map(is_number, row)) > 2:
            rows.append(row)
        elif sum(map(is_number, row)) > 1:
            return None
        elif not rows:
            titles.append(line)
    if rows and rows[0][1].lower().endswith("hz"):  # the corner cell then heads the rows' names
        rows[0][0] = "Frequency"
    if len(rows) < 2 or read_label(rows[0][0]).kind != "frequency":
        return None
    if len({len(row) for row in rows}) > 1:
        raise InputError("the table runs along its rows, which differ in length. Fill them out.")
    return "\n".join([*titles, *("\t".join(column) for column in zip(*rows, strict=True)), ""])
