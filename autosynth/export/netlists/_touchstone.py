"""A circuit's S-parameters as a Touchstone 1 file or a scikit-rf Network."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from autosynth.base.arrays import Floats
from autosynth.circuit import Circuit
from autosynth.export.netlists._spice import comment

if TYPE_CHECKING:
    import skrf

_MOST_ROWS = 20_001


def touchstone(circuit: Circuit, frequency_hz: Floats, title: str) -> str:
    """A two-port at these frequencies, or at an even choice of them if they are very many."""
    count = frequency_hz.size
    frequency_hz = frequency_hz[
        np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int)
    ]
    # A two-port's row runs S11, S21, S12, S22.
    terms = np.ascontiguousarray(circuit.scattering(frequency_hz).swapaxes(1, 2)).view(float)
    rows = np.column_stack([frequency_hz, terms.reshape(-1, 8)])
    return (
        comment("!", title)
        + (comment("!", "Each port is a pair: these are SDD terms") if circuit.balanced else "")
        + f"# Hz S RI R {float(circuit.z0)!r}\n"
        + ("%r" + " %.9e" * 8 + "\n") * len(rows) % tuple(rows.ravel().tolist())
    )


def to_network(circuit: Circuit, frequency_hz: ArrayLike) -> "skrf.Network":
    import skrf

    frequency = skrf.Frequency.from_f(np.array(frequency_hz, dtype=float, ndmin=1), unit="Hz")
    return skrf.Network(frequency=frequency, s=circuit.scattering(frequency.f), z0=circuit.z0)
