"""Parts on nodes, and their nodal analysis."""

from autosynth.circuit._assemble import assemble
from autosynth.circuit._circuit import Circuit, as_return_loss_db, reflection
from autosynth.circuit._netlist import Parasitics, Part, parasitics_of
from autosynth.circuit._practical import SOLD, value_spread, value_warnings
from autosynth.circuit._variables import COUPLING, Knobs, substituted

__all__ = [
    "COUPLING",
    "SOLD",
    "Circuit",
    "Knobs",
    "Parasitics",
    "Part",
    "as_return_loss_db",
    "assemble",
    "parasitics_of",
    "reflection",
    "substituted",
    "value_spread",
    "value_warnings",
]
