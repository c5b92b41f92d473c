"""The linear equations of section 2.7, written as Appendix IV prints them.

With e^Γ = g/h (20), the loss fixes |g|² and |h|². Stability then fixes g, but each coefficient
of h is a square root that may take either sign. Those choices are the paper's solution branches.

Arrays of points have the points on their first axis and a batch on their second.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any, TypeAlias

import numpy as np

from .._algebra.polynomials import Floats, Polynomial, powers
from .._errors import CatalogError

Factors: TypeAlias = tuple[list[Any], list[Any]]


@dataclass(frozen=True)
class SolutionBranch:
    """One of a network's solutions for a given loss curve.

    Attributes:
        label: The paper's, with p for a prime.
        signs: Those of the coefficients of h in e^Γ = g/h, lowest power first. All "+" is minimum
            phase, and all "-" the same inverted.
        when: A test of g and h, to tell apart labels that share their signs.

    Example:
        >>> from autosynth.catalog import NETWORKS, SolutionBranch
        >>> NETWORKS["1b"].branches == (SolutionBranch("1", "++"), SolutionBranch("1p", "-+"))
        True
    """

    label: str
    signs: str
    when: Callable[[Polynomial, Polynomial], bool] | None = None


@dataclass(frozen=True)
class Equation(ABC):
    """A network's response as a ratio of polynomials in f, in hertz.

    Attributes:
        ratio: As in "(P0 + f^2) / (Q0 + f^2)".
        physical: When the elements are positive, as text for messages.
    """

    ratio: str
    physical: str = ""

    @abstractmethod
    def __str__(self) -> str:
        """The function of frequency, its linear equation and its condition, a line each."""

    def _write(self, definition: str, symbol: str) -> str:
        top, bottom = (side.strip() for side in self.ratio.split("/"))
        right = symbol if bottom == "1" else f"{symbol} {bottom}"
        lines = [f"{definition} = {self.ratio}", f"Linear equation: {top.strip('()')} = {right}"]
        return "\n".join(lines + [f"Physical if {self.physical}"] * bool(self.physical))

    @cached_property
    def terms(self) -> list[tuple[int, int, float, list[str]]]:
        """Each term's side (0 for the numerator), power of f, sign and symbols."""
        sides = self.ratio.replace("(", "").replace(")", "").split("/")
        terms = []
        for side, text in enumerate(sides):
            for sign, term in re.findall(r"([+-]?)\s*([^+\-\s][^+-]*)", text):
                parsed = re.fullmatch(r"((?:\s*(?:1|[A-Za-eg-z]\w*))*)\s*(f(?:\^(\d+))?)?\s*", term)
                if parsed is None or len(sides) != 2:
                    raise CatalogError(
                        f"Cannot read {self.ratio!r}. Write it like '(P0 + f^2) / (Q0 + Q2 f^2)'."
                    )
                power = int(parsed[3] or 1) if parsed[2] else 0
                symbols = [symbol for symbol in parsed[1].split() if symbol != "1"]
                terms.append((side, power, -1.0 if sign == "-" else 1.0, symbols))
        return terms

    @property
    def degree(self) -> int:
        """The highest power of f."""
        return max(power for _, power, _, _ in self.terms)

    def through(self, f: Floats, value: Floats, known: Mapping[str, Any]) -> dict[str, Any]:
        """The coefficients for which the ratio takes each `value` at its `f`: equation (23).

        Those that are `known`, by name, are not solved for.
        """
        step = 1 if any(power % 2 for _, power, _, _ in self.terms) else 2
        basis = powers(f**step, self.degree // step)
        columns: dict[str, Any] = {}
        for side, power, sign, symbols in self.terms:
            column = basis[power // step] * (-sign * value if side else sign)
            for symbol in known.keys() & symbols:
                column = column * known[symbol]
            unknown = next((symbol for symbol in symbols if symbol not in known), "1")
            columns[unknown] = columns[unknown] + column if unknown in columns else column
        solution = dict(zip(columns, null_vector(list(columns.values())), strict=True))
        unit = solution.pop("1")
        return {**known, **{name: x / unit for name, x in solution.items()}}

    def polynomials(self, coefficients: Mapping[str, Any]) -> Factors:
        """The numerator and denominator in f, lowest power first, given `coefficients` by name."""
        sides: Factors = ([0.0] * (self.degree + 1), [0.0] * (self.degree + 1))
        for side, power, sign, symbols in self.terms:
            term = np.float64(sign)
            for symbol in symbols:
                term = term * coefficients[symbol]
            sides[side][power] = term
        return sides


@dataclass(frozen=True)
class PhaseEquation(Equation):
    """H = tan(B/2) of an all-pass network, equation (22)."""

    def __str__(self) -> str:
        return self._write("H = tan(B/2)", "H")


@dataclass(frozen=True)
class LossEquation(Equation):
    """F = e^2A as a ratio of even polynomials of degree 2 or 4 in f: equation (21).

    Attributes:
        ratio: With one unknown for each element, as in "(P0 + f^2) / (Q0 + f^2)".
        physical: When the elements are positive, as text for messages.
        anchor_hz: 0 or inf, if the first point is the loss at that frequency. F0 is then its F.

    Example:
        >>> from autosynth.catalog import LossEquation
        >>> print(LossEquation("(P0 + f^2) / (Q0 + f^2)"))
        F = e^2A = (P0 + f^2) / (Q0 + f^2)
        Linear equation: P0 + f^2 = F (Q0 + f^2)
    """

    anchor_hz: float | None = None

    def __str__(self) -> str:
        return self._write("F = e^2A", "F")

    def coefficients(self, f: Floats, loss_np: Floats) -> dict[str, Any]:
        """The attenuation coefficients, by name, that give `loss_np` at each `f` in hertz."""
        F = np.exp(2 * loss_np)
        if self.anchor_hz is None:
            return self.through(f, F, {})
        return self.through(f[1:], F[1:], {"F0": F[0]})

    def factors(self, coefficients: Mapping[str, Any], signs: str) -> Factors:
        """g and h in s = iω for these `coefficients` and a branch's `signs`; NaN if not real."""
        P, Q = self.polynomials(coefficients)
        return _square_root(P[::2], "+" * len(signs)), _square_root(Q[::2], signs)


@dataclass(frozen=True)
class ReactanceEquation(LossEquation):
    """The reactance y = x/2R of an arm that is x in parallel with 2R/m (Networks 11 and 12)."""

    def __str__(self) -> str:
        loss = "F = e^2A = (1 + (1 + m)^2 y^2) / (1 + (1 - m)^2 y^2)"
        return f"{loss}, with m = coth(A/2) at the greatest loss\n{self._write('y', 'y')}"

    def coefficients(self, f: Floats, loss_np: Floats) -> dict[str, Any]:
        """The coefficients, with a leading axis for the ways to choose the signs of y."""
        m, F = 1 / np.tanh(loss_np[0] / 2), np.exp(2 * loss_np[1:])
        size = np.sqrt((F - 1) / ((1 + m) ** 2 - (1 - m) ** 2 * F))
        # Changing every sign changes the coefficients' signs alone, so half the choices suffice.
        choices = np.array([(1.0, *s) for s in product((1.0, -1.0), repeat=len(size) - 1)])
        y = choices.T[:, :, None] * size[:, None]
        found = self.through(f[1:, None], y, {})
        # The odd polynomial's lowest coefficient is positive in any physical network.
        odd = [symbols[0] for _, power, _, symbols in self.terms if power % 2]
        sign = np.sign(found[odd[0]])
        return found | {name: sign * found[name] for name in odd} | {"m": m}

    def factors(self, coefficients: Mapping[str, Any], signs: str) -> Factors:
        # iy = N/D in p = if, so that z11/2R = N/(D + mN).
        top, bottom = self.polynomials(coefficients)
        m, sign = coefficients["m"], 1.0 if bottom[0] else -1.0
        g, h = [], []
        for k, (n, d) in enumerate(zip(top, bottom, strict=True)):
            to_s = (-1) ** (k // 2) / (2 * np.pi) ** k
            if (k % 2 == 1) == (sign > 0):
                g.append(sign * to_s * (m + 1) * n)
                h.append(sign * to_s * _SIGN[signs[k]] * (m - 1) * n)
            else:
                g.append(to_s * d)
                h.append(to_s * _SIGN[signs[k]] * d)
        return g, h


_SIGN = {"+": 1.0, "-": -1.0}


def _square_root(even: Polynomial, signs: str) -> list[Any]:
    """The polynomial in s with these signs whose squared magnitude is `even`, in f²."""
    low, high = _SIGN[signs[0]] * np.sqrt(even[0]), _SIGN[signs[-1]] * np.sqrt(even[-1])
    middle = [_SIGN[signs[1]] * np.sqrt(even[1] + 2 * low * high)] if len(even) == 3 else []
    return [x / (2 * np.pi) ** k for k, x in enumerate([low, *middle, high])]


def null_vector(columns: Sequence[Any]) -> list[Any]:
    """x with Σ columns[j]·x[j] = 0, for n + 1 columns of n rows, by Cramer's rule.

    Unlike LAPACK it passes over the singular members of a batch, and for n ≤ 4 it is quicker.
    """
    every = range(len(columns))
    minors: dict[tuple[int, ...], Any] = {(j,): columns[j][0] for j in every}
    for row in range(1, len(columns) - 1):
        smaller, minors = minors, {}
        for chosen in combinations(every, row + 1):
            minor = columns[chosen[0]][row] * smaller[chosen[1:]]
            for k in range(1, row + 1):
                term = columns[chosen[k]][row] * smaller[chosen[:k] + chosen[k + 1 :]]
                minor = minor - term if k % 2 else minor + term
            minors[chosen] = minor
    return [(-1) ** j * minors[tuple(k for k in every if k != j)] for j in every]
