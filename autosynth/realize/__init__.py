"""From an exact design to the circuit that will be built, and how that circuit behaves."""

from autosynth.realize._assemble import assemble
from autosynth.realize._cascade import cascade_ripple_db
from autosynth.realize._circuit import Circuit, as_return_loss_db
from autosynth.realize._parts import Parasitics, Part
from autosynth.realize._practical import value_spread, value_warnings
from autosynth.realize._realize import realize
from autosynth.realize._stock import SERIES
from autosynth.realize._time import PulseResponse, StepResponse, pulse_response, step_response
from autosynth.realize._tolerance import Envelope, Sensitivity, Spread, spread

__all__ = [
    "SERIES",
    "Circuit",
    "Envelope",
    "Parasitics",
    "Part",
    "PulseResponse",
    "Sensitivity",
    "Spread",
    "StepResponse",
    "as_return_loss_db",
    "assemble",
    "cascade_ripple_db",
    "pulse_response",
    "realize",
    "spread",
    "step_response",
    "value_spread",
    "value_warnings",
]
