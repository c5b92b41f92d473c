"""How hard a circuit's values are to get. The bounds are rules of thumb, not a maker's data."""

import math

import numpy as np

from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.catalog import Element
from autosynth.circuit._circuit import Circuit
from autosynth.parts import Parasitics, sold_range

_NOUNS = {"R": "resistors", "L": "coils", "C": "unpolarised capacitors"}
SOLD = {"R": (0.1, 10e6), "L": (0.5e-9, 10.0), "C": (0.2e-12, 470e-6)}
# A small chip part has about this much capacitance across it, and inductance in series.
_STRAY_FARADS, _STRAY_HENRIES = 0.05e-12, 0.3e-9


def value_warnings(circuit: Circuit, top_hz: float) -> tuple[str, ...]:
    """Plain warnings of values beyond discrete parts up to `top_hz`, and of coupled coils."""
    troubles: dict[str, list[str]] = {}
    for element in circuit.elements:
        if trouble := _trouble(element, circuit, top_hz):
            value = format_quantity(element.value, PART_UNITS[element.kind], 3)
            troubles.setdefault(trouble, []).append(f"{element} ({value})")
    warnings = [f"{', '.join(parts)}: {trouble}." for trouble, parts in troubles.items()]
    warnings += [
        f"{c.first} and {c.second} are coupled coils (k = {c.k:.3g}), wound series-aiding: no "
        "unbalanced circuit gives this section without them. A lattice needs none."
        for c in circuit.couplings
    ]
    return tuple(warnings)


def _trouble(element: Element, circuit: Circuit, top_hz: float) -> str | None:
    kind, value, modelled = element.kind, element.value, circuit.parasitics
    low, high = SOLD[kind]
    if not low <= value <= high and not modelled.model(kind, value).part_number:
        way, end = ("below", low) if value < low else ("above", high)
        return (
            f"{way} the {format_quantity(end, PART_UNITS[kind])} where discrete {_NOUNS[kind]} stop"
        )
    if modelled.models_strays(kind):
        return _outside_package(element, modelled)
    omega, top = math.tau * top_hz, format_quantity(top_hz, "Hz", 3)
    if kind == "L" and math.isinf(modelled.coil_resonance_hz):
        if omega**2 * value * _STRAY_FARADS > 1:
            return f"likely to self-resonate below {top}, which is not modelled"
    elif kind == "C" and not modelled.lead_inductance_h:
        # Past resonance a capacitor still passes as a short, until its leads count against z0.
        if omega**2 * value * _STRAY_HENRIES > 1 and omega * _STRAY_HENRIES > 0.02 * circuit.z0:
            return f"likely to resonate with lead inductance below {top}, which is not modelled"
    elif kind == "R" and omega * value * _STRAY_FARADS > 1:
        return f"likely to be shunted by stray capacitance below {top}"
    return None


def _outside_package(element: Element, modelled: Parasitics) -> str | None:
    kind, value = element.kind, element.value
    if kind in modelled.makers.values:
        listed = modelled.model(kind, value).part_number
        return None if listed else "not among the makers' parts, so modelled on the nearest"
    size = dict(modelled.package)[kind]
    low, high = sold_range(size, kind)
    if low <= value <= high:
        return None
    end = format_quantity(low if value < low else high, PART_UNITS[kind])
    trouble = f"{'below' if value < low else 'above'} the {end} where {size} {_NOUNS[kind]} stop"
    leaded = modelled.package_of(kind, value) != size
    return f"{trouble}, so modelled as a larger, leaded part" if leaded else trouble


def value_spread(circuit: Circuit) -> float:
    """The largest ratio of two values of one kind, in decades. Less is easier to build."""
    values = ([e.value for e in circuit.elements if e.kind == kind] for kind in "RLC")
    return max(float(np.ptp(np.log10(alike))) for alike in values if alike)
