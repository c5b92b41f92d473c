"""An equalizer's loss and phase, from its S-parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autosynth.base.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Response:
    """An equalizer's own response about z0. Frequency is the last axis of each array."""

    s: Complexes
    """S11, S21 and S22 on the first axis."""
    near_rad: Floats | float = 0.0
    """A phase constant near its own, for frequencies too far apart to count the turns between."""

    @cached_property
    def loss_db(self) -> Floats:
        return loss_db_of(self.s[1])

    @cached_property
    def phase_rad(self) -> Floats:
        """The phase constant, which a delay makes rise."""
        ahead = np.angle(self.s[1] * np.exp(1j * self.near_rad))
        return np.asarray(self.near_rad - np.unwrap(ahead))


def loss_db_of(transfer: Complexes) -> Floats:
    return np.asarray(-10 * np.log10(transfer.real**2 + transfer.imag**2 + 1e-300))
