"""Conversions of network parameters. Matrices are stacked along the first axis."""

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError


def _solve(a: Complexes, b: Complexes) -> Complexes:
    try:
        return np.asarray(np.linalg.solve(a, b), dtype=complex)
    except np.linalg.LinAlgError:
        raise InputError(
            "the network has no scattering matrix at this impedance. Export S parameters at "
            "the impedance of the design."
        ) from None


def from_pairs(first: Floats, second: Floats, form: str) -> Complexes:
    """Complex numbers from real and imaginary parts ("ri"), or "ma" or "db" with degrees."""
    if form == "ri":
        return np.asarray(first + 1j * second)
    return np.asarray(
        np.exp(1j * np.radians(second)) * (10 ** (first / 20) if form == "db" else first)
    )


def from_immittance(kind: str, matrix: Complexes, reference: Floats) -> Complexes:
    """S from Z, Y, H or G parameters, in ohms and siemens, for ports of `reference` ohms."""
    ports = matrix.shape[1]
    # +1 where the parameters give a port's voltage from its current; −1 for the reverse.
    sign = np.array({"z": [1] * ports, "y": [-1] * ports, "h": [1, -1], "g": [-1, 1]}[kind])
    scale = reference ** (-sign / 2)
    normalised = matrix * scale[:, None] * scale
    identity = np.eye(ports)
    return np.asarray(sign[:, None] * _solve(normalised + identity, normalised - identity))


def renormalise(
    s: Complexes, old: Floats | Complexes, new: float, waves: str = "power"
) -> Complexes:
    """S for ports of `new` ohms, from S for `old` ohms (for each port, or each row and port).

    For complex references it matters whether the waves are "power", "pseudo" or "traveling".
    """
    z = np.broadcast_to(old, s.shape[:2]).astype(complex)[:, :, None]
    identity = np.eye(s.shape[1])
    if waves == "power":
        scale, voltage = np.asarray(1 / np.sqrt(z.real)), z.conj() * identity + z * s
    else:
        scale = np.abs(z) / np.sqrt(z.real) / z if waves == "pseudo" else 1 / np.sqrt(z)
        voltage = z * (identity + s)
    current = identity - s
    incident, reflected = scale * (voltage + new * current), scale * (voltage - new * current)
    return _solve(incident.swapaxes(1, 2), reflected.swapaxes(1, 2)).swapaxes(1, 2)


def on_real_references(
    s: Complexes, references: Complexes, waves: str
) -> tuple[Complexes, Floats, tuple[str, ...]]:
    """S on one resistance a port, those resistances, and a note if 50 Ω had to be chosen."""
    if not (references.real > 0).all():
        raise InputError("a port's impedance has no positive real part. Export S for 50 Ω ports.")
    if not references.imag.any() and (references == references[0]).all():
        return s, references[0].real, ()
    note = "The ports' impedances are complex or vary with frequency, so S was taken to 50 Ω."
    return renormalise(s, references, 50.0, waves), np.full(s.shape[1], 50.0), (note,)
