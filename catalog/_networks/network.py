"""A catalogue entry: a lattice's arm without values, and how to solve for them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from .._algebra.oneport import Element, OnePort
from .._algebra.synthesis import is_ladder
from .._errors import CatalogError
from .equations import Equation, LossEquation, SolutionBranch


@dataclass(frozen=True)
class Network:
    """A constant-resistance lattice without values, named by its series impedance z11.

    `NETWORKS` holds those of Appendix IV. One of your own serves `solve`, and `design` too.

    Attributes:
        name: What tables call it.
        arm: z11; for a composite network, that of the first lattice.
        suits: What it is good for, in words.
        equation: Optional. With `branches`, it lets Method 1 solve the network in closed form.
        branches: Its solutions for one loss curve.
        sections: The lattices of a composite network.

    Example:
        >>> from autosynth.catalog import C, L, Network, R
        >>> dip = Network("dip", (L("L11") + C("C12")) | R("R13"), "no loss at a resonance")
        >>> dip, dip.order
        (<Network dip: (L11 + C12) | R13>, 2)
    """

    name: str
    arm: OnePort
    suits: str
    equation: Equation | None = None
    branches: tuple[SolutionBranch, ...] = ()
    sections: tuple[Network, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.arm, OnePort):
            raise CatalogError(
                f"The arm of Network {self.name} must be a one-port, such as R('R11') | C('C12')."
            )
        names = [element.name for element in self.elements]
        if len(set(names)) < len(names):
            raise CatalogError(f"Network {self.name} uses a name twice in {self.arm}. Rename one.")
        if isinstance(self.equation, LossEquation):
            self._check_closed_form(self.equation)

    def _check_closed_form(self, equation: LossEquation) -> None:
        unknowns = {symbol for *_, symbols in equation.terms for symbol in symbols} - {"F0"}
        points = len(unknowns) + (equation.anchor_hz is not None)
        odd = any(power % 2 for _, power, _, _ in equation.terms)
        signs = [branch.signs for branch in self.branches]
        if points != len(self.elements):
            fault = f"its equation has {points} unknowns for {len(self.elements)} elements"
        elif not odd and not equation.degree == 2 * self.order <= 4:
            fault = "its equation's degree must be twice its order, and 4 at the most"
        elif not signs or any(len(s) != self.order + 1 or s.strip("+-") for s in signs):
            fault = f"it needs branches of {self.order + 1} signs each"
        elif not is_ladder(self.arm):
            fault = "its arm cannot be taken apart one element at a time"
        else:
            return
        raise CatalogError(
            f"Network {self.name} has no closed form: {fault}. Correct that, or leave out the "
            "equation and branches."
        )

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<Network {self.name}: {', then '.join(map(str, self.arms))}>"

    @cached_property
    def arms(self) -> tuple[OnePort, ...]:
        """z11 of each lattice. Names in the second end in p, for the paper's prime, and so on."""
        arms = [section.arm for section in self.sections] or [self.arm]
        return tuple(_add_primes(arm, primes) for primes, arm in enumerate(arms))

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        """The elements of all the arms, in order."""
        return tuple(element for arm in self.arms for element in arm.elements)

    @property
    def order(self) -> int:
        """The number of coils and capacitors in the arms."""
        return sum(arm.order for arm in self.arms)

    @property
    def all_pass(self) -> bool:
        """Whether the arms are pure reactances, so that there is no loss."""
        return self.order == len(self.elements)

    @property
    def anchor_hz(self) -> float | None:
        """The limiting frequency, 0 or inf, whose loss the linear equation needs; or None."""
        return self.equation.anchor_hz if isinstance(self.equation, LossEquation) else None


def composite(*networks: Network) -> Network:
    """Networks in tandem, to be solved as one (2.84).

    Args:
        networks: From input to output, with two or three lattices in all.

    Returns:
        One network. Names in its second lattice end in p, and in its third pp. Its branch labels
        are joined with +.

    Example:
        >>> from autosynth.catalog import NETWORKS, composite
        >>> composite(NETWORKS["1b"], NETWORKS["13"])
        <Network 1b+13: R11 | C12, then L11p>
    """
    for network in networks:
        require_network(network)
    sections = tuple(section for network in networks for section in network.sections or (network,))
    if not 2 <= len(sections) <= 3:
        raise CatalogError(f"A composite network has two or three lattices, not {len(sections)}.")
    name = "+".join(network.name for network in networks)
    suits = "; and ".join(dict.fromkeys(network.suits for network in networks))
    return Network(name, sections[0].arm, suits, sections=sections)


def require_network(network: object) -> None:
    if not isinstance(network, Network):
        raise CatalogError(f"Pass a Network, such as NETWORKS['7'], not {network!r}.")


def _add_primes(arm: OnePort, primes: int) -> OnePort:
    return arm.renamed(lambda name: name + "p" * primes)
