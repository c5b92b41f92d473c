"""Which designs are worth listing, and in what order."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from autosynth.circuit import Circuit, value_spread
from autosynth.evaluate import Goal
from autosynth.results import Candidate
from autosynth.synthesis import Design

# A rival of another structure is listed if it is within this factor of its order's flattest.
_CLOSE = 1.15
_RIVALS_AN_ORDER = 2
# The knee is within this factor of the flattest, or within a few negligible amounts of it.
_KNEE, _KNEE_NEGLIGIBLES = 1.15, 8
_NEAR_TIE = 1.03
_HARDLY_BETTER = 0.9


@dataclass(frozen=True, eq=False)
class Entry:
    """A design and its circuit, with as much as is needed to choose among many."""

    design: Design
    circuit: Circuit
    deviation: float

    @property
    def structure(self) -> tuple[str, ...]:
        return tuple(sorted(section.network.name for section in self.design.sections))

    @property
    def order(self) -> int:
        return sum(section.order for section in self.design.sections)

    @property
    def parts(self) -> int:
        return self.circuit.part_count


def shortlist(
    entries: Sequence[Entry], goal: Goal, *, rivals: int = _RIVALS_AN_ORDER
) -> list[Entry]:
    """The flattest of each order and part count that no cheaper one equals, and close rivals."""

    def outdone(entry: Entry, by: Sequence[Entry]) -> bool:
        return any(
            other.parts <= entry.parts
            and other.order <= entry.order
            and goal.as_flat(other.deviation, entry.deviation)
            and not (goal.has_limits and entry.deviation <= 1 < other.deviation)
            for other in by
        )

    # Leaving the equalizer out is the cheapest design of all.
    bare = goal.uncorrected
    useful = max(_HARDLY_BETTER * float(bare.deviation), goal.has_limits)
    if bare.obeys_constraints and (better := [e for e in entries if e.deviation <= useful]):
        lowest = min(entry.order for entry in better)
        entries = better + _flattest_of_each_order(e for e in entries if e.order < lowest)

    front: list[Entry] = []
    for entry in sorted(entries, key=lambda e: (e.order, e.parts, e.deviation)):
        if not outdone(entry, front):
            front.append(entry)

    listed = list(front)
    for order in {entry.order for entry in front}:
        lower = [entry for entry in front if entry.order < order]
        flattest = min(entry.deviation for entry in front if entry.order == order)
        close = [e for e in entries if e.order == order and e.deviation <= _CLOSE * flattest]
        room = len(listed) + rivals
        for entry in sorted(close, key=lambda e: e.deviation):
            new = all(entry.structure != other.structure for other in listed)
            if new and len(listed) < room and not outdone(entry, lower):
                listed.append(entry)
    return listed


def no_worse(listed: Sequence[Entry], before: Sequence[Entry]) -> list[Entry]:
    """`listed`, with those of an earlier list that a cheaper but slightly less flat one ousted."""

    def least(order: int) -> float:
        return min((e.deviation for e in listed if e.order <= order), default=math.inf)

    return [*listed, *(e for e in _flattest_of_each_order(before) if e.deviation < least(e.order))]


def _flattest_of_each_order(entries: Iterable[Entry]) -> list[Entry]:
    flattest_last = sorted(entries, key=lambda entry: entry.deviation, reverse=True)
    return list({entry.order: entry for entry in flattest_last}.values())


def ranked(
    candidates: Sequence[Candidate], goal: Goal, rank_by: str
) -> tuple[tuple[Candidate, ...], str]:
    """The candidates in order and numbered, and why the first is first."""
    by_flatness = sorted(candidates, key=lambda c: (c.deviation, c.parts, c.order))
    flattest = by_flatness[0]
    if not goal.has_limits:
        leading = [_knee(by_flatness, goal)]
        reason = "No limit was set, and it is the flattest design found."
        if leading[0] is not flattest:
            reason = (
                "No limit was set, so it is the knee: the cheapest design nearly as flat as the "
                f"flattest ({flattest.structure}, {flattest.parts} parts)."
            )
    else:
        leading = sorted((c for c in by_flatness if c.meets_spec), key=lambda c: (c.parts, c.order))
        reason = "It meets the limits with the fewest parts."
        if not leading:
            times = f"{flattest.deviation:.3g} times the limit"
            reason = f"Nothing meets the limits. It comes nearest, at {times}."
        elif rank_by == "yield":
            leading.sort(key=_yield, reverse=True)
            reason = "It meets the limits with the highest yield."
    in_order = [*leading, *(c for c in by_flatness if c not in leading)]
    return tuple(replace(c, rank=rank) for rank, c in enumerate(in_order, 1)), reason


def _knee(by_flatness: list[Candidate], goal: Goal) -> Candidate:
    least = by_flatness[0].deviation
    reach = max(_KNEE * least, least + _KNEE_NEGLIGIBLES * goal.negligible)
    near = [c for c in by_flatness if c.deviation <= reach]
    cheapest = min(near, key=lambda c: (c.parts, c.order))
    ties = [
        c
        for c in near
        if (c.parts, c.order) == (cheapest.parts, cheapest.order)
        and c.deviation <= _NEAR_TIE * cheapest.deviation
    ]
    return min(ties, key=lambda c: value_spread(c.circuit))


def _yield(candidate: Candidate) -> float:
    assert candidate.spread is not None
    return candidate.spread.yield_share or 0.0
