"""Polynomials in f², held as values, since coefficients fail on a band of many decades.

Each is held by the logarithm of its value at every point, and the next is sought in a Lagrange
basis relative to it. With nodes at weighted Leja points, that basis stays well conditioned.
"""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats, Ints


@dataclass(frozen=True, eq=False)
class Polynomial:
    """A polynomial that is positive at every point of `x`."""

    x: Floats
    log: Floats
    degree: int

    def raise_degree(self) -> "Polynomial":
        middle = np.median(self.x)
        return Polynomial(self.x, self.log + np.log(self.x + middle), self.degree + 1)

    def times(self, ratio: Floats) -> "Polynomial":
        """The polynomial that is this combination of `basis`."""
        return Polynomial(self.x, self.log + np.log(ratio), self.degree)

    def smooth(self) -> "Polynomial":
        """One of about the same size without notches: every root is turned to the negative axis."""
        corners = np.clip(np.abs(self.roots()), self.x[1], self.x[-1])
        log = np.log(self.x[:, None] + corners).sum(axis=1)
        return Polynomial(self.x, log + np.median(self.log - log), self.degree)

    def nodes(self) -> Ints:
        """Weighted Leja points: where values best determine a polynomial of about this size."""
        score = self.degree * np.log1p(self.x) - self.log
        nodes = []
        with np.errstate(divide="ignore"):
            for _ in range(self.degree + 1):
                nodes.append(int(score.argmax()))
                score = score + np.log(np.abs(self.x - self.x[nodes[-1]])) - np.log1p(self.x)
        return np.array(nodes)

    def basis(self) -> Floats:
        """Lagrange's polynomials on `nodes`, one a column, each relative to this polynomial.

        Every entry is a plain product, so it is accurate however many decades the band spans.
        """
        nodes = self.nodes()
        own = np.arange(nodes.size)
        gap = self.x[:, None] - self.x[nodes]
        gap[nodes, own] = 1.0
        sign, log = np.sign(gap), np.log(np.abs(gap))
        sign *= sign.prod(axis=1, keepdims=True)
        log = (log.sum(axis=1) - self.log)[:, None] - log
        sign[nodes] *= np.eye(nodes.size)
        basis: Floats = sign * sign[nodes, own] * np.exp(log - log[nodes, own])
        return basis

    def roots(self) -> Complexes:
        """By Aberth's iteration, which keeps small roots accurate beside huge ones."""
        nodes = np.sort(self.nodes())
        z = self.x[nodes]
        gap = z[:, None] - z + np.eye(z.size)
        log = self.log[nodes] - np.log(np.abs(gap)).sum(axis=1)
        weight = np.sign(gap).prod(axis=1) * np.exp(log - log.max())
        guess = np.sqrt(z[1:] * np.maximum(z[:-1], 1e-2 * z[1:]))
        roots: Complexes = guess * np.exp(1j * np.linspace(1, 5, self.degree))
        with np.errstate(all="ignore"):
            for _ in range(200):
                pull = 1 / (roots[:, None] - z)
                apart = roots[:, None] - roots + np.eye(self.degree)
                slope = pull.sum(axis=1) - (pull**2 @ weight) / (pull @ weight)
                step = np.nan_to_num(1 / (slope - (1 / apart).sum(axis=1) + 1), posinf=0, neginf=0)
                roots = roots - step
                if np.all(np.abs(step) <= 1e-12 * np.abs(roots)):
                    break
        real = np.abs(roots.imag) <= 1e-7 * np.abs(roots)
        return np.sort(np.where(real, roots.real, roots))
