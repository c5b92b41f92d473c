"""Seeds that only make sense when loss and phase are fitted together."""

from collections.abc import Iterator, Sequence

import numpy as np

from autosynth.catalog import Network, equal_loss, impedance_fits
from autosynth.synthesis._tandem import Tandem, start_from
from autosynth.synthesis.seeding._seeds import Seeder
from autosynth.synthesis.structures._template import Template

# Sets of points solved for each base; the first physical solution is kept.
_TRIES = 24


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
                if (
                    other.network in networks
                    and not other.crossed
                    and other.elements != own.elements
                ):
                    template, its_logs = Template.of(other)
                    section = fitter.number(template), its_logs
                    changed = [*sections[:k], section, *sections[k + 1 :]]
                    yield start_from(changed, "equal-loss branch", inherited=tandem.templates)


def by_method_three(seeder: Seeder, bases: Sequence[Tandem], number: int) -> Iterator[Tandem]:
    """Each base with a section solved from both the loss and the phase that it lacks."""
    template = seeder.fitter.templates[number]
    loss, phase = (seeder.need(bases, phase=which) for which in (False, True))
    owner = np.repeat(np.arange(len(bases)), _TRIES)
    places, (lift, turn) = seeder.choices(loss, owner, len(template.names))
    omega, loss_np = loss.at(owner, places)
    loss_np += (np.ptp(loss.lacking, axis=1)[owner] * 10 ** (-2 * lift))[:, None]
    _, lag = phase.at(owner, np.interp(omega, phase.omega, np.linspace(0, 1, phase.omega.size)))
    # The constant of (71) sets the phase at the top of the band, anywhere that the order allows.
    top = np.pi * ((template.order + 0.5) * turn - 0.5) - phase.lacking[owner, -1]
    lag += top[:, None] * omega / phase.omega[-1]
    logs = template.logs_from_lattice(impedance_fits(template.network, omega, loss_np + 1j * lag))
    physical = np.flatnonzero(np.isfinite(logs).all(axis=1))
    for k in physical[np.unique(owner[physical], return_index=True)[1]]:
        base = bases[owner[k]]
        sections = [*seeder.fitter.sections(base.templates, base.logs), (number, logs[k])]
        yield start_from(sections, "impedance linear equations", omega[k].tolist(), base.templates)
