"""Conversions of network parameters. Matrices are stacked along the first axis."""

import numpy as np

from autosynth._arrays import Complexes, Floats
from autosynth._errors import InputError


def _solve(a: Complexes, b: Complexes) -> Complexes:
    try:
        return np.asarray(np.linalg.solve(a, b), dtype=complex)
    except np.linalg.LinAlgError:
        raise InputError(
            "the network has no scattering matrix at this impedance. Export S parameters at "
            "the impedance of the design."
        ) from None


def from_immittance(kind: str, matrix: Complexes, reference: Floats) -> Complexes:
    """S from Z, Y, H or G parameters, in ohms and siemens, for ports of `reference` ohms."""
    ports = matrix.shape[1]
    # +1 where the parameters give a port's voltage from its current; −1 for the reverse.
    sign = np.array({"z": [1] * ports, "y": [-1] * ports, "h": [1, -1], "g": [-1, 1]}[kind])
    scale = reference ** (-sign / 2)
    normalised = matrix * scale[:, None] * scale
    identity = np.eye(ports)
    return np.asarray(sign[:, None] * _solve(normalised + identity, normalised - identity))


def renormalised(s: Complexes, old: Floats | Complexes, new: float) -> Complexes:
    """S for ports of `new` ohms, from power waves on `old` ohms (for each port, or each row)."""
    old = np.broadcast_to(old, s.shape[:2])[:, :, None]
    identity = np.eye(s.shape[1])
    voltage = (old.conj() * identity + old * s) / np.sqrt(old.real)
    current = (identity - s) / np.sqrt(old.real)
    incident, reflected = voltage + new * current, voltage - new * current
    return _solve(incident.swapaxes(1, 2), reflected.swapaxes(1, 2)).swapaxes(1, 2)
