"""Parts on nodes, and their nodal analysis with exact gradients."""

from autosynth.circuit._assemble import assemble
from autosynth.circuit._circuit import Circuit, as_return_loss_db, reflection, s_parameters
from autosynth.circuit._editing import substitute, values_of, with_values
from autosynth.circuit._netlist import Component, Interconnect, Part
from autosynth.circuit._nodal import COUPLING
from autosynth.circuit._practical import SOLD, value_spread, value_warnings
from autosynth.circuit._symmetry import Twins, balanced_twins, end_to_end_twins
from autosynth.circuit._variables import Variables

__all__ = [
    "COUPLING",
    "SOLD",
    "Circuit",
    "Component",
    "Interconnect",
    "Part",
    "Twins",
    "Variables",
    "as_return_loss_db",
    "assemble",
    "balanced_twins",
    "end_to_end_twins",
    "reflection",
    "s_parameters",
    "substitute",
    "value_spread",
    "value_warnings",
    "values_of",
    "with_values",
]
