"""Whether a result read from a file, which anyone may have edited, still makes sense."""

import dataclasses
import re
from typing import Any

from autosynth.circuit import Circuit, reach
from autosynth.results._records import ResultRecord

# Far beyond any part, and yet safe to multiply together.
_LEAST_VALUE, _MOST_VALUE = 1e-60, 1e60
_NODE = re.compile(r"\w+", re.ASCII)
# By a field's annotation, which some modules leave as text.
_ACCEPTED = {str: str, "str": str, float: float | int, "float": float | int}


def check_sense(result: ResultRecord) -> None:
    """Raise `ValueError` or `TypeError`, with the cause, for what no run could have written."""
    if not (result.candidates and result.channels and result.spec.band and result.spec.z0):
        raise ValueError("it lacks its candidates, channels, band or z0")
    ranks = [candidate.rank for candidate in result.candidates]
    if min(ranks) < 1 or len(set(ranks)) < len(ranks):
        raise ValueError("each candidate needs a rank of its own, from 1 up")
    for candidate in result.candidates:
        circuit, whose = candidate.circuit, f"candidate {candidate.rank}"
        _check_fields(circuit)
        if not 0 < len(candidate.sections) == len(circuit.forms):
            raise ValueError(f"{whose} needs sections, and a form for each")
        if circuit.z0 != result.spec.z0:
            raise ValueError(f"{whose} has another z0 than the specification")
        if fault := _fault_of(circuit):
            raise ValueError(f"in {whose}, {fault}")


def _check_fields(value: Any) -> None:
    """A circuit reads its own data, and takes words and numbers on trust."""
    if isinstance(value, tuple):
        for item in value:
            _check_fields(item)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            item = getattr(value, field.name)
            wanted = _ACCEPTED.get(field.type)
            if wanted and not isinstance(item, wanted):
                raise TypeError(f"{field.name}: {item!r:.40} is not of the right kind")
            _check_fields(item)


def _fault_of(circuit: Circuit) -> str | None:
    if not all(isinstance(form, str) for form in circuit.forms):
        return "a form has no name"
    for part in circuit.parts:
        if not _LEAST_VALUE < part.value < _MOST_VALUE:
            return f"{part.name} has the value {part.value:g}"
        if not (_NODE.fullmatch(part.a) and _NODE.fullmatch(part.b)):
            return f"a node of {part.name} has a name that no netlist can hold"
    for coupling in circuit.couplings:
        if not (abs(coupling.k) <= 1 and coupling.first[0] == coupling.second[0] == "L"):
            return f"{coupling.first} and {coupling.second} cannot be coupled by {coupling.k:g}"
    if not all(stage.branches for stage in circuit.stages):
        return "a stage has no parts"
    wires = [(part.kind, part.a, part.b) for part in circuit.parts]
    joined = {node for pin in circuit.pins for node in reach(wires, pin, "RLC")}
    apart = [part.name for part in circuit.parts if part.a not in joined]
    return f"{apart[0]} is connected to no port" if apart else None
