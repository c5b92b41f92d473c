"""The flattest shunt network for each count of parts.

This is a beam search that grows networks a branch at a time. A new branch starts as the one, from a
dictionary of corners and resonances, that best matches the error still left (matching pursuit), and
then every value is refitted. Growth is steered by a low power of the error, since the worst case
alone would see no gain in trapping one of two equal peaks.
"""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from autosynth.base.arrays import Complexes, Floats, Ints
from autosynth.circuit import Circuit
from autosynth.evaluate import Resistance
from autosynth.synthesis.inverse._branches import (
    ABSENT,
    AIM,
    COMMON,
    FIRST_BRANCH,
    Load,
    branches_of,
    count_parts,
    error_and_slopes,
    fit,
    to_circuit,
)

# Frequencies that are fitted, and networks that are kept for each count of parts.
_POINTS = 120
_BEAM = 4
# Of the norm. Raising it by steps nears minimax, as in Pólya's algorithm.
_GROWING_POWER, _FINISHING_POWERS = 3, (8, 32, 128)
# The dictionary: so many frequencies by octaves, about as many from the samples, and these Qs.
_CORNERS = 28
_QUALITY_FACTORS = (0.25, 0.8, 2.5, 8, 25)
# A part this many times more or less than the resistance, all over the band, does nothing.
_REACH = 1e4
# A second branch is tried only if its effect has a cosine under this with that of the first.
_ALIKE = 0.7


def inverse_networks(wanted: Resistance, most_parts: int) -> Iterator[list[Circuit]]:
    """For one ideal part, then two and so on: the best few networks."""
    resistance_ohm = wanted.range_ohm
    fitted = _critical_samples(wanted.frequency_hz, wanted.load_siemens * resistance_ohm[0])
    omega = 2 * np.pi * wanted.frequency_hz[fitted]
    omega[0] = max(omega[0], omega[1] / _REACH)
    load = Load(
        wanted.load_siemens[fitted],
        np.array([np.ones_like(omega), 1j * omega, 1 / (1j * omega)]),
        *_bounds(omega, resistance_ohm, wanted.spec.part_range, branches=(most_parts + 1) // 2),
    )
    dictionaries = _dictionaries(omega)

    # Two roots: with the common resistor, and without.
    beams = [np.full((2, len(load.least)), ABSENT)]
    beams[0][:, AIM] = beams[0][1, COMMON] = np.log(resistance_ohm[0])
    for count in range(1, most_parts + 1):
        trials = [
            child
            for parent in np.concatenate(beams)
            for child in _children(parent, count - count_parts(parent), dictionaries, load)
        ]
        with np.errstate(all="ignore"):
            rows, norm = fit(np.array(trials), load, power=_GROWING_POWER, steps=40)
            beams.append(rows[_distinct_best(rows, norm)])
            rows = beams[-1]
            for power in _FINISHING_POWERS:
                rows, norm = fit(rows, load, power=power, steps=25)
        yield [to_circuit(row) for row in rows[np.argsort(norm)]]


def _critical_samples(frequency_hz: Floats, admittance: Complexes) -> Ints:
    """Samples spread evenly, half by octaves and half by how far the reflection moves."""
    if len(frequency_hz) <= _POINTS:
        return np.arange(len(frequency_hz))
    octaves = np.diff(np.log2(frequency_hz + frequency_hz[1]))
    moves = np.abs(np.diff(1 / (1 + admittance))) + 1e-12
    distance = np.cumsum([0, *(octaves / octaves.sum() + moves / moves.sum())])
    return np.unique(np.searchsorted(distance, np.linspace(0, distance[-1], _POINTS)))


def _bounds(
    omega: Floats,
    resistance_ohm: tuple[float, float],
    ranges: Mapping[str, tuple[float, float]],
    branches: int,
) -> tuple[Floats, Floats]:
    ohms = resistance_ohm[0] * np.array([1 / _REACH, _REACH])
    useful = {"R": ohms, "L": ohms / omega[[-1, 0]], "C": 1 / (ohms[::-1] * omega[[-1, 0]])}
    r, coil, c = (np.clip(useful[kind], *ranges.get(kind, (0, np.inf))) for kind in "RLC")
    least, most = np.log([resistance_ohm, r, *[r, coil, 1 / c[::-1]] * branches]).T
    return least, most


def _dictionaries(omega: Floats) -> list[Floats]:
    """For each choice of parts for a branch, rows of their values at a level of one ohm."""
    corners = np.geomspace(omega[0] / 3, omega[-1] * 3, _CORNERS)
    corners = np.union1d(corners, omega[:: len(omega) // _CORNERS + 1])
    dictionaries = []
    for used in product((True, False), repeat=3):
        sharpness = _QUALITY_FACTORS if all(used) else (1.0,)
        rows = np.log([(1, q / corner, q * corner) for corner in corners for q in sharpness])
        if any(used):
            dictionaries.append(np.where(used, rows if sum(used) > 1 else rows[:1], ABSENT))
    return dictionaries


def _children(
    parent: Floats, more: int, dictionaries: list[Floats], load: Load
) -> Iterator[Floats]:
    """The parent with `more` parts: as a new branch, or as one part put into a branch."""
    used = int(np.isfinite(branches_of(parent)).any(axis=1).sum())
    for dictionary in dictionaries if used < len(branches_of(parent)) else ():
        if np.isfinite(dictionary[0]).sum() == more:
            for branch in _best_matches(parent, dictionary, load):
                child = parent.copy()
                branches_of(child)[used] = branch
                yield child
    if more != 1 or not used:
        return
    for number, slot in zip(*np.nonzero(np.isinf(branches_of(parent)[:used])), strict=True):
        # Small enough that it only just shows, where the branch conducts most.
        ohms = np.abs(np.exp(branches_of(parent)[number]) @ load.unit_ohms)
        child = parent.copy()
        child[FIRST_BRANCH + 3 * number + slot] = np.log(
            0.3 * (ohms / np.abs(load.unit_ohms[slot])).min()
        )
        yield child


def _best_matches(parent: Floats, dictionary: Floats, load: Load) -> Floats:
    """The two branches, well apart and each at its best level, that promise the most."""
    error, _, by_branch = (x[0] for x in error_and_slopes(parent[None], load))
    effects = by_branch / (np.exp(dictionary) @ load.unit_ohms)
    overlap, size = -(effects @ error.conj()).real, np.linalg.norm(effects, axis=1)
    score = overlap / size
    first = int(score.argmax())
    unlike = np.abs(effects @ effects[first].conj()) < _ALIKE * size * size[first]
    chosen = [first, *np.flatnonzero(unlike)[np.argsort(-score[unlike])][:1]]
    # One that promises nothing still gets a try, since the other parts may make room for it.
    level = np.maximum(overlap, 0.1 * size * np.linalg.norm(error) + 1e-12) / size**2
    return np.asarray(dictionary[chosen] - np.log(level[chosen, None]))


def _distinct_best(rows: Floats, norm: Floats) -> list[int]:
    """The best few wirings, from both roots alike so that neither dies out early."""
    best: dict[bool, dict[bytes, int]] = {}
    for index in np.argsort(norm, kind="stable").tolist():
        wiring = np.sort(np.isfinite(branches_of(rows[index])) @ [1, 2, 4]).tobytes()
        best.setdefault(bool(rows[index, COMMON] > ABSENT), {}).setdefault(wiring, index)
    return [index for wirings in best.values() for index in [*wirings.values()][: _BEAM // 2]]
