"""The response to a step with a Gaussian edge, from a transfer function.

A cable rises in nanoseconds and settles in milliseconds, which no one FFT can span. So the spectrum
is cut into bands, each the difference of two Gaussians, and each band has an FFT on a time scale of
its own. The bands sum exactly to the whole.
"""

import math
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.quantities import format_quantity
from autosynth.evaluate.time._spectrum import Spectrum

# From 10 % to 90 %, a Gaussian edge takes this many standard deviations.
_RISE_IN_SIGMAS = 2.5631031310892007
_BAND_RATIO = 8
_MOST_BANDS = 20
_SAMPLES_A_SIGMA = 16
_FFT_SIZES = (2**13, 2**15, 2**17, 2**19)
# A Gaussian's spectrum is under 1e-7 from this many radians a standard deviation.
_REACH = 5.7
# As a share of the largest gain.
_NEGLIGIBLE = 1e-4
# Notes are given for an error of this many negligible ones, and for this share of the largest gain
# beyond the end of the data.
_NOTED_ERROR, _NOTED_BEYOND_DATA = 30, 0.06
# A step is as good as ideal if its sigma is this share of a period at the last change in response.
_IDEAL_SIGMA = 0.005
# The golden section: no small multiple of it is nearly whole.
_SHIFT = 0.382
_PROBES_HZ = np.geomspace(1e-9, 1e15, 481)


@dataclass(frozen=True, eq=False)
class Transient:
    """The step response, at times that lie further apart as it slows."""

    time_s: Floats
    value: Floats
    final: float
    edge_s: float
    notes: tuple[str, ...]

    def at(self, time_s: Floats) -> Floats:
        return np.asarray(np.interp(time_s, self.time_s, self.value))

    def span_s(self, share: float) -> tuple[float, float]:
        """From when it first leaves 0 to when it last leaves its final value, by this share."""
        least = share * np.abs(self.value).max()
        begun, unsettled = np.abs(self.value) >= least, np.abs(self.value - self.final) >= least
        first, last = begun.argmax(), -1 - unsettled[::-1].argmax()
        return float(self.time_s[first]), float(self.time_s[last])


def transient(spectrum: Spectrum, edge_s: float) -> Transient:
    """The response to a unit step centred on time 0 that rises from 10 % to 90 % in `edge_s`.

    An edge of 0 is made so short that the response cannot tell it from an ideal step.
    """
    sigma = edge_s / _RISE_IN_SIGMAS or _ideal_sigma(spectrum)
    probes_hz = _PROBES_HZ[math.tau * sigma * _PROBES_HZ < _REACH]
    passed = np.abs(spectrum.transfer(probes_hz)) * _gaussian(probes_hz, sigma)
    small = _NEGLIGIBLE * passed.max()
    bulk_s = _bulk_delay_s(spectrum, probes_hz, passed)
    final = float(spectrum.transfer(np.zeros(1))[0].real)
    moving_hz = probes_hz[np.abs(spectrum.transfer(probes_hz, advance_s=bulk_s) - final) > small]
    slowest_s = max(sigma, 1 / moving_hz.min(initial=np.inf))

    # The final value arrives as a bare edge; the bands carry all that differs from it.
    edge = np.arange(-8, 8, 1 / _SAMPLES_A_SIGMA)
    rise = np.array([(1 + math.erf(x / math.sqrt(2))) / 2 for x in edge])
    scales = sigma * float(_BAND_RATIO) ** np.arange(_MOST_BANDS)
    bands = [_band(spectrum, scale, final, bulk_s, small) for scale in scales[scales <= slowest_s]]
    time_s = bands[0][0]
    for times, _, _ in bands[1:]:
        time_s = np.concatenate([times[times < time_s[0]], time_s, times[times > time_s[-1]]])
    value = final * np.interp(time_s, edge * sigma, rise)
    for times, values, _ in bands:
        value += np.interp(time_s, times, values, left=0, right=0)

    notes = list(spectrum.notes)
    if (left := max(error for _, _, error in bands)) > _NOTED_ERROR * small:
        notes.append(
            "The response rings or echoes for longer than could be followed, so it may be wrong by "
            f"{left / passed.max():.1%} of the largest gain. A slower edge is followed further."
        )
    if (
        passed[probes_hz > spectrum.measured_to_hz].max(initial=0)
        > _NOTED_BEYOND_DATA * passed.max()
    ):
        end = format_quantity(spectrum.measured_to_hz, "Hz")
        notes.append(
            f"The edge reaches past the data's end at {end}, where loss and phase are taken to "
            "keep their slopes. A slower edge avoids that."
        )
    return Transient(time_s + bulk_s, value, final, sigma * _RISE_IN_SIGMAS, tuple(notes))


def _gaussian(frequency_hz: Floats, sigma: float) -> Floats:
    return np.exp(-((math.tau * sigma * frequency_hz) ** 2) / 2)


def _ideal_sigma(spectrum: Spectrum) -> float:
    # A line's delay turns its phase for ever, so only its loss can show where it stops changing.
    shape = spectrum.lumped_transfer(_PROBES_HZ) * np.exp(-spectrum.exponent(_PROBES_HZ).real)
    changing = np.abs(shape - shape[-1]) > 10 * _NEGLIGIBLE * np.abs(shape).max()
    return _IDEAL_SIGMA / float(_PROBES_HZ[changing].max() if changing.any() else 1e9)


def _bulk_delay_s(spectrum: Spectrum, probes_hz: Floats, passed: Floats) -> float:
    """The channels' median group delay over what is passed: about when the edge arrives."""
    delays = np.diff(spectrum.exponent(probes_hz).imag) / (math.tau * np.diff(probes_hz))
    order = np.argsort(delays)
    weight = np.cumsum((passed[1:] * np.diff(probes_hz))[order])
    return float(delays[order][np.searchsorted(weight, weight[-1] / 2)])


def _band(
    spectrum: Spectrum, sigma: float, final: float, bulk_s: float, small: float
) -> tuple[Floats, Floats, float]:
    """Times about the bulk delay, one band's share of the step there, and its error."""

    def integrand(frequency_hz: Floats) -> Complexes:
        window = _gaussian(frequency_hz, sigma) - _gaussian(frequency_hz, _BAND_RATIO * sigma)
        moving = spectrum.transfer(frequency_hz, advance_s=bulk_s) - final
        return np.asarray(moving * window / (1j * math.tau * frequency_hz))

    dt = sigma / _SAMPLES_A_SIGMA
    for size in _FFT_SIZES:
        period_s = size * dt
        bins = np.arange(_REACH / (math.tau * sigma) * period_s)
        # Little comes before the edge, so it goes a quarter of the way in.
        time_s: Floats = (np.arange(size, dtype=np.float64) - size // 4) * dt
        values = (
            np.roll(np.fft.irfft(np.append(0, integrand(bins[1:] / period_s)), size), size // 4)
            / dt
        )
        # A reflection later than the period wraps round, but differently for shifted bins.
        shifted = np.fft.ifft(integrand((bins + _SHIFT) / period_s), size // 8, norm="forward")
        turned = np.roll(shifted, size // 32) * np.exp(
            1j * math.tau * _SHIFT * time_s[::8] / period_s
        )
        error = float(np.abs(values[::8] - 2 * turned.real / period_s).max())
        if error <= 2 * small:
            break
    return time_s, values, error
