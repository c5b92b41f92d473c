"""A moving-coil loudspeaker, from its Thiele-Small figures.

The voice coil is Re and Le in series. The moving mass, the suspension and its losses appear
through the motor as a parallel resonant circuit. Data sheets that allow for eddy currents in the
pole add L2 in parallel with R2.
"""

import math

from autosynth.base.errors import InputError
from autosynth.base.quantities import parse_quantity
from autosynth.channel._settings import split_settings
from autosynth.channel.impedance._impedance import Formula, Impedance

DRIVER = "driver:re=6.5,le=0.5mH,fs=40Hz,qms=3,qes=0.4"
_UNITS = {"re": "ohm", "le": "H", "fs": "Hz", "qms": "", "qes": "", "qts": ""}
_UNITS |= {"l2": "H", "r2": "ohm"}
# Data sheets round each Q to two figures.
_Q_ROUNDING = 0.05
# The largest voice coils have some tens of millihenries.
_LARGEST_COIL_H = 0.1
_AUDIO_HZ = (20.0, 20e3)
_SERIES, _PARALLEL = ("+", 0.0), ("|", 0.0)


def parse_driver(text: str) -> Impedance:
    settings = split_settings("driver", text.partition(":")[2], _UNITS)
    given = {key: _figure(key, value) for key, value in settings.items()}
    if missing := [key for key in ("re", "fs") if key not in given]:
        raise InputError(f"a driver needs {' and '.join(missing)}, as in {DRIVER}")
    if ("l2" in given) != ("r2" in given):
        raise InputError("l2 and r2 are in parallel. Give both, or neither.")
    qms, qes = _quality_factors(given)
    coil_ohm, omega = given["re"], 2 * math.pi * given["fs"]
    formula: Formula = (
        *(("R", coil_ohm * qms / qes), ("L", coil_ohm / (omega * qes)), _PARALLEL),
        *(("C", qes / (omega * coil_ohm)), _PARALLEL),
        *(("R", coil_ohm), _SERIES, ("L", given.get("le", 0.0)), _SERIES),
    )
    if "l2" in given:
        formula += (("L", given["l2"]), ("R", given["r2"]), _PARALLEL, _SERIES)
    notes = () if "le" in given else ("The driver has no le, so its coil has no inductance.",)
    return Impedance(name=text, formula=formula, notes=notes, usual_band=_AUDIO_HZ)


def _figure(key: str, text: str) -> float:
    value = parse_quantity(text, _UNITS[key], what=key)
    if not (1e-12 <= value <= 1e12 or (value == 0 and key == "le")):
        raise InputError(f"{key} must be positive and of a driver's size, not {text}.")
    if _UNITS[key] == "H" and value > _LARGEST_COIL_H:
        raise InputError(f"{key}={text} is {value:g} henries. Give its unit, as in {key}=0.5mH.")
    return value


def _quality_factors(given: dict[str, float]) -> tuple[float, float]:
    """Qms and Qes from any two of the three, since 1/Qts = 1/Qms + 1/Qes."""
    damping = {key: 1 / given[key] for key in ("qms", "qes", "qts") if key in given}
    if len(damping) < 2:
        raise InputError(f"a driver needs two of qms, qes and qts, as in {DRIVER}")
    mechanical = damping.get("qms") or damping["qts"] - damping["qes"]
    electrical = damping.get("qes") or damping["qts"] - damping["qms"]
    if min(mechanical, electrical) <= 0:
        raise InputError("qts must be less than both qms and qes. Check the data sheet.")
    total = mechanical + electrical
    if abs(damping.get("qts", total) / total - 1) > _Q_ROUNDING:
        raise InputError(
            f"qms and qes make a qts of {1 / total:.3g}, not {given['qts']:g}. Give only two."
        )
    return 1 / mechanical, 1 / electrical
