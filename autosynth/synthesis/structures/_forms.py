"""What a template comes to in the form that will be built: its part count and its parts' values.

The refiner bounds a template's elements, but the user bounds the parts that they become. Each
element is probed over many decades and the section built, which finds the one bound from the other
for any network and form, with no formula for each.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.catalog import CatalogError, Element, Section, build
from autosynth.circuit import build_cheapest
from autosynth.synthesis.structures._template import Template

# Logarithms of an element: where the section is built, and where its parts are interpolated.
_PROBES = np.linspace(-12, 12, 13) + 0.1
_GRID = np.linspace(-30, 30, 6001)
# The refiner's bounds are stiff but not rigid.
_MARGIN = 0.01


def part_count(template: Template, forms: Sequence[str]) -> int:
    return _section(template, np.zeros(len(template.names)), forms, 1.0, 1.0).parts


def fewest_parts(template: Template, forms: Sequence[str]) -> int:
    """The count if every resistor that the fit could do without were to go."""
    kept = tuple(e.name for e in template.arm.elements if e.kind != "R")
    return part_count(replace(template, names=kept), forms)


def log_bounds(
    template: Template,
    forms: Sequence[str],
    part_range: Mapping[str, tuple[float, float]],
    z0: float,
    omega: float,
) -> Floats:
    """For each element, the logarithms between which every part made from it alone is in range."""
    size = len(template.names)

    def parts(element: int, log: float) -> dict[str, Element]:
        section = _section(template, np.eye(size)[element] * log, forms, z0, omega)
        return {e.name: e for branch in section.branches for e in branch.arm.elements}

    usual = parts(0, 0.0)
    traces = []
    for element in range(size):
        # In a ladder arm, parts go as a power of a coil or capacitor, so the two ends tell all.
        straight = template.ladder and template.arm.elements[element].kind != "R"
        probes = _PROBES[[0, -1]] if straight else _PROBES
        probed = [(log, p) for log in probes if (p := parts(element, log)).keys() == usual.keys()]
        at = np.array([log for log, _ in probed])
        values = {name: np.log([p[name].value for _, p in probed]) for name in usual}
        traces.append({name: (at, v) for name, v in values.items() if v.size and np.ptp(v) > 1e-6})

    bounds = np.empty((size, 2))
    for element, trace in enumerate(traces):
        within = np.ones(_GRID.size, dtype=bool)
        for name, (at, value) in trace.items():
            if usual[name].kind in part_range and sum(name in other for other in traces) == 1:
                with np.errstate(divide="ignore"):
                    low, high = np.log(part_range[usual[name].kind])
                curve = np.interp(_GRID, at, value)
                within &= (curve >= low + _MARGIN) & (curve <= high - _MARGIN)
        bounds[element] = _GRID[within if within.any() else slice(None)][[0, -1]]
    return bounds


def _section(
    template: Template, logs: Floats, forms: Sequence[str], z0: float, omega: float
) -> Section:
    (arm,) = template.solution(logs, z0, omega).arms
    all_pass = template.network.all_pass
    if template.ladder or all_pass:
        with suppress(CatalogError):
            return build_cheapest([arm], z0, forms, all_pass=all_pass)[1][0]
    return build(arm, z0, "lattice")
