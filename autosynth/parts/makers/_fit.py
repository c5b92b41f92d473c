"""Fit a small passive network to a part's impedance, over the band of a design.

What matters to an equalizer is the part's reflection coefficient about z0, so that is what is
fitted, and the error is the worst difference in it. The method is Gauss-Newton, with each step
solved by non-negative least squares. No element can go negative, so the model is passive whatever
the data; strays that do not help come out as exactly zero; and a part takes about a millisecond,
where a general optimiser takes thirty.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Bools, Complexes, Floats
from autosynth.parts._model import Kind, PartModel
from autosynth.parts.makers._networks import Capacitor, Coil, Network, Resistor

_NETWORKS: dict[str, type[Network]] = {"R": Resistor, "L": Coil, "C": Capacitor}
# At most so many samples are fitted; and at least so many, even from outside the band.
_SAMPLES = 40
_FEWEST_SAMPLES = 12
# Data a little outside the band count a little, so that the model stays sensible there.
_BELOW, _ABOVE, _OUTSIDE_WEIGHT = 4.0, 1.3, 0.1
_MOST_STEPS = 8
# A change of reflection this small moves a response by 0.001 dB: a stray worth less is left out.
_NEGLIGIBLE = 1e-4
# No other corners are tried once the error is under this.
_GOOD_ENOUGH = 1.5e-3
# The weight on the strays' sizes, which keeps two from growing only to cancel each other.
_RIDGE = 1e-3
# A capacitor's resonance shows as this many times its least resistance, and bends the curve from
# this far above the band.
_PEAK, _RESONANCE_REACH = 3.0, 4.0
# The steps end once one changes the error by less than this share.
_SETTLED = 0.02


@dataclass(frozen=True, eq=False)
class Curve:
    """A maker's part as its file gives it: the impedance in ohms at rising frequencies."""

    kind: Kind
    value: float
    part_number: str
    file: str
    frequency_hz: Floats
    impedance: Complexes
    noise: tuple[Floats, Complexes]
    """The same below those frequencies, where the part is lost in the noise."""


@np.errstate(all="ignore")
def fit_curve(curve: Curve, band_hz: tuple[float, float], z0: float) -> tuple[PartModel, float]:
    """The model, and its worst error in reflection over the part of the band that has data."""
    near, inside = _samples(curve.frequency_hz, band_hz)
    s, z = np.multiply(2j * np.pi, curve.frequency_hz[near]), curve.impedance[near] / z0
    # The networks give whichever of Z and Y has no pole where the part resonates.
    wanted, scale = (z, 1 / z0) if curve.kind == "C" else (1 / z, z0)
    weight = 2 / np.abs(1 + wanted) ** 2 * np.where(inside, 1, _OUTSIDE_WEIGHT)
    some = np.unique(np.linspace(0, len(s) - 1, _SAMPLES).astype(int))
    # Noise is not fitted, but it counts in the error, or the noisiest file would seem the best.
    noisy = (band_hz[0] <= curve.noise[0]) & (curve.noise[0] <= band_hz[1])
    noisy_s, noisy_z = np.multiply(2j * np.pi, curve.noise[0][noisy]), curve.noise[1][noisy] / z0
    judged_s = np.append(s[inside], noisy_s)
    judged = np.append(wanted[inside], noisy_z if curve.kind == "C" else 1 / noisy_z)
    fits = []
    for network in _networks(curve, *s[inside][[0, -1]].imag):
        start = network.start(s[0], z[0] * z0)
        x = _solve(network, start, s[some], wanted[some] / scale, weight[some] * scale)
        got = network.immittance(x, judged_s)[0] * scale
        error = float(np.abs(2 / (1 + got) - 2 / (1 + judged)).max())
        fits.append((error if math.isfinite(error) else math.inf, network.model(x.tolist())))
        if error < _GOOD_ENOUGH:
            break
    error, model = min(fits, key=lambda fit: fit[0])
    return model, error


def _samples(frequency_hz: Floats, band_hz: tuple[float, float]) -> tuple[Bools, Bools]:
    """Which samples to fit, and which of those stand for the band. Failing any, the nearest do."""
    below, above = np.log(band_hz[0] / frequency_hz), np.log(frequency_hz / band_hz[1])
    distance = np.maximum(np.maximum(below, above), 0)
    reach = np.sort(distance)[:_FEWEST_SAMPLES]
    near = ((below < math.log(_BELOW)) & (above < math.log(_ABOVE))) | (distance <= reach[-1])
    return near, distance[near] <= reach[:3][-1]


def _networks(curve: Curve, low: float, high: float) -> Iterator[Network]:
    """The networks to try for a band from `low` to `high` rad/s, the likeliest first."""
    # Further down than this, loss is too small beside z0 to need a section of its own.
    bottom = max(low, high / 300)
    shape, trim = _NETWORKS[curve.kind], low / 30

    def at(place: float) -> float:
        return bottom * math.pow(high / bottom, place)

    yield shape(curve.value, trim, at(0.6))
    if curve.kind == "C" and (peak := _resonance(curve, high)):
        resonance, quality = peak
        yield Capacitor(curve.value, trim, resonance * quality, resonance)
    if curve.kind != "R":
        yield shape(curve.value, at(-0.35), at(0.4))
        yield shape(curve.value, at(0.2), at(0.8))


def _resonance(curve: Curve, high: float) -> tuple[float, float] | None:
    """Where (rad/s) the resistance first peaks sharply, if that is near the band, and the Q."""
    omega, ohms = math.tau * curve.frequency_hz, curve.impedance.real
    middle = ohms[1:-1]
    peaks = middle > np.max([ohms[:-2], ohms[2:], _PEAK * np.minimum.accumulate(middle)], axis=0)
    peaks &= (np.minimum(ohms[:-2], ohms[2:]) > 0) & (omega[1:-1] < _RESONANCE_REACH * high)
    if not peaks.any():
        return None
    # About a resonance, 1/R is the parabola (1 + (2·Q·detuning)²)/peak.
    around = slice(peaks.argmax(), peaks.argmax() + 3)
    centre = omega[around][1]
    a, b, c = np.polyfit(omega[around] / centre - 1, 1 / ohms[around], 2)
    least = c - b**2 / (4 * a)
    return (centre * (1 - b / (2 * a)), math.sqrt(a / least) / 2) if least > 0 else None


def _solve(network: Network, x: Floats, s: Complexes, wanted: Complexes, weight: Floats) -> Floats:
    from scipy.optimize import nnls

    ridge, zeros = _RIDGE * np.eye(len(x)), np.zeros(len(x))
    best, least = x, math.inf
    for _ in range(_MOST_STEPS):
        got, slopes = network.immittance(x, s)
        residual, jacobian = (wanted - got) * weight, slopes * weight
        error = float(np.linalg.norm(residual))
        if not math.isfinite(error) or not np.isfinite(jacobian).all():
            break
        settled = abs(least - error) < _SETTLED * error + _NEGLIGIBLE
        if error < least:
            best, least = x, error
        if settled:
            break
        effect = np.abs(jacobian).max(axis=1) + 1e-30
        columns = (jacobian / effect[:, None]).view(float).T
        target = (residual + x @ jacobian).view(float)
        shares = nnls(np.vstack((columns, ridge)), np.append(target, zeros), maxiter=100)[0]
        x = np.where(shares > _NEGLIGIBLE, shares / effect, 0.0)
    return best
