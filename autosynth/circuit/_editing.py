"""A circuit with other values, or with some parts replaced."""

from collections.abc import Mapping
from dataclasses import replace

from autosynth.catalog import Element, OnePort, Parallel, Series
from autosynth.circuit._circuit import Circuit
from autosynth.circuit._nodal import COUPLING


def values_of(circuit: Circuit) -> dict[str, float]:
    """Each part's value by its name, and each coupling's by "K" and the name of its first coil."""
    values = {element.name: element.value for element in circuit.elements}
    return values | {COUPLING + coupling.first: coupling.k for coupling in circuit.couplings}


def with_values(circuit: Circuit, changes: Mapping[str, float]) -> Circuit:
    """The same wiring and board, with these of `values_of` changed."""
    values = {**values_of(circuit), **changes}
    stages = (
        replace(
            stage,
            branches=tuple(replace(b, arm=b.arm.with_values(values)) for b in stage.branches),
            couplings=tuple(replace(c, k=values[COUPLING + c.first]) for c in stage.couplings),
        )
        for stage in circuit.stages
    )
    return replace(circuit, stages=tuple(stages))


def substitute(circuit: Circuit, arms: Mapping[str, OnePort | None]) -> Circuit:
    """The circuit with the named parts replaced. None leaves a part out of its chain or group."""

    def change(arm: OnePort) -> OnePort | None:
        if isinstance(arm, Element):
            return arms.get(arm.name, arm)
        group = Series if isinstance(arm, Series) else Parallel
        kept = [new for part in group.split(arm) if (new := change(part))]
        return group.of(kept) if kept else None

    return circuit.with_stages(
        replace(
            stage,
            branches=tuple(replace(b, arm=new) for b in stage.branches if (new := change(b.arm))),
        )
        for stage in circuit.stages
    )
