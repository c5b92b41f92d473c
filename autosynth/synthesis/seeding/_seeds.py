"""Starting values for sections, by the paper's linear equations (2.7) and its procedure (2.9).

Zobel gave each section a share of the correction, picked a few frequencies and a level, solved,
and tried again until the elements came out positive. Here those choices are drawn at random, many
at a time, and the first physical solution is taken.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Bools, Floats, Ints
from autosynth.catalog import exact_fits
from autosynth.synthesis._tandem import Origin, Tandem
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.refining._response import Rows
from autosynth.synthesis.seeding._all_pass import phase_fits
from autosynth.synthesis.seeding._draws import draw_values
from autosynth.synthesis.seeding._need import Need, need_of
from autosynth.synthesis.structures._template import Template

EQUATIONS, RANDOM = "linear equations", "random"
# Sets of points solved for each section, before random values stand in.
_TRIES = 8
_NONE = frozenset[str]()


class Plan(NamedTuple):
    """Sections to add to those of `base`, sharing out what it lacks."""

    base: Tandem
    added: tuple[int, ...]
    exact: bool
    """Whether to solve the linear equations, or else to draw values at random."""


class Aim(NamedTuple):
    """The choices behind an exact fit, each from 0 to 1; see `solve` for the levels."""

    middle: float
    width: float
    level: float
    second_level: float


@dataclass(frozen=True)
class Seeder:
    fitter: Fitter
    rows: Rows
    rng: np.random.Generator
    aim: Aim | None = None
    """Choices to keep close to, in place of drawing them afresh for every try."""

    def seeds(self, plans: Sequence[Plan]) -> list[Tandem]:
        tandems = [
            Tandem(base.templates, base.logs, Origin(_NONE, (), base.templates, (), base.logs))
            for base, _, _ in plans
        ]
        exact = np.array([plan.exact for plan in plans], dtype=bool)
        # Loss first and then phase, since attenuating sections bring phase of their own (2.9).
        for phase in (False, True):
            all_pass = [template.network.all_pass for template in self.fitter.templates]
            slots = [(k, n) for k, p in enumerate(plans) for n in p.added if all_pass[n] == phase]
            if not slots:
                continue
            owners, numbers = np.array(slots).T
            share = self.rng.gamma(2.0, size=owners.size)
            share /= np.bincount(owners, share)[owners]
            omega, lacking, focus = self.need(tandems, phase=phase)
            focus = _shared_out(focus[owners], np.arange(owners.size) - owners.searchsorted(owners))
            # A section with a stretch of the band to itself has all of the work there.
            share[~np.isnan(focus)] = 1.0
            for number in np.unique(numbers).tolist():
                its = numbers == number
                own = owners[its]
                need = Need(omega, lacking[own] * share[its, None], focus[its])
                sections = self._sections(self.fitter.templates[number], need, exact[own])
                for k, logs, points in zip(own.tolist(), *sections, strict=True):
                    tandems[k] = _append_section(tandems[k], number, logs, points)
        return tandems

    def _sections(
        self, template: Template, need: Need, exact: Bools
    ) -> tuple[Floats, list[list[float]]]:
        """A section for each need, and the frequencies at which it was solved, if it was."""
        logs = draw_values(template, need, self.rng)
        points: list[list[float]] = [[]] * exact.size
        if exact.any():
            owner = np.repeat(np.flatnonzero(exact), _TRIES)
            tried, omega = solve(template, need, owner, *self.choices(need, owner, logs.shape[1]))
            physical = np.flatnonzero(np.isfinite(tried).all(axis=1))
            lucky, first = np.unique(owner[physical], return_index=True)
            logs[lucky] = tried[physical[first]]
            for k, used in zip(lucky.tolist(), omega[physical[first]].tolist(), strict=True):
                points[k] = used
        return logs, points

    def need(self, bases: Sequence[Tandem], *, phase: bool) -> Need:
        return need_of(self.fitter.values(bases, self.rows), self.rows, self.rng, phase=phase)

    def choices(self, need: Need, owner: Ints, count: int) -> tuple[Floats, Floats]:
        """For each try, `count` rising places in the band or in a window of it, and two levels."""
        rng, size = self.rng, owner.size
        draws, anywhere = rng.random((4, size)), np.isnan(need.focus[owner])
        if self.aim is None:
            draws[0] = np.where(anywhere, draws[0], need.focus[owner])
        else:
            draws = np.clip(np.array(self.aim)[:, None] + 0.2 * (draws - 0.5), 0, 1)
        # A window about a focus is usually narrow.
        width = np.minimum(0.06 + 1.7 * draws[1] ** np.where(anywhere, 1, 3), 1.0)
        low = np.clip(draws[0] - width / 2, 0, 1 - width)
        spread = (np.arange(count) + rng.uniform(-0.15, 1.15, (size, count))) / count
        return low[:, None] + width[:, None] * np.sort(spread.clip(0, 1)), draws[2:]


def _shared_out(focus: Floats, turn: Ints) -> Floats:
    """A plan's first section takes its focus. After one edge the second takes the other."""
    at_edge = (focus == 0) | (focus == 1)
    return np.where(turn == 0, focus, np.where((turn == 1) & at_edge, 1 - focus, np.nan))


def solve(
    template: Template, need: Need, owner: Ints, places: Floats, levels: Floats
) -> tuple[Floats, Floats]:
    """Exact solutions (NaN where unphysical) and their frequencies, a row for each of `places`.

    `levels` holds two numbers from 0 to 1 a row. They set the loss left at the least and at the
    anchor or, for an all-pass, its constant delay and its phase intercept.
    """
    omega, wanted = need.at(owner, places)
    if template.network.all_pass:
        return template.logs_from_lattice(
            phase_fits(template.network, omega, wanted, levels)
        ), omega

    wanted -= wanted.min(axis=1, keepdims=True)
    wanted += wanted.max(axis=1, keepdims=True) * 10 ** (-2.5 * levels[0, :, None])
    anchored = template.network.anchor_hz is not None
    if anchored:
        wanted[:, 0] = wanted.max(axis=1) * (1 + 3 * 10 ** (-2.5 * levels[1]))
    values = exact_fits(template.network, omega / (2 * np.pi), wanted)
    return template.logs_from_lattice(values), omega[:, int(anchored) :]


def _append_section(base: Tandem, number: int, logs: Floats, omega: Sequence[float]) -> Tandem:
    """`base` and a section solved at `omega`, or drawn at random if that is empty."""
    templates, logs = (*base.templates, number), np.concatenate([base.logs, logs])
    methods, earlier, inherited, _, _ = base.origin
    methods |= {EQUATIONS if omega else RANDOM}
    return Tandem(templates, logs, Origin(methods, (*earlier, *omega), inherited, templates, logs))
