"""A result, a candidate or a family as plain text, within `width` characters if that is given."""

from collections.abc import Sequence

from autosynth.base.columns import aligned, noted, wrapped
from autosynth.base.quantities import format_quantity
from autosynth.export._tables import Column, decibels, notes, ranking
from autosynth.export._view import View
from autosynth.export._wording import starting_point
from autosynth.export.schematic import part_value
from autosynth.jobs import Family
from autosynth.results import Candidate, Result

_PARTS_A_LINE = 4
_PART_WIDTH = 18


def to_text(result: Result, *, width: int | None = None) -> str:
    """The ranked table, the first candidate with why it is first, and what was assumed."""
    return _paragraphs(
        _table(ranking(result), width),
        wrapped(starting_point(View(result)), width),
        "\n".join(
            [
                _heading("Candidate", result.best),
                wrapped(result.reason, width),
                _stages(result.best, width),
            ]
        ),
        noted(notes(result), width),
    )


def candidate_text(candidate: Candidate) -> str:
    """A heading, and the parts of each stage in engineering units."""
    return f"{_heading('Candidate', candidate)}\n{_stages(candidate, None)}"


def family_text(family: Family, *, width: int | None = None) -> str:
    """The members in a table, the worst of their settings, and each one's parts."""

    def amount(value: float) -> str:
        return f"{value:.3g} dB" if family.unit == "dB" else f"{value:.3g}°"

    members, worst, settings = family.members, family.worst, family.settings
    errors = [m.ripple_db if m.phase_ripple_deg is None else m.phase_ripple_deg for m in members]
    columns = [
        Column("member", [str(m.rank) for m in members]),
        Column("size", [amount(steps * family.step) for steps in family.sizes]),
        Column("structure", [m.structure for m in members], numeric=False),
        Column("order", [str(m.order) for m in members]),
        Column("parts", [str(m.parts) for m in members]),
        Column("error alone", [f"±{amount(error)}" for error in errors]),
        Column("extra loss", [decibels(m.extra_loss_db, 2) for m in members]),
    ]
    summary = (
        f"Sizes are at {format_quantity(family.at_hz, 'Hz')}. There are {family.parts} parts.",
        f"Worst error over {len(settings)} settings: ±{amount(worst.error)}, with "
        f"{' + '.join(str(members[index].rank) for index in worst.members)} switched in.",
        f"Most extra loss: {decibels(max(s.extra_loss_db for s in settings), 2)}. "
        f"Least return loss: {decibels(min(s.return_loss_db for s in settings), 1)}.",
    )
    return _paragraphs(
        _table(columns, width),
        "\n".join(wrapped(line, width) for line in summary),
        *(f"{_heading('Member', member)}\n{_stages(member, width)}" for member in members),
        noted(family.notes, width),
    )


def _paragraphs(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def _heading(noun: str, candidate: Candidate) -> str:
    z0 = format_quantity(candidate.circuit.z0, "ohm")
    return f"{noun} {candidate.rank}: {candidate.structure}, {candidate.parts} parts, {z0}"


def _stages(candidate: Candidate, width: int | None) -> str:
    count = _PARTS_A_LINE if width is None else min(_PARTS_A_LINE, max(1, width // _PART_WIDTH))
    lines = []
    for number, stage in enumerate(candidate.circuit.stages, 1):
        lines.append(f"  Stage {number}, {stage.kind}")
        entries = [f"{e.name:<4} {part_value(e)} ".ljust(_PART_WIDTH) for e in stage.elements]
        lines += [
            "    " + "".join(entries[k : k + count]).rstrip() for k in range(0, len(entries), count)
        ]
        lines += [
            f"    {c.first} and {c.second} are coupled, k = {c.k:.4g}" for c in stage.couplings
        ]
    return "\n".join(lines)


def _table(columns: Sequence[Column], width: int | None) -> str:
    """Where it is too wide, the headings are stacked; then it is cut into several tables."""

    def laid_out(some: Sequence[Column]) -> str:
        rows = list(zip(*([*c.heading.split("\n"), *c.cells] for c in some), strict=True))
        return aligned(rows, right=[index for index, c in enumerate(some) if c.numeric])

    def fits(some: Sequence[Column]) -> bool:
        return width is None or max(map(len, laid_out(some).splitlines())) <= width

    if fits(columns):
        return laid_out(columns)
    key, *rest = map(_stacked, columns)
    tables = [[key, rest[0]]]
    for column in rest[1:]:
        if fits([*tables[-1], column]):
            tables[-1].append(column)
        else:
            tables.append([key, column])
    return _paragraphs(*(laid_out(table).strip("\n") for table in tables))


def _stacked(column: Column) -> Column:
    """With a heading of three lines, the last for a unit that its cells give up."""
    top, _, bottom = column.heading.rpartition(" ")
    cells = [cell.removesuffix(" dB") for cell in column.cells]
    unit = "dB" if cells != column.cells else ""
    words = [word for word in (top, bottom, unit) if word]
    return Column("\n".join(["", "", *words][-3:]), cells, column.numeric)
