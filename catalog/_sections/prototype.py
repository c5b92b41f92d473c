"""A section as the paper treats it: a type, its z11 and its c."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._algebra import transformations
from .._algebra.inverse import general_inverse
from .._algebra.oneport import Element, OnePort, Parallel, R
from .._algebra.polynomials import Complexes, evaluate
from .._errors import CatalogError, require_positive
from . import types
from .section import Section, balance


class _Formula(Enum):
    """The types that share a formula for Γ: equations (12) to (15)."""

    LADDER = auto()
    LATTICE = auto()
    BRIDGED_T_1 = auto()
    BRIDGED_T_2 = auto()
    NO_OUTPUT = auto()


_FORMULA = {
    **{f"ladder I{letter}": _Formula.LADDER for letter in "abcdef"},
    "lattice": _Formula.LATTICE,
    **{f"bridged-T I{letter}": _Formula.BRIDGED_T_1 for letter in "ab"},
    **{f"bridged-T II{letter}": _Formula.BRIDGED_T_2 for letter in "abcd"},
    "unbalanced lattice": _Formula.NO_OUTPUT,
}


@dataclass(frozen=True)
class Prototype:
    """A section of one of the types of 2.4, given by its own z11 and, for a bridged-T, c.

    Attributes:
        kind: "lattice", "ladder Ia" to "ladder If", "bridged-T Ia", "bridged-T Ib",
            "bridged-T IIa" to "bridged-T IId", or "unbalanced lattice".
        z11: That type's own, with values. For one Γ it differs from type to type (Table II).
        z0: The iterative impedance: a resistance in ohms or, as in Part 3, a one-port K or a pair
            of them (za, zb) with K² = za·zb.
        c: A bridged-T's free constant, a pure number: 1 or more, unless its coils are coupled.

    Example:
        The complementary pair of 4.1 passes a third at every frequency:

        >>> from autosynth.catalog import L, Prototype, R
        >>> first = Prototype("lattice", R("R11", 600) | L("L12", 1), 600)
        >>> both = first.transfer([10, 1000]) * first.complement().transfer([10, 1000])
        >>> both.real.round(4).tolist()
        [0.3333, 0.3333]
    """

    kind: str
    z11: OnePort
    z0: float | OnePort | tuple[OnePort, OnePort]
    c: float = field(default=1.0, kw_only=True)

    def __post_init__(self) -> None:
        formula = _formula(self.kind)
        for arm in (self.z11, *self._factors):
            for element in arm.elements:
                require_positive(f"The value of {element.name}", element.value)
        object.__setattr__(self, "c", transformations.snap_to_one(self.c))
        if formula not in (_Formula.BRIDGED_T_1, _Formula.BRIDGED_T_2) and self.c != 1:
            raise CatalogError(f"A {self.kind} has no c. Leave it out.")
        if not (0 if self._may_couple else 1) <= self.c < math.inf:
            raise CatalogError(
                f"A {self.kind} with c = {self.c:.5g} needs a negative element. Take c >= 1; only "
                "IIa and IIb with a single coil as z11 go down to 0, by coupling their coils."
            )

    @property
    def _may_couple(self) -> bool:
        coil = isinstance(self.z11, Element) and self.z11.kind == "L"
        return coil and self.kind[-3:] in ("IIa", "IIb") and not math.isnan(self._ohms)

    @property
    def _ohms(self) -> float:
        return math.nan if isinstance(self.z0, OnePort | tuple) else self.z0

    @cached_property
    def _factors(self) -> tuple[OnePort, OnePort]:
        if isinstance(self.z0, tuple):
            return self.z0
        if isinstance(self.z0, OnePort):
            return self.z0, self.z0
        require_positive("z0", self.z0)
        return R("R1", self.z0), R("R1", self.z0)

    @cached_property
    def z21(self) -> OnePort:
        """The inverse of z11, with product z0²."""
        if math.isnan(self._ohms):
            return general_inverse(self.z11, *self._factors)
        return self.z11.inverse(self._ohms)

    def transfer(self, frequency_hz: ArrayLike) -> Complexes:
        """e^−Γ at `frequency_hz`, by equations (12) to (15)."""
        za, zb = (np.sqrt(factor.impedance(frequency_hz)) for factor in self._factors)
        # x/y is z11/2K, kept as a fraction because z11 may be an open circuit.
        x, y = evaluate(*self.z11.polynomials(), frequency_hz)
        y, c = 2 * za * zb * y, self.c
        match _formula(self.kind):
            case _Formula.LADDER | _Formula.BRIDGED_T_1:
                g, h = y + (c + 1) * x, y + (c - 1) * x
            case _Formula.BRIDGED_T_2 if c:
                g, h = y**2 + x * y + c * x**2, y**2 - x * y + c * x**2
            case _Formula.LATTICE | _Formula.BRIDGED_T_2:
                g, h = y + x, y - x
            case _:
                g, h = y + x, 0 * x
        return np.asarray(h / g)

    def section(self, *, balanced: bool = False) -> Section:
        """The circuit. `balanced` puts half of each series branch in each wire."""
        z11, z21, z0, c = self.z11, self.z21, self._ohms, self.c
        formula, variant, r = _formula(self.kind), self.kind.split()[-1], self._factors[0]
        if isinstance(self.z0, tuple) and formula not in (_Formula.LATTICE, _Formula.BRIDGED_T_2):
            raise CatalogError(
                f"A {self.kind} holds K itself, which sqrt(za·zb) is not a network for. Use a "
                "lattice or a bridged-T(II)."
            )
        match formula:
            case _Formula.LADDER:
                section = types.ladder(variant, z11, z21, r, z0)
            case _Formula.LATTICE:
                section = types.lattice(z11, z21, z0)
            case _Formula.BRIDGED_T_1:
                section = types.bridged_t_1(variant, z11, z21, r, z0, c)
            case _Formula.BRIDGED_T_2 if c < 1:
                section = types.coupled_bridged_t(variant, z11.elements[0].value, z0, c)
            case _Formula.BRIDGED_T_2:
                section = types.bridged_t_2(variant, z11, z21, z0, c)
            case _:
                section = types.unbalanced_lattice(z11, z21, r, z0)
        return balance(section) if balanced and not section.balanced else section

    def to(self, kind: str, *, c: float | None = None) -> Prototype:
        """The section of another `kind` with the same Γ: Table II, and equations (17) and (18).

        For a bridged-T(I), `c` defaults to the value that gives the fewest parts. Raises
        CatalogError, with the reason, if the result would need a negative element.
        """
        formula, z11, z0 = _formula(kind), self._lattice_arm(), self._resistance()
        if c is not None and (formula != _Formula.BRIDGED_T_1 or not 1 <= c < math.inf):
            raise CatalogError("Only a bridged-T(I) has a c to choose, and it is at least 1.")
        try:
            if formula == _Formula.BRIDGED_T_1:
                largest = transformations.largest_c(z11, z0) if z11.order else 1.0
                c = max(largest, 1.0) if c is None else c
                return Prototype(kind, transformations.remove_shunt(z11, z0, c), z0, c=c)
            if formula == _Formula.BRIDGED_T_2:
                z11, c = transformations.bridged_t_2_arm(z11, z0)
                return Prototype(kind, z11, z0, c=c)
            if formula == _Formula.LADDER:
                z11 = transformations.remove_shunt(z11, z0, 1.0)
            if formula == _Formula.NO_OUTPUT:
                raise CatalogError("that passes nothing. Choose another type")
        except CatalogError as error:
            reason = str(error).rstrip(".")
            raise CatalogError(f"{self.z11} cannot be built as {kind!r}: {reason}.") from None
        return Prototype(kind, z11, z0)

    def with_added_loss(self, loss_np: float, *, redrawn: bool = False) -> Prototype:
        """The same type with `loss_np` more loss at every frequency, and the same phase (2.82).

        The change may be negative. A lattice takes the form of (27), or of (28) if `redrawn`.
        """
        formula, z0 = _formula(self.kind), self._resistance()
        if not math.isfinite(loss_np):
            raise CatalogError(f"The added loss must be finite, not {loss_np:g}.")
        if formula not in (_Formula.LADDER, _Formula.LATTICE, _Formula.BRIDGED_T_1):
            raise CatalogError(
                f"The loss of a {self.kind} cannot change alone. Convert it to a lattice first."
            )
        if not loss_np:
            return self
        if formula == _Formula.LATTICE:
            arm = transformations.lattice_with_loss(self.z11, z0, loss_np, redrawn=redrawn)
            return replace(self, z11=arm)
        arm, c = transformations.bridged_t_with_loss(self.z11, z0, self.c, loss_np)
        return replace(self, z11=arm, c=c)

    def complement(self, *, total_loss_np: float | None = None, redrawn: bool = False) -> Prototype:
        """The lattice that, in tandem with this, gives a flat loss and no phase at all (2.85).

        That loss is `total_loss_np`, by default the least possible. The result has the form of (40)
        or (44), or of (41) or (45) if `redrawn`.
        """
        z0 = self._resistance()
        arm = transformations.complement(self._lattice_arm(), z0, total_loss_np, redrawn=redrawn)
        return Prototype("lattice", arm, z0)

    def _resistance(self) -> float:
        if math.isnan(self._ohms):
            raise CatalogError("Only a constant-resistance section transforms. Give z0 in ohms.")
        return self._ohms

    def _lattice_arm(self) -> OnePort:
        z0 = self._resistance()
        match _formula(self.kind):
            case _Formula.LADDER | _Formula.BRIDGED_T_1:
                return transformations.join_resistor(self.z11, Parallel, 2 * z0 / self.c, "Rp")
            case _Formula.BRIDGED_T_2 if self.c:
                return self.z11 | self.z21.scaled(4 / self.c)
            case _Formula.NO_OUTPUT:
                raise CatalogError("An unbalanced lattice passes nothing, so it has no equivalent.")
        return self.z11


def _formula(kind: str) -> _Formula:
    if kind not in _FORMULA:
        raise CatalogError(
            f"No section type is called {kind!r}. Choose from {', '.join(_FORMULA)}."
        )
    return _FORMULA[kind]
