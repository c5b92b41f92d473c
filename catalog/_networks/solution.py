"""A network with values, and its propagation constant Γ = A + iB."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.oneport import OnePort
from .._algebra.polynomials import Complexes, Floats, evaluate, roots
from .._algebra.synthesis import tandem_polynomials
from .._errors import CatalogError, require_positive
from .network import Network, require_network

# A coefficient of h this small beside that of g is the rounding error of an exact zero.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Solution:
    """A network with values, as `solve` and `identify` return.

    Attributes:
        network: The catalogue's entry, or your own.
        branch: The paper's label, with p for a prime.
        elements: The values of the lattice's z11 by name, in ohms, henries and farads. An element
            left out is left out of the arm.
        z0: The constant resistance R, in ohms.
        crossed: Whether the output wires are swapped.

    Example:
        By (13), e^Γ = (2R + z11)/(2R − z11), which is 3 at 0 Hz and 1 at infinity:

        >>> from autosynth.catalog import NETWORKS, Solution
        >>> solution = Solution(NETWORKS["1b"], "1", {"R11": 50, "C12": 1e-9}, z0=50)
        >>> solution.transfer([0, float("inf")]).real.round(4).tolist()
        [0.3333, 1.0]
    """

    network: Network
    branch: str
    elements: Mapping[str, float]
    z0: float
    crossed: bool = False

    def __post_init__(self) -> None:
        require_network(self.network)
        require_positive("z0", self.z0)
        names = [element.name for element in self.network.elements]
        if not self.elements or self.elements.keys() - names:
            raise CatalogError(
                f"Network {self.network.name} takes values for {', '.join(names)}; "
                f"got {', '.join(self.elements) or 'none'}."
            )
        for name, value in self.elements.items():
            require_positive(name, value)
        ordered = {name: float(self.elements[name]) for name in names if name in self.elements}
        object.__setattr__(self, "elements", ordered)

    def __hash__(self) -> int:
        return hash((self.network, tuple(self.elements.items()), self.z0, self.crossed))

    @cached_property
    def arms(self) -> tuple[OnePort, ...]:
        """z11 of each lattice, with its values."""
        return tuple(
            arm.with_values(self.elements)
            for arm in self.network.arms
            if any(element.name in self.elements for element in arm.elements)
        )

    @property
    def order(self) -> int:
        """The number of coils and capacitors present in the arms."""
        return sum(arm.order for arm in self.arms)

    @cached_property
    def polynomials(self) -> tuple[list[float], list[float]]:
        """g and h of e^Γ = g/h, equation (20), in s = iω with the lowest power first."""
        g, h = tandem_polynomials(self.arms, None, self.z0)
        sign = -1 if self.crossed else 1
        return g, [sign * y if abs(y) > _ROUNDING * x else 0.0 for x, y in zip(g, h, strict=True)]

    @cached_property
    def _poles_and_zeros(self) -> tuple[Complexes, Complexes]:
        g, h = self.polynomials
        return roots(g), roots(h)

    @property
    def polarity(self) -> int:
        """+1, or −1 if the lowest frequencies that pass come out inverted."""
        return -1 if next((x for x in self.polynomials[1] if x), 0) < 0 else 1

    @property
    def minimum_phase(self) -> bool:
        """Whether no transmission zero is in the right half plane, whatever the polarity."""
        h = [self.polarity * x for x in self.polynomials[1]]
        if len(h) <= 3:
            return min(h) >= 0
        zeros = self._poles_and_zeros[1]
        return bool(np.all(zeros.real <= _ROUNDING * abs(zeros)))

    def transfer(self, frequency_hz: ArrayLike) -> Complexes:
        """e^−Γ at `frequency_hz`: the output voltage over the input's, with z0 as the load."""
        g, h = evaluate(*self.polynomials, frequency_hz)
        return h / g

    def loss_np(self, frequency_hz: ArrayLike) -> Floats:
        """The attenuation constant A at `frequency_hz`, in nepers."""
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(np.abs(self.transfer(frequency_hz))))

    def phase_rad(self, frequency_hz: ArrayLike) -> Floats:
        """The lag B at `frequency_hz`, in radians: continuous from 0 at 0 Hz, or π if inverted."""
        omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float)[..., None]

        def angle_of(points: Complexes) -> Floats:
            width = abs(points.real)
            angle = np.arctan2(omega - points.imag, width) + np.arctan2(points.imag, width)
            return np.asarray(np.where(points.real > 0, -angle, angle).sum(axis=-1))

        poles, zeros = self._poles_and_zeros
        return angle_of(poles) - angle_of(zeros) + (np.pi if self.polarity < 0 else 0.0)

    def group_delay_s(self, frequency_hz: ArrayLike) -> Floats:
        """dB/dω at `frequency_hz`, in seconds."""
        omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float)[..., None]

        def slope(points: Complexes) -> Floats:
            points = points[points.real != 0]
            return np.asarray(
                (-points.real / (points.real**2 + (omega - points.imag) ** 2)).sum(axis=-1)
            )

        poles, zeros = self._poles_and_zeros
        return slope(poles) - slope(zeros)

    def phase_delay_s(self, frequency_hz: ArrayLike) -> Floats:
        """B/ω at `frequency_hz`, in seconds; inf at 0 Hz unless B is 0 there.

        This is the paper's time-of-phase-transmission.
        """
        omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float)
        phase = self.phase_rad(frequency_hz)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where((omega == 0) & (phase == 0), self.group_delay_s(0.0), phase / omega)


def identify(network: Network, elements: Mapping[str, float], z0: float) -> Solution:
    """Make a solution from values that you already have.

    Args:
        network: The catalogue's entry, or your own.
        elements: The values of the lattice's z11 by name, in ohms, henries and farads.
        z0: The constant resistance, in ohms.

    Returns:
        The solution, labelled with its branch.

    Example:
        With R11 over 2·z0, Network 1b inverts and is not minimum phase:

        >>> from autosynth.catalog import NETWORKS, identify
        >>> solution = identify(NETWORKS["1b"], {"R11": 200, "C12": 1e-9}, 50)
        >>> solution.branch, solution.polarity, solution.minimum_phase
        ('1p', -1, False)
    """
    unlabelled = Solution(network, "1", elements, z0)
    if network.sections and not network.branches:
        return Solution(network, "+".join(_section_labels(unlabelled)), elements, z0)
    g, h = unlabelled.polynomials
    # With elements absent h is shorter, and a zero coefficient lies on both of two branches.
    signs = ["+" if x > 0 else "-" if x < 0 else "+-" for x in h]
    for branch in network.branches:
        agrees = all(wanted in sign for wanted, sign in zip(branch.signs, signs, strict=False))
        if agrees and (branch.when is None or len(g) < 2 or branch.when(g, h)):
            return Solution(network, branch.label, elements, z0)
    return unlabelled


def _section_labels(solution: Solution) -> Iterator[str]:
    for section, arm in zip(solution.network.sections, solution.network.arms, strict=True):
        pairs = zip(section.elements, arm.elements, strict=True)
        values = {
            a.name: solution.elements[b.name] for a, b in pairs if b.name in solution.elements
        }
        if values:
            yield identify(section, values, solution.z0).branch


def preference(solution: Solution) -> tuple[bool, bool, str]:
    """A sort key: minimum phase first, and normal polarity before inverted."""
    return not solution.minimum_phase, solution.polarity < 0, solution.branch
