from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.catalog import Solution


@dataclass(frozen=True, kw_only=True)
class Seed:
    """Where a candidate started, and how flat it was there."""

    method: str
    frequency_hz: tuple[float, ...]
    """The frequencies at which the linear equations were solved."""
    ripple_db: float
    delay_ripple_s: float | None = None
    grown_from: str | None = None
    """The sections taken over from a design already refined, if any were."""


@dataclass(frozen=True, kw_only=True)
class Design:
    """An exact tandem that the search proposes."""

    sections: tuple[Solution, ...]
    misfit: float
    origin: "Origin"


class Origin(NamedTuple):
    """A seed in the search's own terms, cheap enough to keep for every trial."""

    methods: frozenset[str]
    omega: tuple[float, ...]
    inherited: tuple[int, ...]
    templates: tuple[int, ...]
    logs: Floats


class Tandem(NamedTuple):
    """Sections in tandem: numbered templates, and their elements' logarithms end to end."""

    templates: tuple[int, ...]
    logs: Floats
    origin: Origin
    cost: float = np.inf

    @property
    def structure(self) -> tuple[int, ...]:
        return tuple(sorted(self.templates))

    def with_sections(self, sections: Sequence[tuple[int, Floats]]) -> "Tandem":
        """Other sections, from the same seed."""
        logs = np.concatenate([np.empty(0), *(logs for _, logs in sections)])
        return Tandem(tuple(number for number, _ in sections), logs, self.origin, self.cost)


def started(
    sections: Sequence[tuple[int, Floats]],
    method: str,
    omega: Sequence[float] = (),
    inherited: tuple[int, ...] = (),
) -> Tandem:
    """A tandem that is its own seed."""
    templates, logs, _, _ = EMPTY.with_sections(sections)
    origin = Origin(frozenset([method]), tuple(omega), inherited, templates, logs)
    return Tandem(templates, logs, origin)


def split(logs: Floats, sizes: list[int]) -> list[Floats]:
    return [logs[start:stop] for start, stop in pairwise([0, *accumulate(sizes)])]


EMPTY = Tandem((), np.empty(0), Origin(frozenset(), (), (), (), np.empty(0)))
