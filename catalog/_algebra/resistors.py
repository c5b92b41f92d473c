"""Resistors that shunt an arm, or stand in series with it: finding, merging and changing them.

Series and parallel are duals, so each function takes the kind of group. A resistor's *size* is
what adds in that group: its resistance in series, its conductance in parallel.
"""

from .oneport import Element, Group, OnePort, Parallel, R, Series

# Values that agree this closely are equal, so that their difference is no part.
TOLERANCE = 1e-9


def merge_alike(arm: OnePort) -> OnePort:
    """The arm with like elements in series, or in parallel, made one under the first's name."""
    if not isinstance(arm, Group):
        return arm
    parts: list[OnePort] = []
    place: dict[str, tuple[int, Element]] = {}
    for part in arm.split(arm.of(map(merge_alike, arm.parts))):
        if not isinstance(part, Element):
            parts.append(part)
        elif part.kind not in place:
            place[part.kind] = len(parts), part
            parts.append(part)
        else:
            index, first = place[part.kind]
            adds = isinstance(arm, Series) != (part.kind == "C")
            value = first.value + part.value if adds else 1 / (1 / first.value + 1 / part.value)
            parts[index] = joined = Element(part.kind, first.name, value)
            place[part.kind] = index, joined
    return arm.of(parts)


def take_resistor(arm: OnePort, group: type[Group]) -> tuple[Element | None, OnePort | None]:
    """The resistor across (Parallel) or in series with (Series) the whole arm, and the rest.

    r + (r′ | x) and (r + x) | r′ are equivalent, so either is redrawn if the other is wanted.
    """
    arm = merge_alike(arm)
    other = Series if group is Parallel else Parallel
    outer, inside = _part_resistor(arm, other)
    if outer and inside:
        inner, x = take_resistor(inside, group)
        if inner and x:
            power = 1 if other is Series else -1
            k = (1 + (outer.value / inner.value) ** power) ** power
            rest = other.of((R(inner.name, outer.value * k), x.scaled(k**2)))
            return R(outer.name, inner.value * k), merge_alike(rest)
    return _part_resistor(arm, group)


def with_resistor(arm: OnePort, group: type[Group], ohms: float, name: str) -> OnePort | None:
    """The arm with a resistor joined to it; None if that cancels all of it.

    A negative resistor is absorbed as far as the arm's own allows, and what is left is negative.
    """
    resistor, rest = (
        take_resistor(arm, group) if ohms < 0 else _part_resistor(merge_alike(arm), group)
    )
    power = 1 if group is Series else -1
    size = ohms**power + (resistor.value**power if resistor else 0.0)
    if abs(size) <= TOLERANCE * abs(ohms**power):
        return rest
    joined = R(resistor.name if resistor else _unused_name(name, arm), size**power)
    if rest is None:
        return joined
    return group.of((joined, rest) if joined.name == arm.elements[0].name else (rest, joined))


def _unused_name(name: str, arm: OnePort) -> str:
    while any(element.name == name for element in arm.elements):
        name += "p"
    return name


def _part_resistor(arm: OnePort, group: type[Group]) -> tuple[Element | None, OnePort | None]:
    parts = group.split(arm)
    resistor = next((p for p in parts if isinstance(p, Element) and p.kind == "R"), None)
    rest = [part for part in parts if part is not resistor]
    return resistor, group.of(rest) if rest else None
