"""Measured rows to an `Impedance`: sorted, merged, and checked to be passive."""

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity
from autosynth.channel._channel import hertz
from autosynth.channel._limits import HIGHEST_HZ, check_points
from autosynth.channel.impedance._impedance import Impedance, clip_to_passive

# A cheap analyser shows a short or an open with a reflection up to about this size.
_NOISY_REFLECTION = 1.05
# Up to this, a reflection over 1 is only rounding, and gets no note.
_ROUNDED_REFLECTION = 1 + 1e-6
# Hum spoils a few points of a sweep. Any more, and the one-port itself gives out power.
_MOST_STRAY_SHARE = 0.02
# Instruments write 9.9e37 for "no reading".
_NO_READING = 1e30


def from_ohms(name: str, frequency_hz: Floats, ohms: Complexes, notes: list[str]) -> Impedance:
    ohms = np.where(np.abs(ohms) < _NO_READING, ohms, np.nan)
    sizes = np.abs(ohms)[np.abs(ohms) > 0]
    # About its own typical size, the reflection keeps the most of the impedance's detail.
    reference = float(np.median(sizes)) if sizes.size else 1.0
    reflection = np.where(ohms == -reference, _NO_READING, (ohms - reference) / (ohms + reference))
    return from_reflection(name, frequency_hz, reflection, reference, notes)


def from_reflection(
    name: str, frequency_hz: Floats, reflection: Complexes, reference_ohm: float, notes: list[str]
) -> Impedance:
    check_points(len(frequency_hz))
    if (wrong := (frequency_hz < 0) | (frequency_hz > HIGHEST_HZ)).any():
        raise InputError(
            f"{frequency_hz[wrong][0]:g} Hz cannot be a frequency. Check which column holds it."
        )
    live = np.isfinite(frequency_hz) & np.isfinite(reflection)
    if not live.all():
        notes.append(f"{np.count_nonzero(~live)} of its rows have no reading and were left out.")
    frequency_hz, reflection = _keep_passive(
        frequency_hz[live], reflection[live], reference_ohm, notes
    )
    distinct, place, counts = np.unique(frequency_hz, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        raise InputError(
            "an impedance needs two or more frequencies. Check that the export is complete."
        )
    if 2 * len(distinct) <= len(frequency_hz):
        raise InputError("its frequencies repeat, so it holds more than one sweep. Keep one.")
    if len(distinct) < len(frequency_hz):
        notes.append("Its repeated frequencies were merged by averaging.")
    total = np.bincount(place, reflection.real) + 1j * np.bincount(place, reflection.imag)
    return Impedance(
        name=name,
        notes=tuple(f"{name}: {note}" for note in notes),
        frequency_hz=distinct,
        samples=np.asarray(total / counts, dtype=complex),
        reference_ohm=reference_ohm,
    )


def _keep_passive(
    frequency_hz: Floats, reflection: Complexes, reference_ohm: float, notes: list[str]
) -> tuple[Floats, Complexes]:
    size = np.abs(reflection)
    active = size > _NOISY_REFLECTION
    if active.sum() > _MOST_STRAY_SHARE * len(size):
        worst = int(np.argmax(size))
        ohms = reference_ohm * (1 + reflection[worst]) / (1 - reflection[worst])
        raise InputError(
            f"it is not passive: its resistance is negative at {active.sum()} of {len(size)} "
            f"points, and {format_quantity(ohms.real, 'ohm', 3)} at {hertz(frequency_hz[worst])}. "
            "Check the calibration and the columns, or cut those rows off."
        )
    if active.any():
        notes.append(
            f"It is far from passive at {active.sum()} stray points, the first at "
            f"{hertz(frequency_hz[active][0])}, which were left out."
        )
    if noisy := np.count_nonzero(size[~active] > _ROUNDED_REFLECTION):
        notes.append(
            f"Its resistance is slightly negative at {noisy} points. That is taken as the noise "
            "of the measurement, and as no resistance."
        )
    return frequency_hz[~active], clip_to_passive(reflection[~active])
