"""The values of a circuit that can be set independently, and its response to many settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.catalog import Element, OnePort, Parallel, Section, Series
from autosynth.circuit._circuit import Circuit
from autosynth.circuit._netlist import PARASITIC_POWER

COUPLING = "K"
_MIRROR = dict(zip("ijopmn", "jiponm", strict=True))


@dataclass(frozen=True, eq=False)
class Knobs:
    """Each knob sets one or more parts of equal value, or one coefficient of coupling."""

    circuit: Circuit
    names: tuple[tuple[str, ...], ...]
    """The parts that each knob sets. A coupling goes by "K" and its first coil."""
    kinds: tuple[str, ...]
    values: Floats
    powers: Floats
    """How every value of the circuit's mesh, parasitics included, follows each knob."""

    @classmethod
    def of(cls, circuit: Circuit, *, tied: bool = True) -> "Knobs":
        """With `tied`, mirror images in a balanced circuit share a knob, as do coupled coils."""
        settings = {element.name: element.value for element in circuit.elements}
        settings |= {COUPLING + coupling.first: coupling.k for coupling in circuit.couplings}
        groups: dict[str, tuple[str, ...]] = {name: (name,) for name in settings}
        for one, other in (pair for stage in circuit.stages if tied for pair in _twins(stage)):
            if settings[one] == settings[other] and other not in groups[one]:
                joined = groups[one] + groups[other]
                groups |= dict.fromkeys(joined, joined)
        names = tuple(dict.fromkeys(groups.values()))
        knob = {name: index for index, group in enumerate(names) for name in group}

        powers = np.zeros((len(names), circuit._mesh.values.size))
        for column, part in enumerate(circuit.parts):
            power = PARASITIC_POWER.get((part.owner[0], part.kind), 0) if part.owner else 1
            powers[knob[part.owner or part.name], column] = power
        for column, coupling in enumerate(circuit.couplings, len(circuit.parts)):
            powers[knob[COUPLING + coupling.first], column] = 1
        values = np.array([settings[group[0]] for group in names])
        return cls(circuit, names, tuple(group[0][0] for group in names), values, powers)

    def waves(self, settings: Floats, frequency_hz: Floats) -> Complexes:
        """S11, S21 and S22, of shape (3, trials, frequencies), for each row of `settings`."""
        mesh = self.circuit._mesh
        change = np.exp(np.log(settings / self.values) @ self.powers)
        return mesh.waves(mesh.values * change, frequency_hz)

    def set_to(self, setting: Floats) -> Circuit:
        values = {
            name: float(value)
            for group, value in zip(self.names, setting, strict=True)
            for name in group
        }
        stages = (
            replace(
                stage,
                branches=tuple(replace(b, arm=b.arm.with_values(values)) for b in stage.branches),
                couplings=tuple(replace(c, k=values[COUPLING + c.first]) for c in stage.couplings),
            )
            for stage in self.circuit.stages
        )
        return replace(self.circuit, stages=tuple(stages))


def substituted(circuit: Circuit, arms: Mapping[str, OnePort | None]) -> Circuit:
    """The circuit with the named parts replaced. None leaves a part out of its chain or group."""

    def changed(arm: OnePort) -> OnePort | None:
        if isinstance(arm, Element):
            return arms.get(arm.name, arm)
        group = Series if isinstance(arm, Series) else Parallel
        kept = [new for part in group.split(arm) if (new := changed(part))]
        return group.of(kept) if kept else None

    return circuit.with_stages(
        replace(
            stage,
            branches=tuple(replace(b, arm=new) for b in stage.branches if (new := changed(b.arm))),
        )
        for stage in circuit.stages
    )


def _twins(stage: Section) -> list[tuple[str, str]]:
    twins = [(coupling.first, coupling.second) for coupling in stage.couplings]
    if not stage.balanced:
        return twins
    arms = {frozenset((branch.a, branch.b)): branch.arm for branch in stage.branches}
    coupled = {coupling.first for coupling in stage.couplings}
    for ends, arm in arms.items():
        image = arms.get(frozenset(_MIRROR.get(node, node) for node in ends), arm)
        for one, other in zip(arm.elements, image.elements, strict=False):
            if one.kind == other.kind:
                twins.append((one.name, other.name))
            if {one.name, other.name} <= coupled:
                twins.append((COUPLING + one.name, COUPLING + other.name))
    return twins
