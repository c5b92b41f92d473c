"""Resistors that shunt an arm, or stand in series with it: finding, merging and changing them."""

from catalog._oneport import Element, Group, OnePort, Parallel, R, Series

# Values that agree this closely are equal, so that their difference is no part.
TOLERANCE = 1e-9


def merged(arm: OnePort) -> OnePort:
    """The arm with like elements in series, or in parallel, made one under the first's name."""
    if not isinstance(arm, Group):
        return arm
    parts: list[OnePort] = []
    place: dict[str, tuple[int, Element]] = {}
    for part in arm.split(arm.of(map(merged, arm.parts))):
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
    """The resistor that is one of the arm's parts as a `group`, and the rest of the arm."""
    parts = group.split(arm)
    resistor = next((p for p in parts if isinstance(p, Element) and p.kind == "R"), None)
    rest = [part for part in parts if part is not resistor]
    return resistor, group.of(rest) if rest else None


def take_shunt(arm: OnePort) -> tuple[Element | None, OnePort | None]:
    """The resistor across the whole arm, and the rest. r + (r′ | x) is redrawn to have one."""
    arm = merged(arm)
    outer, inside = take_resistor(arm, Series)
    if outer and inside:
        inner, x = take_shunt(inside)
        if inner and x:
            total = outer.value + inner.value
            k = total / inner.value
            return R(outer.name, total), merged(R(inner.name, outer.value * k) + x.scaled(k**2))
    return take_resistor(arm, Parallel)


def shunted(arm: OnePort, conductance: float, name: str) -> OnePort | None:
    """The arm with so many siemens added across it, or None if that leaves an open circuit.

    A negative conductance that the arm's own cannot absorb leaves a negative resistor.
    """
    resistor, rest = take_shunt(arm)
    total = conductance + (1 / resistor.value if resistor else 0.0)
    if abs(total) <= TOLERANCE * abs(conductance):
        return rest
    shunt = R(resistor.name if resistor else name, 1 / total)
    return rest | shunt if rest else shunt
