"""A tandem in the search's own terms."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats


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


def start_from(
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
