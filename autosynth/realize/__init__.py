"""From an exact design to the circuit that will be built, and how that circuit behaves."""

from autosynth.realize._assemble import assemble
from autosynth.realize._cascade import cascade_ripple_db
from autosynth.realize._circuit import Circuit
from autosynth.realize._parts import Parasitics, Part
from autosynth.realize._practical import value_spread, value_warnings
from autosynth.realize._realize import realize
from autosynth.realize._stock import SERIES
from autosynth.realize._tolerance import Envelope, Sensitivity, Spread, spread

__all__ = [
    "SERIES",
    "Circuit",
    "Envelope",
    "Parasitics",
    "Part",
    "Sensitivity",
    "Spread",
    "assemble",
    "cascade_ripple_db",
    "realize",
    "spread",
    "value_spread",
    "value_warnings",
]
