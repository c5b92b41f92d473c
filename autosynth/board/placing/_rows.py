"""Arrange a network between two nets in straight rows of parts that do not cross.

A planar network with both of its ends outside can be built face by face: a first path from end to
end, and then further paths, each laid over a stretch of the outline whose nets need nothing more
(an ear decomposition). Each path becomes one row. Parts in series and in parallel are merged
first, which leaves so few nets that plain backtracking finds the order at once.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class Step:
    """A part of this kind, passed from net `a` to net `b`."""

    name: str
    kind: str
    a: str
    b: str


Row = tuple[Step, ...]


@dataclass(frozen=True)
class Arm:
    """Parts in series and parallel. The first row joins its ends, and the rest stack on that."""

    rows: tuple[Row, ...]

    @property
    def a(self) -> str:
        return self.rows[0][0].a

    @property
    def b(self) -> str:
        return self.rows[0][-1].b

    @property
    def steps(self) -> list[Step]:
        return [step for row in self.rows for step in row]

    def far_from(self, net: str) -> str:
        return self.b if net == self.a else self.a

    def starting_at(self, net: str) -> "Arm":
        if net == self.a:
            return self
        return Arm(
            tuple(tuple(Step(s.name, s.kind, s.b, s.a) for s in row[::-1]) for row in self.rows)
        )


def merge(steps: Iterable[Step], pins: Collection[str]) -> list[Arm]:
    """The fewest arms that hold these parts, with every pin still at the end of some."""
    arms = [Arm(((step,),)) for step in steps]
    while True:
        groups = defaultdict(list)
        for arm in arms:
            groups[frozenset((arm.a, arm.b))].append(arm)
        arms = [_in_parallel(group) for group in groups.values()]
        links = [net for net, at in arms_at(arms).items() if len(at) == 2 and net not in pins]
        before = len(arms)
        for net in links:
            pair = [arm for arm in arms if net in (arm.a, arm.b)]
            if len(pair) == 2 and (start := pair[0].far_from(net)) != pair[1].far_from(net):
                chain = _in_series([pair[0].starting_at(start), pair[1].starting_at(net)])
                arms = [chain if arm is pair[0] else arm for arm in arms if arm is not pair[1]]
        if len(arms) == before:
            return arms


def _in_series(arms: Sequence[Arm]) -> Arm:
    first = tuple(step for arm in arms for step in arm.rows[0])
    return Arm((first, *(row for arm in arms for row in arm.rows[1:])))


def _in_parallel(arms: Sequence[Arm]) -> Arm:
    ordered = (arm.starting_at(arms[0].a) for arm in sorted(arms, key=lambda a: _outward([a])))
    return Arm(tuple(row for arm in ordered for row in arm.rows))


def _outward(path: Sequence[Arm]) -> tuple[int, int]:
    """Outer rows have the longest tracks, which harm a capacitor most and a coil least."""
    kinds = ["CRL".index(step.kind) for arm in path for step in arm.rows[0]]
    return max(kinds), len(kinds)


def arms_at(arms: Iterable[Arm]) -> dict[str, list[Arm]]:
    """For each net, the arms that end on it."""
    touching = defaultdict(list)
    for arm in arms:
        touching[arm.a].append(arm)
        touching[arm.b].append(arm)
    return touching


def distances(arms: Iterable[Arm], start: str, barred: Collection[str] = ()) -> dict[str, int]:
    """How many arms lie between `start` and each net that it reaches, nearest first."""
    touching, found, queue = arms_at(arms), {start: 0}, [start]
    for net in queue:
        for other in (arm.far_from(net) for arm in touching[net]):
            if other not in found and other not in barred:
                found[other] = found[net] + 1
                queue.append(other)
    return found


def arrange(
    arms: Sequence[Arm], start: str, end: str, exposed: Collection[str] = ()
) -> tuple[Row, ...] | None:
    """Rows from `start` towards `end`, the first through every `exposed` net; or None."""
    remaining = distances(arms, end)
    if start not in remaining:
        return None

    def promise(net: str) -> tuple[bool, int]:
        # Heading for the end last, the first path tried is the one that hugs the outside.
        return net not in exposed, -remaining.get(net, 0)

    touching = {
        net: sorted(at, key=lambda arm, net=net: promise(arm.far_from(net)))  # type: ignore[misc]
        for net, at in arms_at(arms).items()
    }
    dead_ends: set[tuple[tuple[str, ...], frozenset[Arm]]] = set()

    def paths(net: str, goal: str, free: frozenset[Arm], barred: set[str]) -> Iterator[list[Arm]]:
        for arm in (arm for arm in touching[net] if arm in free):
            if (far := arm.far_from(net)) == goal:
                yield [arm]
            elif far not in barred:
                yield from ([arm, *rest] for rest in paths(far, goal, free, barred | {far}))

    def cover(outline: tuple[str, ...], free: frozenset[Arm]) -> tuple[Row, ...] | None:
        if not free:
            return ()
        if (outline, free) in dead_ends:
            return None
        waiting = [k for k, net in enumerate(outline) if not free.isdisjoint(touching[net])]
        for left, right in pairwise(waiting):
            ears = paths(outline[left], outline[right], free, set(outline))
            for path in sorted(ears, key=_outward):
                nets, rows = _follow(outline[left], path)
                above = cover((*outline[:left], *nets, *outline[right + 1 :]), free - set(path))
                if above is not None:
                    return rows + above
        dead_ends.add((outline, free))
        return None

    for path in paths(start, end, frozenset(arms), {start}):
        nets, rows = _follow(start, path)
        if set(exposed) <= set(nets):
            above = cover(nets, frozenset(arms) - set(path))
            if above is not None:
                return rows + above
    return None


def _follow(start: str, path: Sequence[Arm]) -> tuple[tuple[str, ...], tuple[Row, ...]]:
    """The nets between these arms, and their rows."""
    nets, turned = [start], []
    for arm in path:
        turned.append(arm.starting_at(nets[-1]))
        nets.append(turned[-1].b)
    return tuple(nets), _in_series(turned).rows
