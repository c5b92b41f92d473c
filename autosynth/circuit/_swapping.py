"""Variables whose every value is another real part.

A tolerance moves a part's value and takes its parasitics along, by their powers. Choosing the next
value in a maker's series is different: that part has parasitics of its own. All the models of one
kind share one wiring, so one nodal model serves every choice, with a table of each part's strays.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.circuit._nodal import NodalModel
from autosynth.circuit._variables import Variables, powers_in


class _Table(NamedTuple):
    variable: int
    edges: Ints
    borders: Floats
    """The values at which the nearest part changes."""
    ratios: Floats
    """For each part on offer, its strays' admittances over those of the part in the circuit."""


@dataclass(frozen=True, eq=False)
class _Swapping(Variables):
    padded: NodalModel
    tables: tuple[_Table, ...]

    @property
    def model(self) -> NodalModel:
        return self.padded

    def admittances(self, settings: Floats) -> Floats:
        admittances = super().admittances(settings)
        for variable, edges, borders, ratios in self.tables:
            admittances[:, edges] *= ratios[borders.searchsorted(settings[:, variable])]
        return admittances


def among_real_parts(variables: Variables) -> Variables:
    """The same variables, with each value taking the model of the maker's part nearest to it."""
    circuit = variables.circuit
    makers = circuit.parasitics.makers.padded
    if not makers.parts:
        return variables
    padded = replace(circuit, parasitics=replace(circuit.parasitics, makers=makers))
    wound = {name for coupling in circuit.couplings for name in (coupling.first, coupling.second)}
    tables = []
    for variable, (kind, names) in enumerate(zip(variables.kinds, variables.names, strict=True)):
        for name in set(names) - wound if kind in makers.values else ():
            edges = np.flatnonzero([part.owner == name for part in padded.parts])
            values, strays = np.array(makers.values[kind]), makers.unit_admittances[kind]
            borders = np.sqrt(values[1:] * values[:-1])
            present = borders.searchsorted(variables.values[variable])
            tables.append(_Table(variable, edges, borders, strays / strays[present]))
    unchanged = circuit, variables.names, variables.kinds, variables.values
    powers = powers_in(padded._nodal, variables.names)
    return _Swapping(*unchanged, powers, padded._nodal, tuple(tables))
