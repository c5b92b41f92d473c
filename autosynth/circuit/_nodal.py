"""Nodal analysis by star-mesh elimination, planned once for a topology and run compiled.

Eliminating a node joins each two of its neighbours by y1·y2/Σy. No diagonal is ever formed, so a
near short never swamps its neighbours as it does in a nodal matrix, and values of any spread keep
their precision. Nodes go from the source onwards, which gives each Σy a resistive part.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from autosynth.base.arrays import Complexes, Floats, Ints
from autosynth.base.compiling import compiled
from autosynth.catalog import CatalogError, Coupling
from autosynth.circuit._netlist import Part

_R, _L, _C = 0, 1, 2
_BLOCK = 64
# 0 Hz is taken as a limit, at a speed (rad/s) that no real part can tell from it.
_SLOWEST = 1e-20
# So is infinity, at this many times the fastest corner; beyond it unity coupling loses digits.
_BEYOND = 1e7
# Turns a series resonance that cancels to the last bit into a short, not a division by zero.
_LEAK = 1e-70
_WIRE_OHMS = 1e-30
_TERMINALS = ("source", "source return", "load", "load return")

Edge = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A circuit between resistors `z0`, ready to be analysed with any values."""

    values: Floats
    """Those of the parts, then the coefficient of each coupling."""
    kinds: Ints
    slots: Ints
    program: Ints
    pairs: tuple[tuple[int, int, int], ...]
    """For each coupling, its two coils and +1 if they aid in series, else −1."""
    z0: float

    @classmethod
    def of(
        cls, parts: Sequence[Part], couplings: Sequence[Coupling], pins: Sequence[str], z0: float
    ) -> "Mesh":
        edges = [(part.a, part.b) for part in parts]
        place = {part.name: index for index, part in enumerate(parts)}
        pairs = []
        # Two coupled coils with a common node are a T of three, which holds even at k = 1.
        for coupling in couplings:
            first, second = place[coupling.first], place[coupling.second]
            taps = set(edges[first]) & set(edges[second])
            if len(taps) != 1:
                raise CatalogError(
                    f"Coupled coils {coupling.first} and {coupling.second} must meet at one node."
                )
            tap, star = taps.pop(), f"star {first}"
            pairs.append(
                (first, second, -1 if (tap == edges[first][0]) == (tap == edges[second][0]) else 1)
            )
            for coil in (first, second):
                a, b = edges[coil]
                edges[coil] = (star, b) if a == tap else (a, star)
            edges.append((star, tap))

        balanced = len(pins) == 4
        returns = (
            {pins[1]: "source return", pins[3]: "load return"}
            if balanced
            else {pins[2]: "source return"}
        )
        edges = [(returns.get(a, a), returns.get(b, b)) for a, b in edges]
        edges += [("source", pins[0]), ("load", pins[2 if balanced else 1])]
        if not balanced:
            edges.append(("source return", "load return"))
        kinds = ["RLC".index(part.kind) for part in parts] + [_L] * len(couplings)
        kinds += [_R] * (len(edges) - len(kinds))
        values = [part.value for part in parts] + [coupling.k for coupling in couplings]
        return cls(np.array(values), np.array(kinds), *_plan(tuple(edges)), tuple(pairs), z0)

    def waves(self, values: Floats, frequency_hz: Floats) -> Complexes:
        """S11, S21 and S22, of shape (3, trials, frequencies), for each row of `values`."""
        trials, count = values.shape
        table = np.empty((trials, self.kinds.size))
        table[:, :count] = values
        table[:, count:] = (self.z0, self.z0, _WIRE_OHMS)[: self.kinds.size - count]
        for stem, (first, second, sign) in enumerate(self.pairs, count - len(self.pairs)):
            mutual = sign * values[:, stem] * np.sqrt(values[:, first] * values[:, second])
            table[:, [first, second]] += mutual[:, None]
            table[:, stem] = -mutual
        table[table == 0] = _WIRE_OHMS
        admittance = self.z0 * np.where(self.kinds == _C, table, 1 / table)
        omega = np.where(frequency_hz == 0, _SLOWEST, 2 * np.pi * frequency_hz)
        if np.isinf(omega).any():
            corners = np.where(self.kinds == _C, 1 / admittance, admittance)[:, self.kinds != _R]
            omega[np.isinf(omega)] = _BEYOND * corners.max(initial=1.0)
        waves = np.empty((3, trials, omega.size), dtype=complex)
        _analyse(admittance, self.kinds, self.slots, self.program, omega, waves)
        return waves


