"""What a schematic and its board must spell alike, or KiCad finds a difference between them.

A part's pin and pad 1 are on the first of its nodes, and 2 on the second. Both files are written
with `_sexpr`.
"""

import uuid
from dataclasses import dataclass

LIBRARY = "autosynth"
GENERATOR = "autosynth"
PART_NUMBER_FIELD = "MPN"
_COMMON = "com"
_BALANCED_GROUND = "GND"
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, LIBRARY)


@dataclass(frozen=True)
class Connector:
    """Pin 1 is on the first of `nodes`, a pin of the circuit, and pin 2 on the ground."""

    name: str
    nodes: tuple[str, str]

    @property
    def value(self) -> str:
        return self.nodes[0]


def connectors(pins: tuple[str, ...]) -> tuple[Connector, ...]:
    """One for each pin but the common: J1 in and J2 out, then J3 and J4 for a second wire."""
    signals = [pin for pin in ("in", "out", "in_p", "out_p", "in_n", "out_n") if pin in pins]
    return tuple(Connector(f"J{k}", (pin, ground(pins))) for k, pin in enumerate(signals, 1))


def ground(pins: tuple[str, ...]) -> str:
    """The node of the connectors' shields. In a balanced circuit no part touches it."""
    return _COMMON if _COMMON in pins else _BALANCED_GROUND


def net_name(node: str) -> str:
    """A ground symbol names its net outright; a label's net has the sheet's path before it."""
    return node if node in (_COMMON, _BALANCED_GROUND) else f"/{node}"


def footprint_id(kind: str, package: str) -> str:
    """Such as `autosynth:R_0402` or `autosynth:SMA_Edge`."""
    return f"{LIBRARY}:{kind}_{package}"


def stable_uuid(*key: object) -> str:
    """The same for the same key in every run, so that a design saved again differs nowhere."""
    return str(uuid.uuid5(_NAMESPACE, repr(key)))


def symbol_uuid(reference: str) -> str:
    return stable_uuid("symbol", reference)


def symbol_path(reference: str) -> str:
    """A footprint's `path`, which ties it to its symbol."""
    return f"/{symbol_uuid(reference)}"
