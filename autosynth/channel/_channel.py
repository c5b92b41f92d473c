"""The one value that every file and model becomes."""

from dataclasses import dataclass, field, replace

import numpy as np

from autosynth.base.arrays import Bools, Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import format_quantity
from autosynth.channel._model import Model

Bands = tuple[tuple[float, float], ...]

# Band ends typed in one unit must still take in samples stored in another.
END_TOLERANCE = 1e-9
Z0_ASSUMED = "The data name no impedance, so 50 Ω is assumed; --z0 sets another."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Channel:
    """A response to be equalized.

    Attributes:
        frequency_hz: Strictly rising.
        loss_db: Minus the gain, so negative for an amplifier.
        phase_deg: The unwrapped angle of the transfer function (a delay makes it fall), or None.
        z0: The terminations, in ohms; for a pair, the differential resistance.
        name: The file's or model's name.
        differential: Whether the channel is a balanced pair.
        s: The n×2×2 scattering matrix at `z0`, where all four terms were measured, or None.
        notes: What was assumed in reading, and what looks doubtful.
        delay_s: The group delay, where the source gave that rather than phase, or None.
        reflections: S11 and S22 at `z0` in n rows, where they are known without `s`, or None.

    Example:
        >>> import autosynth
        >>> autosynth.Channel(frequency_hz=[1e6, 4e6, 9e6], loss_db=[1, 2, 3], z0=75, name="coax")
        <Channel coax: 3 points, 1 MHz to 9 MHz, 75 Ω, no phase>
    """

    frequency_hz: Floats
    loss_db: Floats
    phase_deg: Floats | None = None
    z0: float = 50.0
    name: str = "channel"
    differential: bool = False
    s: Complexes | None = None
    notes: tuple[str, ...] = ()
    delay_s: Floats | None = None
    reflections: Complexes | None = None
    # Not an argument, so that a copy with other samples forgets the model they came from.
    _model: Model | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        count = np.size(self.frequency_hz)
        matrices = {"s": (count, 2, 2), "reflections": (count, 2)}
        for key in ("frequency_hz", "loss_db", "phase_deg", "delay_s", *matrices):
            if getattr(self, key) is None and key not in ("frequency_hz", "loss_db"):
                continue
            kind, shape = (complex, matrices[key]) if key in matrices else (float, (count,))
            values = np.array(getattr(self, key), dtype=kind)
            if values.shape != shape or not np.isfinite(values).all():
                raise InputError(f"A channel's {key} must be finite numbers of shape {shape}.")
            object.__setattr__(self, key, values)
        if count < 2 or self.frequency_hz[0] < 0 or (np.diff(self.frequency_hz) <= 0).any():
            raise InputError(
                "A channel needs two or more frequencies, rising and not negative. "
                "read_channel((frequency_hz, loss_db)) sorts them and merges repeats."
            )
        object.__setattr__(self, "z0", checked_z0(self.z0))
        object.__setattr__(self, "notes", tuple(self.notes))

    def __repr__(self) -> str:
        return (
            f"<Channel {self.name}: {len(self.frequency_hz)} points, "
            f"{span_text(self.frequency_hz[0], self.frequency_hz[-1])}, "
            f"{format_quantity(self.z0, 'ohm')}{', no phase' if self.phase_deg is None else ''}>"
        )


def add_notes(channel: Channel, *notes: str) -> Channel:
    """The same channel with these notes too, each given once."""
    if not notes:
        return channel
    copy = replace(channel, notes=tuple(dict.fromkeys((*channel.notes, *notes))))
    object.__setattr__(copy, "_model", channel._model)
    return copy


def checked_z0(z0: float) -> float:
    """`z0` as a float, if it is a resistance that a circuit could have."""
    if not 1e-6 <= z0 <= 1e9:
        raise InputError(f"--z0 must be a resistance from 1 µΩ to 1 GΩ, such as 50, not {z0:g}.")
    return float(z0)


def in_band(frequency_hz: Floats, bands: Bands) -> Bools:
    """Which frequencies lie in any of the (low, high) bands, in hertz, ends included."""
    inside = np.zeros(np.shape(frequency_hz), dtype=bool)
    for low, high in bands:
        inside |= (frequency_hz >= low * (1 - END_TOLERANCE)) & (
            frequency_hz <= high * (1 + END_TOLERANCE)
        )
    return inside


def hertz(frequency_hz: float) -> str:
    return format_quantity(frequency_hz, "Hz", 6)


def span_text(low_hz: float, high_hz: float) -> str:
    return f"{hertz(low_hz)} to {hertz(high_hz)}"