@lru_cache(maxsize=512)
def _plan(edges: tuple[Edge, ...]) -> tuple[Ints, Ints]:
    """The slot of each edge's admittance, and the program that leaves only the terminals.

    The program is the number of slots and then, for each node, its degree, the slots of its star
    and the slots of the mesh that replaces it. The first six slots join the terminals.
    """
    slots: dict[frozenset[str], int] = {}
    neighbours: defaultdict[str, dict[str, int]] = defaultdict(dict)

    def join(a: str, b: str) -> int:
        slot = neighbours[a][b] = neighbours[b][a] = slots.setdefault(frozenset((a, b)), len(slots))
        return slot

    def urgency(node: str) -> tuple[int, int]:
        near = neighbours[node]
        return 0 if len(near) <= 2 else 1 if "source" in near else 2, len(near)

    for a, b in combinations(_TERMINALS, 2):
        join(a, b)
    loaded = [join(a, b) for a, b in edges]
    inner = [node for node in neighbours if node not in _TERMINALS]
    program = []
    while inner:
        node = min(inner, key=urgency)
        inner.remove(node)
        star = neighbours.pop(node)
        for other in star:
            del neighbours[other][node]
        program += [len(star), *star.values(), *(join(a, b) for a, b in combinations(star, 2))]
    return np.array(loaded), np.array([len(slots), *program])


@compiled
def _reciprocal(z: complex) -> complex:
    # Unlike complex division this has no branch, so loops over it vectorise.
    real = z.real + _LEAK
    scale = 1 / (real * real + z.imag * z.imag)
    return complex(real * scale, -z.imag * scale)


@compiled
def _analyse(
    admittance: Floats, kinds: Ints, slots: Ints, program: Ints, omega: Floats, waves: Complexes
) -> None:
    size = program[0]
    real, imag, terms = np.empty((size, _BLOCK)), np.empty((size, _BLOCK)), np.empty((size, 3))
    scratch, speed, slowness = np.empty((4, _BLOCK)), np.empty(_BLOCK), np.empty(_BLOCK)
    for start in range(0, omega.size, _BLOCK):
        width = min(_BLOCK, omega.size - start)
        # Whole vectors are quicker than a ragged end, so the last frequency is repeated.
        lanes = min(_BLOCK, (width + 15) // 16 * 16)
        for f in range(lanes):
            speed[f] = omega[start + min(f, width - 1)]
            slowness[f] = 1 / speed[f]
        for trial in range(admittance.shape[0]):
            for slot in range(size):
                terms[slot, _R] = terms[slot, _L] = terms[slot, _C] = 0.0
            for edge in range(slots.size):
                terms[slots[edge], kinds[edge]] += admittance[trial, edge]
            for slot in range(size):
                g, gamma, c = terms[slot, _R], terms[slot, _L], terms[slot, _C]
                for f in range(lanes):
                    real[slot, f] = g
                    imag[slot, f] = c * speed[f] - gamma * slowness[f]
            _eliminate(program, real, imag, scratch, lanes)
            for f in range(width):
                # a, j are the source's terminals and b, p the load's. The ports float, so the
                # voltage between them is eliminated too; then S = 1 − 2Y.
                aj, ab = complex(real[0, f], imag[0, f]), complex(real[1, f], imag[1, f])
                ap, jb = complex(real[2, f], imag[2, f]), complex(real[3, f], imag[3, f])
                jp, bp = complex(real[4, f], imag[4, f]), complex(real[5, f], imag[5, f])
                across = _reciprocal(ab + ap + jb + jp)
                waves[0, trial, start + f] = 1 - 2 * (aj + (ab + ap) * (jb + jp) * across)
                waves[1, trial, start + f] = 2 * (ab * jp - ap * jb) * across
                waves[2, trial, start + f] = 1 - 2 * (bp + (ab + jb) * (ap + jp) * across)


@compiled
def _eliminate(program: Ints, real: Floats, imag: Floats, scratch: Floats, lanes: int) -> None:
    sum_real, sum_imag, share_real, share_imag = scratch[0], scratch[1], scratch[2], scratch[3]
    at = 1
    while at < program.size:
        degree, star = program[at], at + 1
        at = star + degree
        for f in range(lanes):
            sum_real[f] = sum_imag[f] = 0.0
        for arm in range(degree):
            slot = program[star + arm]
            for f in range(lanes):
                sum_real[f] += real[slot, f]
                sum_imag[f] += imag[slot, f]
        for f in range(lanes):
            z = _reciprocal(complex(sum_real[f], sum_imag[f]))
            sum_real[f], sum_imag[f] = z.real, z.imag
        for arm in range(degree - 1):
            slot = program[star + arm]
            for f in range(lanes):
                z = complex(real[slot, f], imag[slot, f]) * complex(sum_real[f], sum_imag[f])
                share_real[f], share_imag[f] = z.real, z.imag
            for other in range(arm + 1, degree):
                slot, mesh = program[star + other], program[at]
                at += 1
                for f in range(lanes):
                    z = complex(real[slot, f], imag[slot, f])
                    z *= complex(share_real[f], share_imag[f])
                    real[mesh, f] += z.real
                    imag[mesh, f] += z.imag
