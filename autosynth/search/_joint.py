"""Seeds that only make sense when loss and phase are fitted together."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from autosynth.search._seeds import Seeder
from autosynth.search._tandem import Tandem, started
from autosynth.search._template import Template
from catalog import CatalogError, Network, Solution, equal_loss, solve

_TRIES = 3


def other_branches(
    seeder: Seeder, tandems: Sequence[Tandem], networks: Sequence[Network]
) -> Iterator[Tandem]:
    """Each tandem with one section on another branch: the same loss, and more or less phase."""
    fitter = seeder.fitter
    for tandem in tandems:
        sections = fitter.sections(tandem.templates, tandem.logs)
        for k, (number, logs) in enumerate(sections):
            own = fitter.templates[number].solution(logs)
            for other in equal_loss(own):
                if other.network in networks and not other.crossed and other != own:
                    changed = [*sections[:k], _section(seeder, other), *sections[k + 1 :]]
                    yield started(changed, "equal-loss branch", inherited=tandem.templates)


def by_method_three(
    seeder: Seeder, bases: Sequence[Tandem], network: Network, *, lattices: bool
) -> Iterator[Tandem]:
    """Each base with a section solved from the loss and the phase that it lacks: equation (26)."""
    whole = np.ones(len(bases))
    loss, phase = (seeder.need(list(bases), phase=p, share=whole) for p in (False, True))
    owner = np.repeat(np.arange(len(bases)), _TRIES)
    places, levels = seeder.choices(loss, owner, len(network.elements))
    for k, omega, wanted, (lift, turn) in zip(
        owner, *loss.at(owner, places), levels.T, strict=True
    ):
        wanted += np.ptp(loss.lacking[k]) * 10 ** (-2 * lift)
        lag = np.interp(omega, phase.omega, phase.lacking[k])
        # The constant of (71) makes the phase at the top of the band a share of the most it can be.
        top = np.pi * (network.order * turn - 0.5)
        lag += (top - phase.lacking[k, -1]) * omega / phase.omega[-1]
        hertz = (omega / (2 * np.pi)).tolist()
        loss_np, phase_rad = (dict(zip(hertz, x.tolist(), strict=True)) for x in (wanted, lag))
        with suppress(CatalogError):
            number, logs = _section(
                seeder, solve(network, 1.0, loss_np=loss_np, phase_rad=phase_rad)[0]
            )
            if lattices or seeder.fitter.templates[number].ladder:
                sections = [
                    *seeder.fitter.sections(bases[k].templates, bases[k].logs),
                    (number, logs),
                ]
                method = "impedance linear equations"
                yield started(sections, method, omega.tolist(), bases[k].templates)


def _section(seeder: Seeder, solution: Solution) -> tuple[int, np.typing.NDArray[np.float64]]:
    template, logs = Template.of(solution)
    return seeder.fitter.number(template), logs
