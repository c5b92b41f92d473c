"""The values that can be bought."""

import math

import numpy as np

from autosynth._arrays import Bools, Floats
from autosynth._errors import InputError
from autosynth._quantities import format_quantity
from autosynth.goal import Spec
from autosynth.realize._parts import UNITS
from catalog import Element, OnePort, Parallel, Series

# IEC 60063. E24 predates the rule of equal ratios; E192 follows it but for 920.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)  # fmt: skip
_E192 = tuple(920 if k == 185 else round(100 * 10 ** (k / 192)) for k in range(192))
SERIES = {
    **{f"E{24 // stride}": _E24[::stride] for stride in (4, 2, 1)},
    **{f"E{192 // stride}": _E192[::stride] for stride in (4, 2, 1)},
}


def part_range(kind: str, spec: Spec) -> tuple[float, float]:
    """The least and the greatest value that one part may take."""
    low, high = spec.part_range.get(kind, (0.0, math.inf))
    if kind not in spec.stock and (kind not in spec.series or high > 10 * low):
        return low, high
    listed = np.array(spec.stock[kind]) if kind in spec.stock else _series(kind, spec, low, high)
    listed = listed[_within(listed, low, high)]
    if not listed.size:
        span = " to ".join(format_quantity(value, UNITS[kind]) for value in (low, high))
        raise InputError(f"No stock value of {kind} lies from {span}. Widen the range of values.")
    return float(listed.min()), float(listed.max())


def stock_values(kind: str, spec: Spec, low: float, high: float) -> Floats | None:
    """The values on offer from `low` to `high` and a little beyond, rising; None if any will do."""
    if kind in spec.stock:
        values = np.unique(spec.stock[kind])
    elif kind in spec.series:
        values = _series(kind, spec, low, high)
    else:
        return None
    return values[_within(values, *part_range(kind, spec))]


def two_for_one(element: Element, values: Floats) -> OnePort:
    """The two of `values` that, in series or in parallel, come nearest the element's value."""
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


def _series(kind: str, spec: Spec, low: float, high: float) -> Floats:
    name = spec.series[kind]
    if name not in SERIES:
        raise InputError(f"No series is called {name!r}. Choose from {', '.join(SERIES)}.")
    first = SERIES[name][0]
    powers = range(math.floor(math.log10(low / first)), math.ceil(math.log10(high / first)) + 1)
    # Parsing gives the very floats that print as 4.7e-09; multiplying does not.
    return np.array([float(f"{digits}e{power}") for power in powers for digits in SERIES[name]])


def _within(values: Floats, low: float, high: float) -> Bools:
    return (values >= low * (1 - 1e-9)) & (values <= high * (1 + 1e-9))
