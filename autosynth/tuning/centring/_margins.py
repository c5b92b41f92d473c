"""Requirements drawn in, so that a design which just meets them has room for its tolerances."""

from dataclasses import dataclass, replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.evaluate import Builds, Requirements, tolerance_of
from autosynth.spec.specification import Spec

# However wide the scatter, a fit is left this share of each limit to work in.
_LEAST_ROOM = 0.15
# Before a circuit is known, for each unit of its widest tolerance: about two standard deviations of
# the ripple (as a share of its limit), of the largest loss (dB) and of the reflection.
_USUAL_RIPPLE, _USUAL_LOSS_DB, _USUAL_REFLECTION = 6.0, 3.0, 0.5


@dataclass(frozen=True, eq=False)
class Scatter:
    """How far builds lie from their design, as a root mean square, on each row."""

    requirements: Requirements
    shares: tuple[Floats | float, ...]
    """For each curve, as shares of what it is allowed, and with the change of level taken out."""
    peaks_db: tuple[float, ...]
    """For each curve, that of its largest value, which is what a ceiling limits."""
    reflection: Floats | float

    @classmethod
    def of(cls, builds: Builds, offsets: Floats, requirements: Requirements) -> "Scatter":
        """Measured on the few rows of `builds`, and interpolated to those of `requirements`."""
        few = builds.requirements
        s = builds.scattering(np.vstack([0 * offsets[0], offsets]))
        response, shares, peaks_db = few.response_to(s), [], []
        for curve, whole in zip(few.curves, requirements.curves, strict=True):
            corrected = curve.corrected(response)
            change = _rms(curve.shares(corrected[1:] - corrected[0]))
            shares.append(np.interp(whole.frequency_hz, curve.frequency_hz, change))
            peaks = corrected.max(axis=-1)
            peaks_db.append(float(_rms(peaks[1:] - peaks[0])))
        sizes = 10 ** (-few.match.return_losses_db(s, builds.variables.circuit.symmetrical) / 20)
        reflection = np.interp(
            requirements.frequency_hz[requirements.match.taps],
            few.frequency_hz[few.match.taps],
            _rms(sizes[1:] - sizes[0]),
        )
        return cls(requirements, tuple(shares), tuple(peaks_db), reflection)

    def tighten(self, sigmas: float) -> Requirements:
        """The requirements, with each row drawn in by so many times its scatter."""
        whole, match = self.requirements, self.requirements.match
        curves = tuple(
            replace(
                curve,
                allowed=curve.allowed * _room(sigmas * share * curve.limited),
                ceiling=curve.ceiling - min(sigmas * peak_db, self._most_db(curve.quantity)),
            )
            for curve, share, peak_db in zip(whole.curves, self.shares, self.peaks_db, strict=True)
        )
        room = _room(sigmas * self.reflection * 10 ** (match.least_db / 20))
        least_db = np.where(match.least_db > 0, match.least_db - 20 * np.log10(room), 0.0)
        return replace(whole, curves=curves, match=replace(match, least_db=least_db))

    def _most_db(self, quantity: str) -> float:
        """No passive circuit has less than no extra loss."""
        return (1 - _LEAST_ROOM) * self.requirements.extra_loss_db if quantity == "loss" else np.inf


def allow_for_tolerance(requirements: Requirements, spec: Spec) -> Requirements:
    """With a rough allowance, the same on every row, if a yield is asked; else unchanged."""
    if spec.yield_share is None:
        return requirements
    widths = (w for kind, w in tolerance_of(spec).items() if kind not in spec.adjustable)
    widest, count = max(widths, default=0.0), len(requirements.curves)
    shares, peaks_db = (_USUAL_RIPPLE * widest,) * count, (_USUAL_LOSS_DB * widest,) * count
    return Scatter(requirements, shares, peaks_db, _USUAL_REFLECTION * widest).tighten(1.0)


def _room(taken: Floats | float) -> Floats:
    return np.asarray(np.maximum(1 - taken, _LEAST_ROOM))


def _rms(values: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean(values**2, axis=0)))
