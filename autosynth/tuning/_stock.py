"""The values that can be bought."""

import math
from functools import cache

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.catalog import Element, OnePort, Parallel, Series
from autosynth.spec.specification import Spec

# IEC 60063. E24 predates the rule of equal ratios; E192 follows it but for 920.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
        33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)  # fmt: skip
_E192 = tuple(920 if k == 185 else round(100 * 10 ** (k / 192)) for k in range(192))
SERIES = {
    **{f"E{24 // stride}": _E24[::stride] for stride in (4, 2, 1)},
    **{f"E{192 // stride}": _E192[::stride] for stride in (4, 2, 1)},
}
# Two parts that make one value differ from it by this factor at the most.
_PARTNER = 100.0


def part_range(kind: str, spec: Spec) -> tuple[float, float]:
    """The least and the greatest value that one part may take."""
    low, high = spec.part_range.get(kind, (0.0, math.inf))
    listed = _listed(kind, spec)
    if listed is None:
        return low, high
    listed = _within(listed, low, high)
    if not listed.size:
        span = " to ".join(format_quantity(value, PART_UNITS[kind]) for value in (low, high))
        raise InputError(f"No stock value of {kind} lies from {span}. Widen --part-range.")
    return float(listed[0]), float(listed[-1])


def stock_values(kind: str, spec: Spec, low: float, high: float) -> Floats | None:
    """The values on offer from `low` to `high` and the next beyond each; None if any will do."""
    listed = _listed(kind, spec)
    if listed is None:
        return None
    listed = _within(listed, *part_range(kind, spec))
    first, last = np.searchsorted(listed, [low * (1 + 1e-9), high])
    return listed[max(first - 1, 0) : last + 1]


def two_for_one(element: Element, spec: Spec) -> OnePort:
    """The two stock parts that, in series or in parallel, come nearest the element's value."""
    values = stock_values(element.kind, spec, element.value / _PARTNER, element.value * _PARTNER)
    assert values is not None
    options = []
    for power in (1, -1):
        terms, wanted = np.sort(values**power), element.value**power
        above = np.searchsorted(terms, wanted - terms)
        partner = np.clip([above - 1, above], 0, terms.size - 1)
        error = np.abs(np.log((terms + terms[partner]) / wanted))
        side, first = np.unravel_index(error.argmin(), error.shape)
        pair = values[::power][[first, partner[side, first]]]
        group = Series if (power == 1) != (element.kind == "C") else Parallel
        options.append((error.min(), group, sorted(map(float, pair), reverse=True)))
    _, group, (large, small) = min(options, key=lambda option: option[0])
    return group.of(
        (Element(element.kind, element.name, large), Element(element.kind, f"{element}+", small))
    )


def _listed(kind: str, spec: Spec) -> Floats | None:
    """All the values of a kind, rising. The user's own list goes before any series."""
    if kind in spec.stock:
        return np.array(sorted(set(spec.stock[kind])), dtype=float)
    return _series(spec.series[kind]) if kind in spec.series else None


@cache
def _series(name: str) -> Floats:
    if name not in SERIES:
        raise InputError(f"No series is called {name!r}. Choose from {', '.join(SERIES)}.")
    # Parsing gives the very floats that print as 4.7e-09; multiplying does not.
    return np.array([float(f"{x}e{power}") for power in range(-24, 13) for x in SERIES[name]])


def _within(values: Floats, low: float, high: float) -> Floats:
    return values[slice(*np.searchsorted(values, [low * (1 - 1e-9), high * (1 + 1e-9)]))]
