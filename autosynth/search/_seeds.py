"""Starting values for sections, by the paper's linear equations (2.7) and its procedure (2.9).

Zobel gave each section a share of the correction, picked a few frequencies and a level, solved,
and tried again until the elements came out positive. Here those choices are drawn at random, many
at a time, and the first physical solution is taken.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autosynth._arrays import Bools, Floats, Ints
from autosynth.search._all_pass import phase_fits
from autosynth.search._fitter import Fitter
from autosynth.search._response import Rows
from autosynth.search._tandem import Origin, Tandem
from autosynth.search._template import Template, shunt_of
from catalog import exact_fits

EQUATIONS, RANDOM = "linear equations", "random"
_NEPER_PER_DB = np.log(10) / 20
_TRIES = 12
_NONE = frozenset[str]()


class Plan(NamedTuple):
    """Sections to add to those of `base`, sharing out what it lacks."""

    base: Tandem
    added: tuple[int, ...]
    exact: bool
    """Whether to solve the linear equations, or else to draw values at random."""


class Need(NamedTuple):
    """The loss (nepers) or phase (radians) that each tandem lacks, but for a level or a delay."""

    omega: Floats
    lacking: Floats
    worst: Floats
    """The place, from 0 to 1, of each tandem's worst row on one side or the other."""

    def at(self, owner: Ints, places: Floats) -> tuple[Floats, Floats]:
        """The frequencies at each row of `places`, and what that row's `owner` lacks there."""
        exact = places * (self.omega.size - 1)
        below = np.minimum(exact.astype(int), self.omega.size - 2)
        part, row = exact - below, owner[:, None]
        return (
            self.omega[below] * (1 - part) + self.omega[below + 1] * part,
            self.lacking[row, below] * (1 - part) + self.lacking[row, below + 1] * part,
        )


class Aim(NamedTuple):
    """The choices behind an exact fit, each from 0 to 1; see `solved` for the levels."""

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
            omega, lacking, worst = self.need(tandems, phase=phase)
            for number in np.unique(numbers).tolist():
                own = owners[numbers == number]
                need = Need(omega, lacking[own] * share[numbers == number, None], worst[own])
                sections = self._sections(self.fitter.templates[number], need, exact[own])
                for k, logs, points in zip(own.tolist(), *sections, strict=True):
                    tandems[k] = _joined(tandems[k], number, logs, points)
        return tandems

    def _sections(
        self, template: Template, need: Need, exact: Bools
    ) -> tuple[Floats, list[list[float]]]:
        """A section for each need, and the frequencies at which it was solved, if it was."""
        logs = self._drawn(template, need)
        points: list[list[float]] = [[]] * exact.size
        if exact.any():
            owner = np.repeat(np.flatnonzero(exact), _TRIES)
            tried, omega = solved(template, need, owner, *self.choices(need, owner, logs.shape[1]))
            physical = np.flatnonzero(np.isfinite(tried).all(axis=1))
            lucky, first = np.unique(owner[physical], return_index=True)
            logs[lucky] = tried[physical[first]]
            for k, used in zip(lucky.tolist(), omega[physical[first]].tolist(), strict=True):
                points[k] = used
        return logs, points

    def need(self, bases: Sequence[Tandem], *, phase: bool) -> Need:
        rows = self.rows
        start = rows.loss_end if phase and rows.loss_end < rows.omega.size else 0
        # The first curve speaks for the rest; the next begins where frequency steps back.
        steps_back = np.flatnonzero(np.diff(rows.omega[start:], append=-1.0) <= 0)
        lead = slice(start, start + int(steps_back[0]) + 1)
        omega, values = rows.omega[lead], self.fitter.values(bases, rows)[:, lead]
        values = np.nan_to_num(values, nan=0.0, posinf=0.0, neginf=0.0)
        side = self.rng.choice([-1.0, 1.0], (len(bases), 1))
        worst = np.argmax(side * values, axis=1) / max(omega.size - 1, 1)
        lacking = values.max(axis=1, keepdims=True) - values
        if not phase:
            lacking *= _NEPER_PER_DB
        elif start < rows.delay_end:
            lacking = np.cumsum(lacking * np.gradient(omega), axis=1)
        else:
            lacking *= omega
        return Need(omega, lacking, worst)

    def choices(self, need: Need, owner: Ints, count: int) -> tuple[Floats, Floats]:
        """For each try, `count` rising places in the band or in a window of it, and two levels."""
        rng, size = self.rng, owner.size
        draws = rng.random((4, size))
        if self.aim is None:
            draws[0] = np.where(rng.random(size) < 0.5, need.worst[owner], draws[0])
        else:
            draws = np.clip(np.array(self.aim)[:, None] + 0.2 * (draws - 0.5), 0, 1)
        width = np.minimum(0.08 + 1.7 * draws[1], 1.0)
        low = np.clip(draws[0] - width / 2, 0, 1 - width)
        spread = (np.arange(count) + rng.uniform(-0.15, 1.15, (size, count))) / count
        return low[:, None] + width[:, None] * np.sort(spread.clip(0, 1)), draws[2:]

    def _drawn(self, template: Template, need: Need) -> Floats:
        """Random values, with the first coil and capacitor tuned in or near the band."""
        rng, size = self.rng, need.worst.size
        omega = need.omega[need.omega > 0]
        place = np.where(rng.random(size) < 0.3, need.worst, rng.uniform(-0.15, 1.3, size))
        span = min(np.log(omega[-1] / omega[0]), 4.0)
        beyond = np.minimum(place, 0) + np.maximum(place - 1, 0)
        tuning = np.interp(place, np.linspace(0, 1, omega.size), np.log(omega)) + beyond * span
        log_q = rng.uniform(-1.5, 2.0, size) - min(np.log(span + 1e-6), 0.0)
        if template.network.all_pass:
            impedance = np.full(size, np.log(2.0))
            log_q -= 0.5
        else:
            depth = np.maximum(need.lacking.max(axis=1), 1e-4) * np.exp(rng.uniform(-2, 0.5, size))
            depth = np.minimum(depth, 12.0)
            impedance = np.log(np.expm1(depth) if template.ladder else 2 * np.tanh(depth / 2))

        elements, shunt = template.arm.elements, shunt_of(template.network)
        kinds = [element.kind for element in elements]
        across = getattr(template.arm, "parts", ())
        tank = sum(element in across for element in elements if element.kind != "R") > 1
        reactance = impedance + (-log_q if tank else log_q) * ("L" in kinds and "C" in kinds)
        logs = np.empty((size, len(elements)))
        for k, element in enumerate(elements):
            if element.kind == "R":
                logs[:, k] = impedance + (element.name != shunt) * rng.uniform(-3, 1.5, size)
                continue
            own = reactance + (element.kind in kinds[:k]) * rng.uniform(-3, 3, size)
            logs[:, k] = (own if element.kind == "L" else -own) - tuning
        return logs


def solved(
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


def _joined(base: Tandem, number: int, logs: Floats, omega: Sequence[float]) -> Tandem:
    """`base` and a section solved at `omega`, or drawn at random if that is empty."""
    templates, logs = (*base.templates, number), np.concatenate([base.logs, logs])
    methods, earlier, inherited, _, _ = base.origin
    methods |= {EQUATIONS if omega else RANDOM}
    return Tandem(templates, logs, Origin(methods, (*earlier, *omega), inherited, templates, logs))
