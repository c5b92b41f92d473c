"""A load driven by an amplifier, where nothing is matched and so z0 is only a scale."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from autosynth.base.quantities import format_quantity
from autosynth.channel import Channel, fit_to_band
from autosynth.circuit import Circuit
from autosynth.evaluate import Requirements, driven_hz
from autosynth.spec.specification import Spec

# A source of at most this share of the load's impedance is an amplifier, not a line.
_STIFF = 0.25
# The amplifier was chosen for the load, and can be asked to drive this share of its impedance.
_LEAST_SHARE = 0.8
# A stage at line level can drive this many ohms, however light its own load is.
_LINE_OHM = 600.0
# A bare coil or capacitor falls without end. Below this share of its least in the band, it is moot.
_DEEPEST = 0.25


def follow_amplifier(channels: Sequence[Channel], spec: Spec) -> tuple[Spec, list[str]]:
    """The specification with z0 and the least impedance taken from the load, and a note on z0."""
    if spec.source is None or spec.load is None or spec.return_loss_db or spec.return_loss_mask:
        return spec, []
    _, bands = fit_to_band(channels[0], spec.band, None)
    wide_hz = driven_hz(bands)
    inside = (bands[0][0] <= wide_hz) & (wide_hz <= bands[-1][1])
    band_hz = np.union1d(wide_hz[inside], [bands[-1][1]])
    source, load = (np.abs(end.ohms(band_hz)) for end in (spec.source, spec.load))
    least_ohm = max(float(np.abs(spec.load.ohms(wide_hz)).min()), _DEEPEST * float(load.min()))
    if not 0 < load.min() < np.inf or np.any(source > _STIFF * load):
        return spec, []
    notes = []
    if spec.z0 is None and all(c.s is None and c.reflections is None for c in channels):
        spec = replace(spec, z0=_round_ohms(float(load.min())))
        ohms = format_quantity(_round_ohms(float(load.min())), "ohm")
        notes.append(f"No --z0 was given, so it is the load's least in the band, {ohms}.")
    if spec.least_impedance_ohm is None:
        easy_ohm = max(_LINE_OHM, float(source.max()) / _STIFF)
        drivable_ohm = min(_LEAST_SHARE * least_ohm, easy_ohm)
        spec = replace(spec, least_impedance_ohm=_round_ohms(drivable_ohm))
    return spec, notes


def impedance_notes(circuit: Circuit, requirements: Requirements, spec: Spec) -> Iterator[str]:
    """The least impedance that the source has to drive, if there is a limit on it."""
    curves = [curve for curve in requirements.curves if curve.quantity == "admittance"]
    if curves and spec.least_impedance_ohm:
        response = requirements.response(circuit)
        under_db = np.max([curve.corrected(response) for curve in curves], axis=0)
        least = format_quantity(spec.least_impedance_ohm / 10 ** (under_db.max() / 20), "ohm", 3)
        where = format_quantity(curves[0].frequency_hz[under_db.argmax()], "Hz", 3)
        yield (
            f"With its load it presents at least {least}, at {where}; --least-impedance is "
            f"{format_quantity(spec.least_impedance_ohm, 'ohm')}."
        )


def _round_ohms(ohms: float) -> float:
    return float(f"{ohms:.2g}")
