"""What the search over wirings starts from: its first circuits and a model of each kind of part."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from autosynth.base.quantities import values_with_impedance
from autosynth.catalog import CatalogError
from autosynth.circuit import SOLD, assemble
from autosynth.evaluate import Requirements
from autosynth.spec.specification import Spec
from autosynth.synthesis import Design
from autosynth.tuning._direct_current import add_direct_current_parts
from autosynth.tuning._simplify import usual_ranges
from autosynth.tuning._supply import stock_of, typical_model
from autosynth.tuning.reducing._batch import Models, models_of
from autosynth.tuning.reducing._wiring import (
    COM,
    IN,
    KINDS,
    OUT,
    PINS,
    RESISTOR,
    Edge,
    circuit_of,
    edges_of,
)

# Values may go this factor beyond the usual. Those that gain little by it are brought back later.
_LATITUDE = 10.0
# A loss deeper than this needs values further from z0, in proportion.
_USUAL_DEPTH_DB = 40.0


def first_wirings(
    tandems: Sequence[Design], aim: Requirements, *, ladders: bool
) -> Iterator[tuple[list[Edge], Design]]:
    """Each tandem that has an unbalanced form, and two pads for small circuits to grow from."""
    starts, form = [], "ladder" if ladders else "bridged-t"
    for tandem in tandems:
        with suppress(CatalogError):
            circuit = tandem.circuit
            starts.append(
                (
                    assemble(tandem.sections, form) if circuit.balanced or ladders else circuit,
                    tandem,
                )
            )
    smallest, log_z0 = min(tandems, key=lambda tandem: tandem.parts), math.log(aim.z0)
    pads = [(RESISTOR, IN, OUT, log_z0)], [(RESISTOR, pin, PINS, log_z0) for pin in (IN, OUT, COM)]
    starts += [(circuit_of(pad, aim.z0, balanced=False), smallest) for pad in pads]
    for circuit, parent in starts:
        for complying in add_direct_current_parts(circuit, aim):
            yield edges_of(complying), parent


def part_models(requirements: Requirements, spec: Spec, *, sold: bool) -> Models:
    """One model a kind, that of a value in the middle of those needed, to stand for them all.

    With `sold`, a kind for which the user set no range keeps to the values that are sold.
    """
    losses = (curve for curve in requirements.curves if curve.quantity == "loss")
    depth_db = max(float(np.ptp(curve.channel)) for curve in losses)
    latitude = _LATITUDE * 10 ** (min(max(depth_db - _USUAL_DEPTH_DB, 0), 100) / 20)
    stock, ranges = stock_of(spec), {}
    for kind, (low, high) in usual_ranges(requirements).items():
        ranges[kind] = _within((low / latitude, high * latitude), stock.span(kind))
        if sold and stock.is_open(kind):
            ranges[kind] = _within(ranges[kind], SOLD[kind])
    omega, z0 = math.pi * float(requirements.band_hz[-1]), requirements.z0
    middle = values_with_impedance(z0, omega)
    models = {k: typical_model(k, float(np.clip(middle[k], *ranges[k])), spec) for k in KINDS}
    return models_of(models, ranges, z0)


def _within(wanted: tuple[float, float], allowed: tuple[float, float]) -> tuple[float, float]:
    low, high = np.clip(wanted, *allowed).tolist()
    return low, high
