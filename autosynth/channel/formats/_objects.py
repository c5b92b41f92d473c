"""Arrays and scikit-rf networks."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.channel._limits import check_ports
from autosynth.channel._scattering import on_real_references
from autosynth.channel._sweep import Sweep, loss_and_phase
from autosynth.channel.formats._multiport import Multiport


@runtime_checkable
class Network(Protocol):
    """What is used of a scikit-rf `Network`, so that scikit-rf need not be imported."""

    @property
    def f(self) -> Floats: ...
    @property
    def s(self) -> Complexes: ...
    @property
    def z0(self) -> Complexes: ...


def from_network(network: Network) -> Multiport:
    s = np.asarray(network.s, dtype=complex)
    if s.ndim != 3 or not s.size:
        raise InputError("the network holds no data.")
    check_ports(s.shape[1])
    references = np.asarray(network.z0, dtype=complex)
    s, reference, notes = on_real_references(s, references, getattr(network, "s_def", "power"))
    modes = "".join(getattr(network, "port_modes", ())).upper()
    if modes.count("D") == 2:  # already mixed-mode: keep the differential block
        keep = [port for port, mode in enumerate(modes) if mode == "D"]
        s, reference = s[:, keep][:, :, keep], reference[keep]
    return Multiport(
        frequency_hz=np.asarray(network.f, dtype=float),
        s=s,
        reference=reference,
        differential=modes.count("D") == 2,
        notes=notes,
    )


def from_arrays(arrays: Sequence[ArrayLike]) -> Sweep:
    try:
        columns = [np.asarray(column) for column in arrays if column is not None]
        complex_at = [index for index, column in enumerate(columns) if np.iscomplexobj(column)]
        columns = [column.astype(complex if complex_at else float) for column in columns]
    except (TypeError, ValueError):
        columns, complex_at = [], []
    if (len(columns), complex_at) not in ((2, []), (3, []), (2, [1])) or any(
        column.ndim != 1 or column.shape != columns[0].shape for column in columns
    ):
        raise InputError(
            "arrays must be (frequency_hz, loss_db), (frequency_hz, loss_db, phase_deg) or "
            "(frequency_hz, complex transfer), each one-dimensional and of one length."
        )
    loss, *phase = loss_and_phase(columns[1]) if complex_at else columns[1:]
    return Sweep(frequency_hz=columns[0].real, loss_db=loss, phase_deg=phase[0] if phase else None)
