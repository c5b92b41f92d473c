"""Other starts for the fit, where the return loss must hold with a mismatched load attached.

A tandem hides a load behind its own loss, and has none to spare where the channel is worst. No
change of values then mends the match. So a small stage goes between the tandem and the load: a
low-pass ladder to absorb a reactance, Zobel's inverse network (2.3) to cancel one, or a pad. The
values here are rough, for the whole circuit is fitted afterwards.
"""

import math
from collections.abc import Iterator

import numpy as np

from autosynth.base.quantities import values_with_impedance
from autosynth.circuit import Circuit, Component
from autosynth.evaluate import Requirements
from autosynth.parts import Kind

# Each part as its kind, its nets, and its impedance in z0 at the stage's own frequency.
Stage = tuple[tuple[Kind, str, str, float], ...]

_LADDERS: tuple[Stage, ...] = (
    (("L", "in", "out", 0.5),),
    (("C", "in", "com", 2.0), ("L", "in", "out", 0.8)),
    (("L", "in", "out", 0.5), ("C", "out", "com", 2.0)),
    (("L", "in", "n", 0.5), ("C", "n", "com", 1.0), ("L", "n", "out", 0.8)),
)
_LOSSY: tuple[Stage, ...] = (
    (("R", "in", "out", 1.0), ("L", "in", "out", 1.0)),
    (("R", "in", "out", 0.1), ("R", "out", "n", 1.0), ("C", "n", "com", 1.0)),
    (("R", "in", "out", 0.3), ("R", "out", "com", 3.0)),
)
# At its corner, z0 with a coil or a capacitor reflects this much.
_CORNER_REFLECTION = 1 / math.sqrt(5)


def add_matching(circuit: Circuit, requirements: Requirements) -> Iterator[Circuit]:
    """The circuit with each such stage at its output; none if there is no load to match."""
    match, z0 = requirements.match, requirements.z0
    limited = match.least_db > 0
    # Where the match is what is fitted, the circuit is already the matching network.
    if match.fitted or match.load is None or not match.load[limited].any():
        return
    frequency_hz, load = requirements.frequency_hz[match.taps[limited]], match.load[limited]
    past_corner = np.abs(load - load[0]) > _CORNER_REFLECTION
    corner_hz = frequency_hz[past_corner].min(initial=frequency_hz[-1])
    for stages, at_hz in ((_LADDERS, frequency_hz[-1]), (_LOSSY, corner_hz)):
        omega = math.tau * float(at_hz)
        for stage in stages:
            parts = (
                Component(f"{kind}{k}", kind, values_with_impedance(size * z0, omega)[kind], (a, b))
                for k, (kind, a, b, size) in enumerate(stage)
            )
            added = Circuit.wired(parts, z0=z0, balanced=circuit.balanced)
            yield circuit.with_stages([*circuit.stages, *added.stages])
