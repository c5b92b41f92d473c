"""Shunt networks as rows of numbers, and the fit of many of them at once.

A load R + z looks like R with the network R + R²/z across it. When z is a chain of parallel
resonant circuits, as a loudspeaker's is, its inverse is a set of series R-L-C branches side by
side. So every network here is such a set, with any of the parts left out, behind a common resistor
that may be left out too; without it, it is the builder's R-C with a trap for each resonance.

Having one shape, all the trials of a round are fitted together, by Levenberg and Marquardt's method
on a p-norm of ln(Z/R). That error is nearly Z/R − 1 when small, and stays tame at a resonance.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add, or_

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.catalog import Branch, Element, OnePort, R, Section
from autosynth.circuit import Circuit
from autosynth.parts import KINDS

# A row holds logarithms: of the resistance aimed at, of the common resistor, and then of each
# branch's ohms, henries and inverse farads. A part that is left out is −∞, and so a short.
AIM, COMMON, FIRST_BRANCH = 0, 1, 2
ABSENT = -np.inf
# In logarithms.
_LONGEST_STEP = 1.5
# A row is left alone once a step changes its norm by less than this share.
_SETTLED = 2e-4


@dataclass(frozen=True, eq=False)
class Load:
    """What the network is to correct, at the frequencies that are fitted."""

    siemens: Complexes
    unit_ohms: Complexes
    """The impedance of one ohm, one henry and one inverse farad, of shape (3, frequencies)."""
    least: Floats
    most: Floats
    """The bounds on each entry of a row."""


def count_parts(row: Floats) -> int:
    return int(np.isfinite(row[COMMON:]).sum())


def branches_of(rows: Floats) -> Floats:
    """A view of shape (..., branches, 3)."""
    return rows[..., FIRST_BRANCH:].reshape(*rows.shape[:-1], -1, 3)


def to_circuit(row: Floats) -> Circuit:
    """The network of one row, with its branches in the order of the frequencies they act at."""
    chains = [
        reduce(
            add,
            (
                Element(kind, f"{kind}{number}", float(np.exp(-x if kind == "C" else x)))
                for kind, x in zip(KINDS, branch, strict=True)
                if x > ABSENT
            ),
        )
        for number, branch in enumerate(sorted(branches_of(row), key=_place), 1)
        if branch.max() > ABSENT
    ]
    arm: OnePort = reduce(or_, chains)
    if row[COMMON] > ABSENT:
        arm = R("R0", float(np.exp(row[COMMON]))) + arm
    return Circuit.of([Section("shunt", (Branch("i", "g", arm),), (), float(np.exp(row[AIM])))])


def _place(branch: Floats) -> float:
    """Rises with a branch's resonance; one with no capacitor is first, and with no coil last."""
    _, coil, capacitor = branch.tolist()
    return float(capacitor - coil) if coil > ABSENT else np.inf


def error_and_slopes(rows: Floats, load: Load) -> tuple[Complexes, Complexes, Complexes]:
    """ln(Z/R), its slope by each entry of its row, and its slope by one more branch's siemens."""
    values = np.exp(rows)
    parts = branches_of(values)[..., None] * load.unit_ohms
    ohms = parts.sum(axis=2)
    siemens = np.divide(1, ohms, out=np.zeros_like(ohms), where=ohms != 0)
    together, common = siemens.sum(axis=1), values[:, COMMON, None]
    share = 1 / (1 + common * together)
    total = load.siemens + together * share
    by_branch = -share * share / total
    slopes = np.empty((*rows.shape, total.shape[1]), dtype=complex)
    slopes[:, AIM] = -1
    slopes[:, COMMON] = -by_branch * common * together * together
    by_ohms = -by_branch[:, None] * siemens * siemens
    slopes[:, FIRST_BRANCH:] = (parts * by_ohms[:, :, None]).reshape(len(rows), -1, total.shape[1])
    return -np.log(values[:, AIM, None] * total), slopes, by_branch


def fit(rows: Floats, load: Load, *, power: float, steps: int) -> tuple[Floats, Floats]:
    """Each row moved to its nearest optimum, and the norm of its error there."""
    present = np.isfinite(rows)
    rows = np.where(present, np.clip(rows, load.least, load.most), ABSENT)
    norm, gradient, curvature = _linearize(rows, load, power)
    damping, live = np.full(len(rows), 1e-2), np.arange(len(rows))
    for _ in range(steps):
        x, downhill = rows[live], -gradient[live]
        held = ((x <= load.least) & (downhill < 0)) | ((x >= load.most) & (downhill > 0))
        free = present[live] & ~held & (load.least < load.most)
        system = curvature[live] * free[:, None] * free[..., None]
        system += (damping[live] * norm[live] + 1e-12)[:, None, None] * np.eye(x.shape[1])
        step = np.linalg.solve(system, (downhill * free)[..., None])[..., 0]
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        trial = np.where(free, np.clip(x + step, load.least, load.most), x)
        found = _linearize(trial, load, power)
        gain = 1 - found[0] / norm[live]
        better = gain > 0
        for kept, new in zip((rows, norm, gradient, curvature), (trial, *found), strict=True):
            kept[live[better]] = new[better]
        damping[live] *= np.where(better, 0.25, 8)
        live = live[~(np.abs(gain) < _SETTLED) & (norm[live] > 1e-12)]
        if not live.size:
            break
    return rows, norm


def _linearize(rows: Floats, load: Load, power: float) -> tuple[Floats, Floats, Floats]:
    """The p-norm of each row's error, and the two sides of its Gauss-Newton equations."""
    error, slopes, _ = error_and_slopes(rows, load)
    size = np.abs(error) + 1e-150
    worst = size.max(axis=1, keepdims=True)
    weight = (size / worst) ** (power - 2)
    norm = worst[:, 0] * (weight * (size / worst) ** 2).mean(axis=1) ** (1 / power)
    root = np.sqrt(weight / weight.sum(axis=1, keepdims=True))
    # |e|ᵖ curves p − 1 times as sharply along the error as across it.
    turned = slopes * (root * error.conj() / size)[:, None]
    along, across = np.ascontiguousarray(turned.real), np.ascontiguousarray(turned.imag)
    curvature = (power - 1) * along @ along.swapaxes(1, 2) + across @ across.swapaxes(1, 2)
    return np.nan_to_num(norm, nan=np.inf), (along @ (root * size)[..., None])[..., 0], curvature
