"""How the power that enters a circuit is shared among its resistors.

A reciprocal network's input impedance changes with any one of its resistors as the square of that
resistor's current (Cohn's theorem). So its share of the power is 2·|∂Γ/∂ln R| / (1 − |Γ|²), where
Γ is the input's reflection, and the analysis that gives S-parameters gives the shares too.
"""

from collections.abc import Sequence

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.circuit import Circuit, Variables
from autosynth.evaluate.requirements._terminations import Terminations, input_reflection

# The change in a resistor, as a share, from which the slope is taken.
_NUDGE = 1e-5
# So many frequencies, of the samples and as many on a logarithmic scale, find a share's peak.
_POINTS = 128
# An input that takes less than this share of the power on offer is lost in rounding.
_LEAST_TAKEN = 1e-9


def power_shares(
    circuit: Circuit, band_hz: Floats, terminations: Sequence[Terminations]
) -> dict[str, float]:
    """By name, the most that each resistor takes of the input power, at any of `band_hz`."""
    evenly = np.linspace(0, band_hz.size - 1, _POINTS).astype(int)
    octaves = np.geomspace(band_hz[band_hz > 0][0], band_hz[-1], _POINTS)[:-1]
    at_hz = band_hz[np.union1d(evenly, np.searchsorted(band_hz, octaves))]
    # The model has an edge for each part, in their order.
    edges = {p.name: k for k, p in enumerate(circuit.parts) if p.kind == "R" and not p.parasitic}
    model = Variables.of(circuit, tied=()).model
    admittances = np.tile(model.admittances, (1 + len(edges), 1))
    admittances[1 + np.arange(len(edges)), list(edges.values())] *= 1 + _NUDGE
    s = model.s_parameters(admittances, at_hz)

    worst = np.zeros(len(edges))
    for ends in terminations:
        reflected = input_reflection(s, ends.reflections(at_hz)[1])
        taken = np.maximum(1 - np.abs(reflected[0]) ** 2, _LEAST_TAKEN)
        shares = 2 * np.abs(reflected[1:] - reflected[0]) / (_NUDGE * taken)
        worst = np.maximum(worst, shares.max(axis=-1))
    return dict(zip(edges, np.minimum(worst, 1).round(6).tolist(), strict=True))
