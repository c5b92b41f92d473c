"""Smaller tandems near a given one, and the smallest networks that hold what is left."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import combinations

import numpy as np

from autosynth.catalog import Network, OnePort, Solution, identify, realize
from autosynth.synthesis._tandem import Tandem
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.structures._template import Template


def reductions(
    fitter: Fitter, tandem: Tandem, *, whole_sections: bool, all_pass: bool
) -> Iterator[Tandem]:
    """The tandem with one element, one branch or one section taken out, in every way.

    A lattice left with no resistor is an `all_pass`, which is of use only where phase is fitted.
    """
    sections = fitter.sections(tandem.templates, tandem.logs)
    for k, (number, logs) in enumerate(sections):
        before, after = sections[:k], sections[k + 1 :]
        if whole_sections and len(sections) > 1:
            yield tandem.with_sections(before + after)
        for template, kept in _smaller(fitter.templates[number]):
            if all_pass or not template.lossless:
                yield tandem.with_sections([*before, (fitter.number(template), logs[kept]), *after])


@cache
def _smaller(template: Template) -> list[tuple[Template, list[int]]]:
    smaller = []
    for branch in _branches(template.arm):
        gone = {element.name for element in branch.elements}
        kept = [k for k, name in enumerate(template.names) if name not in gone]
        smaller.append((replace(template, names=tuple(template.names[k] for k in kept)), kept))
    return [(less, kept) for less, kept in smaller if less.order]


def _branches(arm: OnePort) -> Iterator[OnePort]:
    for part in getattr(arm, "parts", ()):
        yield part
        yield from _branches(part)


def rename(fitter: Fitter, tandem: Tandem, networks: Sequence[Network]) -> Tandem:
    """The same response, each reduced section as the smallest network that can give it."""
    sections = []
    for number, logs in fitter.sections(tandem.templates, tandem.logs):
        template = fitter.templates[number]
        if not template.ladder or _has_smaller_name(template, tuple(networks)):
            solution = template.solution(logs)
            template, logs = Template.of(_smallest([solution], networks) or solution)
        sections.append((fitter.number(template), logs))
    return tandem.with_sections(sections)


@cache
def _has_smaller_name(template: Template, networks: tuple[Network, ...]) -> bool:
    if len(template.names) == len(template.network.elements):
        return False
    # With a resistor gone the answer is the same for any values; with more gone it may not be.
    usual = template.solution(np.linspace(0.1, 0.5, len(template.names)))
    smallest = _smallest([usual], networks)
    return template.order < template.network.order or (smallest or usual).network != usual.network


def mergers(fitter: Fitter, tandem: Tandem, networks: Sequence[Network]) -> Iterator[Tandem]:
    """The same response with two first-order sections as one, where a network can do that."""
    sections = fitter.sections(tandem.templates, tandem.logs)
    first_order = [k for k, (n, _) in enumerate(sections) if fitter.templates[n].order == 1]
    for pair in combinations(first_order, 2):
        both = [fitter.templates[sections[k][0]].solution(sections[k][1]) for k in pair]
        if both[0].network == both[1].network and (single := _smallest(both, networks)):
            template, logs = Template.of(single)
            others = [section for k, section in enumerate(sections) if k not in pair]
            yield tandem.with_sections([*others, (fitter.number(template), logs)])


def _smallest(solutions: Sequence[Solution], networks: Sequence[Network]) -> Solution | None:
    g, h = (
        reduce(np.convolve, side).tolist()
        for side in zip(*(np.array(s.polynomials) for s in solutions), strict=True)
    )
    # Any section can be built with normal polarity, so that is what to look for.
    h = [x * math.prod(solution.polarity for solution in solutions) for x in h]
    most = sum(len(solution.elements) for solution in solutions)
    for network, arm in _arms(tuple(networks), len(g) - 1):
        if len(arm.elements) <= most and (values := realize(arm, g, h, 1.0)):
            return identify(network, values, 1.0)
    return None


@cache
def _arms(networks: tuple[Network, ...], order: int) -> list[tuple[Network, OnePort]]:
    """Arms of this order, smallest first: whole, or with one resistor left out."""
    arms = []
    for network in (n for n in networks if n.order == order and n.equation):
        names = {element.name: 1.0 for element in network.elements}
        for gone in (None, *(e.name for e in network.elements if e.kind == "R")):
            kept = {name: 1.0 for name in names if name != gone}
            arm = network.arm.with_values(kept)
            keeps_its_kind = network.all_pass or arm.order < len(kept)
            if keeps_its_kind and len(arm.polynomials()[0]) == order + 1:
                arms.append((len(kept), gone is not None, network, arm))
    return [(network, arm) for *_, network, arm in sorted(arms, key=lambda row: row[:2])]
