"""Two-terminal networks as algebra: `+` joins in series and `|` in parallel."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._errors import CatalogError
from .polynomials import Complexes, add, evaluate, multiply

Kind: TypeAlias = Literal["R", "L", "C"]
_DUAL: dict[Kind, Kind] = {"R": "R", "L": "C", "C": "L"}


class OnePort(ABC):
    """A series/parallel network of resistors, coils and capacitors.

    Make one from `R`, `L` and `C`: `+` joins in series and `|` in parallel.

    Example:
        >>> from autosynth.catalog import L, R
        >>> arm = R("R11", 25) + L("L12", 1e-6)
        >>> print(arm.inverse(50))
        R21 | C22
        >>> (arm.impedance(1e6) * arm.inverse(50).impedance(1e6)).real.round().item()  # 50²
        2500.0
    """

    def __add__(self, other: OnePort) -> OnePort:
        return Series.of((self, other))

    def __or__(self, other: OnePort) -> OnePort:
        return Parallel.of((self, other))

    @property
    @abstractmethod
    def elements(self) -> tuple[Element, ...]:
        """The elements, in the order they were written."""

    @abstractmethod
    def inverse(self, z0: float) -> OnePort:
        """The network whose impedance is `z0`²/z, in ohms (2.3). R11 becomes R21, and L12 C22."""

    @abstractmethod
    def _map(self, change: Callable[[Element], Element | None]) -> OnePort | None:
        """The same shape with every element changed, less those changed to None."""

    @abstractmethod
    def _fraction(self, value: Callable[[Element], Any]) -> tuple[list[Any], list[Any]]:
        """Numerator and denominator of the impedance, before common powers of s cancel."""

    @property
    def order(self) -> int:
        """The number of coils and capacitors."""
        return sum(element.kind != "R" for element in self.elements)

    def polynomials(self, values: Mapping[str, Any] | None = None) -> tuple[list[Any], list[Any]]:
        """Numerator and denominator of the impedance in s = iω: one length, lowest power first.

        `values` stands in for the elements' own, and may hold arrays to treat a batch at once.
        """
        top, bottom = self._fraction(lambda e: e.value if values is None else values[e.name])
        return top[self._powers], bottom[self._powers]

    @cached_property
    def _powers(self) -> slice:
        # Two coils in parallel, say, leave a power of s that numerator and denominator share.
        present = [k for k, x in enumerate(add(*self._fraction(lambda _: 1.0))) if x]
        return slice(present[0], present[-1] + 1)

    def impedance(self, frequency_hz: ArrayLike) -> Complexes:
        """Complex ohms at `frequency_hz`, which may be 0 or inf. An open circuit is inf."""
        top, bottom = evaluate(*self.polynomials(), frequency_hz)
        return np.where(bottom == 0, np.inf, top / np.where(bottom == 0, 1, bottom))

    def scaled(self, k: float) -> OnePort:
        """The network with `k` times the impedance."""
        return self._change(
            lambda e: Element(e.kind, e.name, e.value / k if e.kind == "C" else e.value * k)
        )

    def renamed(self, rename: Callable[[str], str]) -> OnePort:
        """The same network with `rename` applied to each element's name."""
        return self._change(lambda e: Element(e.kind, rename(e.name), e.value))

    def with_values(self, values: Mapping[str, float]) -> OnePort:
        """The network with these `values`, by name, in ohms, henries and farads.

        An element not named leaves it: a short in a series chain, an open in a parallel group.
        """
        return self._change(
            lambda e: Element(e.kind, e.name, float(values[e.name])) if e.name in values else None
        )

    def _change(self, change: Callable[[Element], Element | None]) -> OnePort:
        changed = self._map(change)
        if changed is None:
            raise CatalogError(f"Nothing is left of {self}. Give a value to one of its elements.")
        return changed


@dataclass(frozen=True, eq=False)
class Element(OnePort):
    """A resistor, coil or capacitor, as `R`, `L` and `C` make.

    Attributes:
        kind: "R", "L" or "C".
        name: Its name, such as "R11".
        value: In ohms, henries or farads. NaN means no value yet.

    Example:
        >>> from autosynth.catalog import Element
        >>> Element("R", "R11", 25).inverse(50)
        Element(kind='R', name='R21', value=100.0)
    """

    kind: Kind
    name: str
    value: float = math.nan

    def __post_init__(self) -> None:
        if self.kind not in _DUAL:
            raise CatalogError(f"The kind of {self.name} must be R, L or C, not {self.kind!r}.")

    def __str__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Element) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[str, str, float | None]:
        # NaN is not equal to itself, but two elements without values should be.
        return self.kind, self.name, None if math.isnan(self.value) else self.value

    @property
    def elements(self) -> tuple[Element, ...]:
        return (self,)

    def inverse(self, z0: float) -> Element:
        value = {"R": z0**2 / self.value, "L": self.value / z0**2, "C": self.value * z0**2}
        if paper := re.fullmatch(self.kind + r"([12])(\d\w*)", self.name):
            serial = f"{3 - int(paper[1])}{paper[2]}"
        else:
            serial = self.name.removeprefix(self.kind) + "i"
        return Element(_DUAL[self.kind], _DUAL[self.kind] + serial, value[self.kind])

    def _map(self, change: Callable[[Element], Element | None]) -> OnePort | None:
        return change(self)

    def _fraction(self, value: Callable[[Element], Any]) -> tuple[list[Any], list[Any]]:
        if self.kind == "R":
            return [value(self)], [1.0]
        rising, flat = [0.0, value(self)], [1.0, 0.0]
        return (rising, flat) if self.kind == "L" else (flat, rising)


