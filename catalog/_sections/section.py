"""A two-port circuit, node by node.

Unbalanced sections have input `i`, output `o`, common `g` and internal node `m`. Balanced ones
have input `i`, `j`, output `o`, `p` and internal nodes `m`, `n`. Further internal nodes are
numbered: `m2`, `n2`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from .._algebra.oneport import Element, OnePort

_OPPOSITE = str.maketrans("ijopmn", "jiponm")


@dataclass(frozen=True)
class Branch:
    """A one-port between two nodes of a `Section`.

    Attributes:
        a: One node.
        b: The other.
        arm: The one-port, with values.

    Example:
        >>> from autosynth.catalog import Branch, R, build
        >>> build(R("R11", 50), 50, "bridged-t").branches[-1] == Branch("m", "g", R("R2", 37.5))
        True
    """

    a: str
    b: str
    arm: OnePort


@dataclass(frozen=True)
class Coupling:
    """Two coupled coils. The dot of each is at its branch's `a` end.

    Attributes:
        first: One coil's name.
        second: The other's.
        k: The coefficient of coupling, M/√(L1·L2).

    Example:
        An unbalanced first-order all-pass needs unity coupling:

        >>> from autosynth.catalog import L, build
        >>> build(L("L11", 1e-6), 50, "bridged-t").couplings
        (Coupling(first='L11a', second='L11b', k=1.0),)
    """

    first: str
    second: str
    k: float


@dataclass(frozen=True)
class Section:
    """A two-port circuit, node by node, as `build` and `Prototype.section` return.

    The input is node i, the output o, the middle m and the common g. The other wire of a balanced
    section has j, p and n.

    Attributes:
        kind: Its type, such as "bridged-T Ia".
        branches: Its one-ports, with their nodes.
        couplings: Its pairs of coupled coils.
        z0: The iterative impedance in ohms; NaN where that is no constant resistance (Part 3).

    Example:
        A lattice's series arms are z11/2, and its cross arms 2·z0²/z11:

        >>> from autosynth.catalog import R, build
        >>> [(b.a, b.b, b.arm.value) for b in build(R("R11", 50), 50, "lattice").branches]
        [('i', 'o', 25.0), ('j', 'p', 25.0), ('i', 'p', 100.0), ('j', 'o', 100.0)]
    """

    kind: str
    branches: tuple[Branch, ...]
    couplings: tuple[Coupling, ...]
    z0: float

    @property
    def balanced(self) -> bool:
        """Whether each port has two wires of its own, rather than one and the common."""
        return any("j" in (branch.a, branch.b) for branch in self.branches)

    @property
    def elements(self) -> tuple[Element, ...]:
        """Every resistor, coil and capacitor, each under a name of its own."""
        return tuple(element for branch in self.branches for element in branch.arm.elements)

    @property
    def parts(self) -> int:
        """The number of elements."""
        return len(self.elements)

    def __str__(self) -> str:
        lines = [
            f"{b.a}-{b.b}: {b.arm}; " + ", ".join(f"{e} = {e.value:.5g}" for e in b.arm.elements)
            for b in self.branches
        ]
        lines += [f"{c.first}, {c.second}: k = {c.k:.5g}" for c in self.couplings]
        return "\n".join([self.kind, *lines])


def assemble(kind: str, branches: Iterable[tuple[str, str, OnePort | None]], z0: float) -> Section:
    """A section of these branches, less the open ones (None), with repeated names lettered."""
    kept = [(a, b, arm) for a, b, arm in branches if arm is not None]
    names = [element.name for _, _, arm in kept for element in arm.elements]
    taken = {name.lower() for name in names if names.count(name) == 1}

    def unique(name: str) -> str:
        if names.count(name) == 1:
            return name
        name += "a"
        while name.lower() in taken:
            name = name + "a" if name.endswith("z") else name[:-1] + chr(ord(name[-1]) + 1)
        taken.add(name.lower())
        return name

    return Section(kind, tuple(Branch(a, b, arm.renamed(unique)) for a, b, arm in kept), (), z0)


def opposite(node: str) -> str:
    """The node's image in the other wire of a balanced section."""
    return node.translate(_OPPOSITE)


def balance(section: Section) -> Section:
    """The balanced form of an unbalanced section: half of each series branch goes in each wire."""
    names = {element.name for element in section.elements}

    def stem(name: str) -> str:
        """R1a and R1b are lettered afresh, as R1a to R1d."""
        return name[:-1] if name[-1] in "ab" and {name[:-1] + x for x in "ab"} <= names else name

    branches: list[tuple[str, str, OnePort]] = []
    for branch in section.branches:
        a, b, arm = branch.a, branch.b, branch.arm
        if b == "g":
            branches.append((a, opposite(a), arm))
        else:
            half = arm.scaled(0.5).renamed(stem)
            branches += [(a, b, half), (opposite(a), opposite(b), half)]
    balanced = assemble(f"balanced {section.kind}", branches, section.z0)

    def twins(name: str) -> list[str]:
        """What a coil that was a branch by itself is now called, in the two wires."""
        a, b = next((x.a, x.b) for x in section.branches if str(x.arm) == name)
        ends = (a, b), (opposite(a), opposite(b))
        return [str(x.arm) for x in balanced.branches if (x.a, x.b) in ends]

    couplings = (
        Coupling(first, second, c.k)
        for c in section.couplings
        for first, second in zip(twins(c.first), twins(c.second), strict=True)
    )
    return replace(balanced, couplings=tuple(couplings))


def cross(section: Section) -> Section:
    """A balanced section with its output wires swapped."""
    swap = {"o": "p", "p": "o"}
    branches = (Branch(swap.get(x.a, x.a), swap.get(x.b, x.b), x.arm) for x in section.branches)
    return replace(section, branches=tuple(branches))
