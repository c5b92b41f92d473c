"""Which kind of part an impedance curve shows, and of what nominal value.

The data decide, at the low end, before parasitics count. Names cannot be trusted to: codes differ
between makers, and 1R5 may be ohms, microhenries or picofarads. A name only rounds the measured
value to the one on the reel, and settles the few cases in which the data allow two readings.
"""

import math
from collections.abc import Iterator

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.parts._model import Kind
from autosynth.parts.makers._names import names_bead, stated_values

# How far a measured value may lie from its nominal: a ratio, and for the smallest parts an amount,
# since fixtures differ by that much.
_NEAR_RATIO = 1.35
_NEAR_AMOUNT = {"R": 0.0, "L": 0.5e-9, "C": 0.1e-12}
# Large ceramic capacitors are rated at 1 V, and may show half as much to a small signal.
_LARGE_CERAMIC_F, _SMALL_SIGNAL_RATIO = 1e-7, 2.1
# A chip resistor of 1 Ω turns inductive above this, and the lossiest chip coil below.
_RESISTOR_CORNER_HZ = 4e8
# With more of either, a resistance and a capacitance across it are a capacitor and its leakage.
_LARGEST_OHM, _LARGEST_STRAY_F = 5e6, 1e-12
# A capacitor's own inductance is under this.
_LARGEST_LEAD_H = 3e-9
# A capacitance in series is believed where it explains this many times what is left unexplained.
_CLEARLY = 50
# Ferrite beads are made to be resistive, and do not reach this Q an octave below their peak.
_BEAD_Q = 1.5


def identify(name: str, frequency_hz: Floats, impedance: Complexes) -> tuple[Kind, float]:
    """The kind, R, L or C, and the nominal value in ohms, henries or farads."""
    # A bead for signal lines has the curve of a ferrite coil, but no inductance is promised.
    if names_bead(name):
        raise InputError("it is a ferrite bead, by its name.")
    omega = math.tau * frequency_hz
    readings = [(kind, value) for kind, value in _readings(omega, impedance) if 0 < value < np.inf]
    for kind, value in readings:
        near = [stated for stated in stated_values(name, kind) if _is_near(kind, stated, value)]
        if near:
            return kind, min(near, key=lambda stated: abs(math.log(stated / value)))
    if not readings:
        raise InputError("it is no resistor, coil or capacitor.")
    kind, value = readings[0]
    # Above its self-resonance a coil is a small capacitor, and only its name tells otherwise.
    resonances = ((coil * value) ** -0.5 for coil in stated_values(name, "L"))
    if kind == "C" and any(omega[0] / 3 < resonance < omega[0] * 2 for resonance in resonances):
        raise InputError("its data seem to start above a coil's self-resonance.")
    if (kind != "R" and "ohm" in name.lower()) or (kind == "L" and _is_bead(omega, impedance)):
        raise InputError("it seems to be a ferrite bead.")
    return kind, float(f"{value:.{3 if kind == 'R' else 2}g}")


def _is_near(kind: str, stated: float, measured: float) -> bool:
    ratio = max(stated / measured, measured / stated)
    if kind == "C" and stated > max(measured, _LARGE_CERAMIC_F):
        return ratio < _SMALL_SIGNAL_RATIO
    return ratio < _NEAR_RATIO or abs(stated - measured) < _NEAR_AMOUNT[kind]


def _readings(omega: Floats, z: Complexes) -> Iterator[tuple[Kind, float]]:
    """Each kind and value that the curve may show, the likeliest first."""
    reactive = np.flatnonzero(np.abs(z.imag) > np.abs(z.real))
    if not reactive.size:
        if np.abs(z[: len(z) // 2] / z[0] - 1).max() < _NEAR_RATIO - 1:
            yield "R", z[0].real
        yield "L", z[len(z) // 4].imag / omega[len(z) // 4]
        return
    first = reactive[0]
    inductive = z[first].imag > 0
    ohms, corner = z[0].real, omega[first]
    flat = abs(z[0].imag) < 0.3 * ohms
    stray_across = ohms < _LARGEST_OHM and corner * ohms * _LARGEST_STRAY_F > 1
    if flat and (corner > math.tau * _RESISTOR_CORNER_HZ if inductive else stray_across):
        yield "R", ohms
    # From the first sample that is mostly reactance, to well below the first resonance.
    turned = np.flatnonzero((z.imag[first:] > 0) != inductive)
    resonance = omega[first + turned[0]] if turned.size else math.inf
    top = min(resonance, omega[-1]) / 3
    span = slice(first, max(first + 3, int(np.searchsorted(omega, top))))
    if inductive:
        # A large capacitor may be past its resonance where its data start.
        lead, elastance, error = _series_resonator(omega, z)
        if lead < _LARGEST_LEAD_H and elastance > _CLEARLY * error * lead * omega[0] ** 2 > 0:
            yield "C", 1 / elastance
        # Makers measure a coil where its Q is good.
        quality = (z.imag / np.abs(z.real))[span]
        henries = (z.imag / omega * (1 - (omega / resonance) ** 2))[span]
        yield "L", float(np.median(henries[quality >= quality.max() / 2]))
    else:
        yield "C", 1 / _series_resonator(omega[first:], z[first:])[1]
        yield "C", float(np.median(-1 / (omega * z.imag)[span]))
    if flat:
        yield "R", ohms


def _series_resonator(omega: Floats, z: Complexes) -> tuple[float, float, float]:
    """L and 1/C for which ωL − 1/ωC follows the first two octaves, and the relative error."""
    count = max(3, int(np.searchsorted(omega, 4 * omega[0])))
    x, size = omega[:count] / omega[0], np.abs(z[:count])
    basis, wanted = np.stack((x / size, -1 / x / size), axis=1), z.imag[:count] / size
    solution = np.linalg.lstsq(basis, wanted)[0]
    error = float(np.abs(basis @ solution - wanted).max())
    return solution[0] / omega[0], solution[1] * omega[0], max(error, 1e-4)


def _is_bead(omega: Floats, z: Complexes) -> bool:
    below_peak = z[np.searchsorted(omega, omega[np.abs(z).argmax()] / 2)]
    return bool(below_peak.imag < _BEAD_Q * below_peak.real)
