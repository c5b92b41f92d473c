"""The values of a circuit that can be set independently, and its response to many settings.

Building a circuit for each setting would cost far more than analysing it. But each admittance,
parasitics included, is a product of powers of the values, so one matrix product on their
logarithms gives the admittances of a whole batch.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.circuit._circuit import Circuit
from autosynth.circuit._editing import values_of, with_values
from autosynth.circuit._nodal import NodalModel
from autosynth.circuit._symmetry import Twins, balanced_twins


@dataclass(frozen=True, eq=False)
class Variables:
    """Each variable sets one or more parts of equal value, or one coefficient of coupling."""

    circuit: Circuit
    names: tuple[tuple[str, ...], ...]
    """The parts that each variable sets. A coupling goes by "K" and its first coil."""
    kinds: tuple[str, ...]
    values: Floats
    powers: Floats
    """How the admittance of each edge of `model`, parasitics included, follows each variable."""

    @classmethod
    def of(cls, circuit: Circuit, tied: Iterable[Twins] | None = None) -> "Variables":
        """Twins of equal value share a variable: by default, those that keep a circuit balanced."""
        values = values_of(circuit)
        groups: dict[str, tuple[str, ...]] = {name: (name,) for name in values}
        for one, other in balanced_twins(circuit) if tied is None else tied:
            if values[one] == values[other] and other not in groups[one]:
                joined = groups[one] + groups[other]
                groups |= dict.fromkeys(joined, joined)
        names = tuple(dict.fromkeys(groups.values()))
        start = np.array([values[group[0]] for group in names])
        kinds = tuple(group[0][0] for group in names)
        return cls(circuit, names, kinds, start, powers_in(circuit._nodal, names))

    @property
    def model(self) -> NodalModel:
        return self.circuit._nodal

    def s_parameters(self, settings: Floats, frequency_hz: Floats) -> Complexes:
        """S11, S21 and S22, of shape (3, trials, frequencies), for each row of `settings`."""
        return self.model.s_parameters(self.admittances(settings), frequency_hz)

    def admittances(self, settings: Floats) -> Floats:
        """Those of the edges of `model`, for each row of `settings`."""
        change: Floats = np.exp(np.log(settings / self.values) @ self.powers)
        return self.model.admittances * change

    def set_to(self, setting: Floats) -> Circuit:
        each = zip(self.names, setting.tolist(), strict=True)
        return with_values(self.circuit, {name: value for group, value in each for name in group})


def powers_in(model: NodalModel, names: tuple[tuple[str, ...], ...]) -> Floats:
    """How the admittance of each edge follows each group of parts."""
    index = {name: k for k, group in enumerate(names) for name in group}
    powers = np.zeros((len(names), len(model.follows)))
    for edge, follows in enumerate(model.follows):
        for name, power in follows.items():
            powers[index[name], edge] += power
    return powers
