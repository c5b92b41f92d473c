"""Requests that no passive circuit can satisfy, refused with the reason before any search."""

import numpy as np

from autosynth.base.errors import InputError
from autosynth.jobs._request import Request

# With no limit set, an equalizer that must leave this share of the ripple is of no use.
_USELESS = 0.9


def check_feasible(request: Request) -> None:
    """Raises InputError."""
    _check_direct_current(request)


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
