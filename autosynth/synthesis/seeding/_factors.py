"""Seeds from a whole all-pass's polynomial, factored into sections (2.84)."""

from collections.abc import Sequence

import numpy as np

from autosynth.base.arrays import Complexes
from autosynth.catalog import NETWORKS
from autosynth.synthesis._tandem import EMPTY, Tandem, start_from
from autosynth.synthesis.seeding._all_pass import phase_polynomials, with_constant_delay
from autosynth.synthesis.seeding._seeds import EQUATIONS, Seeder
from autosynth.synthesis.structures._template import Template

# Sets of points that are solved, and the most seeds that are kept from them.
_TRIES, _ALL_PASS_UNITS = 256, 12


def all_pass_units(seeder: Seeder, order: int, numbers: Sequence[int]) -> list[Tandem]:
    """Method 2 for the whole all-pass at once, as for Networks 16 and 17; then split up."""
    first, second = (seeder.fitter.number(Template.whole(NETWORKS[n])) for n in ("13", "14"))
    if second not in numbers or (order % 2 and first not in numbers):
        return []
    need = seeder.need([EMPTY], phase=True)
    owner = np.zeros(_TRIES, dtype=int)
    places, levels = seeder.choices(need, owner, order)
    omega, lacking = need.at(owner, places)
    polynomials = phase_polynomials(omega, with_constant_delay(omega, lacking, levels))
    seeds = []
    for k in np.flatnonzero((polynomials > 0).all(axis=1))[: 2 * _ALL_PASS_UNITS]:
        roots = np.roots(polynomials[k, ::-1]).astype(complex)
        if roots.real.max() < 0:
            factors = [np.poly(group).real[::-1] for group in _in_pairs(roots)]
            # A factor 1 + g1·s + g2·s² is the lattice with L11 = 2·g1 and C12 = g2/L11.
            sections = [
                (first if g.size == 2 else second, np.log([2 * g[1] / g[0], *(g[2:] / (2 * g[1]))]))
                for g in factors
            ]
            seeds.append(start_from(sections, EQUATIONS, omega[k].tolist()))
    return seeds[:_ALL_PASS_UNITS]


def _in_pairs(roots: Complexes) -> list[Complexes]:
    """Conjugate pairs, and then the real roots two by two, each by rising size."""
    roots = roots[np.argsort(np.abs(roots))]
    real = np.abs(roots.imag) <= 1e-9 * np.abs(roots)
    pairs = [np.array([root, root.conjugate()]) for root in roots[~real & (roots.imag > 0)]]
    return pairs + [roots[real][k : k + 2] for k in range(0, real.sum(), 2)]
