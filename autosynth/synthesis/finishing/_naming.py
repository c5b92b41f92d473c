"""From fitted sections to the catalogue solutions that a user is given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.catalog import Network, Solution, equal_loss, identify
from autosynth.synthesis.structures._template import Template


def to_build(
    template: Template,
    logs: Floats,
    scale: tuple[float, float],
    networks: Sequence[Network],
    *,
    phase_counts: bool,
) -> Solution:
    """The branch to build: normal polarity always, and minimum phase unless phase was fitted."""
    solution = identify(template.network, template.solution(logs, *scale).elements, scale[0])
    if template.ladder or template.network.all_pass:
        return solution
    if not phase_counts:
        solution = next(
            s for s in equal_loss(solution) if s.network in (*networks, solution.network)
        )
    elif solution.polarity < 0:
        g, h = solution.polynomials
        for twin in equal_loss(solution):
            twin_g, twin_h = twin.polynomials
            same = np.allclose(np.divide(twin_h, twin_g), -np.divide(h, g), rtol=1e-6, atol=1e-9)
            if same and twin.network in networks and not twin.crossed:
                return twin
    return replace(solution, crossed=not solution.crossed) if solution.polarity < 0 else solution


def as_named(sections: Sequence[Solution], networks: Sequence[Network]) -> tuple[Solution, ...]:
    """The sections in the order of `networks`, with the lattices of a composite joined again."""
    waiting, named = list(sections), []
    for network in networks:
        own = []
        for lattice in network.sections or (network,):
            own.append(next(section for section in waiting if section.network == lattice))
            waiting.remove(own[-1])
        primed = {n + "p" * k: x for k, part in enumerate(own) for n, x in part.elements.items()}
        named.append(identify(network, primed, own[0].z0) if network.sections else own[0])
    return tuple(named)
