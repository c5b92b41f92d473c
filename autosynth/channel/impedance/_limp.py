"""The binary files of LIMP, ARTA's program for impedance."""

import struct

import numpy as np

from autosynth.base.errors import InputError
from autosynth.channel._scattering import from_pairs
from autosynth.channel.impedance._impedance import Impedance
from autosynth.channel.impedance._samples import from_ohms

# A signature, a version, the count of points, and the cursor, FFT length and sample rate.
_HEADER = struct.Struct("<4s8xI12x")


def is_limp(content: bytes) -> bool:
    return content.startswith(b"LIM\0") and len(content) >= _HEADER.size


def read_limp(name: str, content: bytes) -> Impedance:
    _, points = _HEADER.unpack_from(content)
    try:
        rows = np.frombuffer(content, "<f4", 3 * points, _HEADER.size).reshape(-1, 3)
    except ValueError:
        raise InputError("the file is cut off. Save it again, or export it as ZMA.") from None
    frequency_hz, magnitude, phase_deg = rows.astype(float).T
    return from_ohms(name, frequency_hz, from_pairs(magnitude, phase_deg, "ma"), [])
