"""Requests that no passive circuit can satisfy, refused with the reason before any search."""

import numpy as np

from autosynth.base.errors import InputError
from autosynth.jobs._request import Request

# With no limit set, an equalizer that must leave this share of the ripple is of no use.
_USELESS = 0.9


def check_feasible(request: Request) -> None:
    """Raises InputError."""
    _check_direct_current(request)
    _check_power(request)


def _check_direct_current(request: Request) -> None:
    requirements, dc = request.requirements, request.spec.dc
    if dc is None or requirements.band_hz[0] > 0:
        return
    way_out = "Start --band above 0 Hz, or leave out --dc."
    if dc == "block":
        raise InputError(
            f"With --dc block nothing gets through at 0 Hz, where the band starts. {way_out}"
        )
    for curve in requirements.curves:
        if curve.quantity == "loss" and curve.fitted:
            needed_db = float(curve.channel.max() - curve.channel[0])
            allowed_db = curve.allowed[0] + curve.allowed[curve.channel.argmax()]
            if needed_db > (allowed_db if curve.limited else _USELESS * np.ptp(curve.channel)):
                raise InputError(
                    "With --dc pass the equalizer has no loss at 0 Hz, where the band starts and "
                    f"the channel needs {needed_db:.3g} dB. {way_out}"
                )


def _check_power(request: Request) -> None:
    """From a source of 0 Ω, the least impedance caps the power, and so the load's voltage."""
    spec, least_ohm = request.spec, request.spec.least_impedance_ohm
    if not least_ohm or spec.source is None or spec.load is None:
        return
    for curve in request.requirements.curves:
        if curve.quantity == "loss" and not spec.source.ohms(curve.frequency_hz).any():
            conductance = (1 / spec.load.ohms(curve.frequency_hz)).real
            loss_db = curve.channel + 10 * np.log10(np.maximum(least_ohm * conductance, 1e-30))
            if (over_db := float(loss_db.max()) - curve.ceiling) > 0:
                raise InputError(
                    f"A passive network that presents {least_ohm:g} Ω takes too little power to "
                    f"drive this load with under {spec.extra_loss_db + over_db:.1f} dB of extra "
                    "loss. Ask for less --least-impedance, or allow more --extra-loss."
                )
