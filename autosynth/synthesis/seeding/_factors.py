"""Seeds from a whole tandem's rational function, factored into sections (2.84)."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.catalog import NETWORKS
from autosynth.synthesis._tandem import EMPTY, Tandem, started
from autosynth.synthesis.seeding._all_pass import phase_polynomials, with_constant_delay
from autosynth.synthesis.seeding._need import Need
from autosynth.synthesis.seeding._seeds import EQUATIONS, Seeder, solved
from autosynth.synthesis.structures._template import Template

_TRIES = 64
_COMBINATIONS = 12
_ALL_PASS_UNITS = 12


def all_pass_units(seeder: Seeder, order: int, numbers: Sequence[int]) -> list[Tandem]:
    """Method 2 for the whole all-pass at once, as for Networks 16 and 17; then split up."""
    first, second = (seeder.fitter.number(Template.whole(NETWORKS[n])) for n in ("13", "14"))
    if second not in numbers or (order % 2 and first not in numbers):
        return []
    need = seeder.need([EMPTY], phase=True)
    owner = np.zeros(_TRIES * 4, dtype=int)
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
            seeds.append(started(sections, EQUATIONS, omega[k].tolist()))
    return seeds[:_ALL_PASS_UNITS]


def factored(
    seeder: Seeder, p_roots: Complexes, q_roots: Complexes, numbers: Sequence[int]
) -> list[Tandem]:
    """Tandems near the loss P/Q, whose roots are in ω²: a section for each pair of factors."""
    omega = seeder.need([EMPTY], phase=False).omega
    options = []
    for poles, zeros in _paired(_left_half(p_roots), _left_half(q_roots)):
        s = 1j * omega[:, None]
        loss_np = np.log(np.abs((s - poles) / (s - zeros)).prod(axis=1))
        fits = (_nearest(seeder, number, omega, loss_np) for number in numbers)
        alike = [fit for fit in fits if fit and seeder.fitter.order([fit[1]]) == poles.size]
        options.append([fit[1:] for fit in sorted(alike, key=lambda fit: fit[0])[:2]])
    return [started(each, "floor") for each in islice(product(*options), _COMBINATIONS) if each]


def _nearest(
    seeder: Seeder, number: int, omega: Floats, loss_np: Floats
) -> tuple[float, int, Floats] | None:
    """The error and values of the template's exact fit that best follows a loss curve's shape."""
    template = seeder.fitter.templates[number]
    if template.network.all_pass or not np.isfinite(loss_np).all():
        return None
    need, owner = Need(omega, loss_np[None], np.full(1, np.nan)), np.zeros(_TRIES, dtype=int)
    logs, _ = solved(template, need, owner, *seeder.choices(need, owner, len(template.names)))
    logs = logs[np.isfinite(logs).all(axis=1)]
    if not logs.size:
        return None
    tandems = [EMPTY, *(EMPTY.with_sections([(number, row)]) for row in logs)]
    lacking = seeder.need(tandems, phase=False).lacking
    error = np.ptp(lacking[0] - lacking[1:] - loss_np, axis=1)
    return float(error.min()), number, logs[error.argmin()]


def _left_half(squares: Complexes) -> Complexes:
    """The stable s for each root in ω² = −s². One on the imaginary axis is taken as real."""
    roots = -np.sqrt(-squares.astype(complex))
    on_axis = (squares.imag == 0) & (squares.real > 0)
    return np.asarray(np.where(on_axis, -np.abs(roots), roots), dtype=np.complex128)


def _split(roots: Complexes) -> tuple[list[Complexes], list[Complexes]]:
    """Real roots one by one, and conjugate pairs, each by rising size."""
    roots = roots[np.argsort(np.abs(roots))]
    real = np.abs(roots.imag) <= 1e-9 * np.abs(roots)
    pairs = [np.array([root, root.conjugate()]) for root in roots[~real & (roots.imag > 0)]]
    return [np.array([root]) for root in roots[real]], pairs


def _in_pairs(roots: Complexes) -> list[Complexes]:
    singles, pairs = _split(roots)
    return pairs + [np.concatenate(singles[k : k + 2]) for k in range(0, len(singles), 2)]


def _paired(poles: Complexes, zeros: Complexes) -> Iterator[tuple[Complexes, Complexes]]:
    """Poles with zeros of like size. A spare conjugate pair takes the two nearest real roots."""
    sides = _split(poles), _split(zeros)
    for (singles, pairs), (_, other_pairs) in (sides, sides[::-1]):
        while len(pairs) < len(other_pairs) and len(singles) > 1:
            size = np.log(np.abs(other_pairs[-1][0]))
            singles.sort(key=lambda root: abs(np.log(np.abs(root[0]) + 1e-300) - size))
            pairs.append(np.concatenate([singles.pop(0), singles.pop(0)]))
    for top, bottom in zip(*sides, strict=True):
        by_size = (sorted(side, key=lambda roots: np.abs(roots).prod()) for side in (top, bottom))
        yield from zip(*by_size, strict=False)