@dataclass(frozen=True)
class Group(OnePort):
    """What series chains and parallel groups share."""

    parts: tuple[OnePort, ...]

    @classmethod
    def of(cls, parts: Iterable[OnePort]) -> OnePort:
        """The `parts` joined, with nested groups of this kind flattened; a lone part is itself."""
        flat = tuple(p for part in parts for p in cls.split(part))
        return flat[0] if len(flat) == 1 else cls(flat)

    @classmethod
    def split(cls, arm: OnePort) -> tuple[OnePort, ...]:
        """The parts of `arm`, if it is a group of this kind; else it is its own only part."""
        return arm.parts if isinstance(arm, cls) else (arm,)

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        """The elements, in the order they were written."""
        return tuple(element for part in self.parts for element in part.elements)

    def _map(self, change: Callable[[Element], Element | None]) -> OnePort | None:
        kept = [new for part in self.parts if (new := part._map(change)) is not None]
        return self.of(kept) if kept else None

    def _write(self, sign: str) -> str:
        return sign.join(f"({p})" if isinstance(p, Group) else str(p) for p in self.parts)


class Series(Group):
    """One-ports in series, as `+` makes.

    Attributes:
        parts: The one-ports joined.

    Example:
        >>> from autosynth.catalog import R, Series
        >>> Series.of([R("R1", 30), R("R2", 60)]).impedance(0).item()
        (90+0j)
    """

    def __str__(self) -> str:
        return self._write(" + ")

    def inverse(self, z0: float) -> OnePort:
        return Parallel.of(part.inverse(z0) for part in self.parts)

    def _fraction(self, value: Callable[[Element], Any]) -> tuple[list[Any], list[Any]]:
        return _sum(part._fraction(value) for part in self.parts)


class Parallel(Group):
    """One-ports in parallel, as `|` makes.

    Attributes:
        parts: The one-ports joined.

    Example:
        >>> from autosynth.catalog import Parallel, R
        >>> Parallel.of([R("R1", 30), R("R2", 60)]).impedance(0).item()
        (20+0j)
    """

    def __str__(self) -> str:
        return self._write(" | ")

    def inverse(self, z0: float) -> OnePort:
        return Series.of(part.inverse(z0) for part in self.parts)

    def _fraction(self, value: Callable[[Element], Any]) -> tuple[list[Any], list[Any]]:
        return _sum(part._fraction(value)[::-1] for part in self.parts)[::-1]


def _sum(fractions: Iterable[tuple[list[Any], list[Any]]]) -> tuple[list[Any], list[Any]]:
    (top, bottom), *others = fractions
    for n, d in others:
        top, bottom = add(multiply(top, d), multiply(n, bottom)), multiply(bottom, d)
    return top, bottom


def number_elements(arm: OnePort, branch: int) -> OnePort:
    """The arm with the paper's names for z11 (R11, L12, …) or, as branch 2, for z21."""
    names = (f"{e.kind}{branch}{serial}" for serial, e in enumerate(arm.elements, start=1))
    return arm.renamed(lambda _: next(names))


def R(name: str, value: float = math.nan) -> Element:
    """A resistor.

    Args:
        name: Its name, such as "R11".
        value: In ohms. Leave it out in the arm of a `Network`.

    Returns:
        An `Element`, to join with `+` and `|`.

    Example:
        >>> from autosynth.catalog import R
        >>> (R("R1", 100) | R("R2", 100)).impedance(1e6).item()
        (50+0j)
    """
    return Element("R", name, value)


def L(name: str, value: float = math.nan) -> Element:
    """A coil.

    Args:
        name: Its name, such as "L12".
        value: In henries. Leave it out in the arm of a `Network`.

    Returns:
        An `Element`, to join with `+` and `|`.

    Example:
        >>> from autosynth.catalog import L
        >>> L("L1", 1e-6).impedance(1e6).imag.round(3).item()  # 2πfL
        6.283
    """
    return Element("L", name, value)


def C(name: str, value: float = math.nan) -> Element:
    """A capacitor.

    Args:
        name: Its name, such as "C12".
        value: In farads. Leave it out in the arm of a `Network`.

    Returns:
        An `Element`, to join with `+` and `|`.

    Example:
        >>> from autosynth.catalog import C
        >>> C("C1", 1e-9).impedance(1e6).imag.round(1).item()  # −1/2πfC
        -159.2
    """
    return Element("C", name, value)
