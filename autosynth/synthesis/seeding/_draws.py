"""Random starting values for any arm, for shapes that a few exact points do not catch."""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.catalog import Parallel
from autosynth.synthesis.seeding._need import Need
from autosynth.synthesis.structures._template import Template, shunt_of


def draw_values(template: Template, need: Need, rng: np.random.Generator) -> Floats:
    """Logarithms for each need, with the arm's first coil and capacitor tuned together."""
    size = need.focus.size
    tuning, log_q = _resonances(need, rng)
    if template.network.all_pass:
        impedance = np.full(size, np.log(2.0))
    else:
        depth_np = need.lacking.max(axis=1) * np.exp(rng.uniform(-1.5, 0.7, size))
        depth_np = depth_np.clip(1e-5, 12.0)
        impedance = np.log(np.expm1(depth_np) if template.ladder else 2 * np.tanh(depth_np / 2))

    elements, shunt = template.arm.elements, shunt_of(template.network)
    kinds = [element.kind for element in elements]
    across = Parallel.split(template.arm)
    tank = sum(element in across for element in elements if element.kind != "R") > 1
    reactance = impedance + (-log_q if tank else log_q) * ("L" in kinds and "C" in kinds)
    logs = np.empty((size, len(elements)))
    for k, element in enumerate(elements):
        if element.kind == "R":
            logs[:, k] = impedance + (element.name != shunt) * rng.uniform(-4, 1, size)
        else:
            own = reactance + (element.kind in kinds[:k]) * rng.uniform(-3, 3, size)
            logs[:, k] = (own if element.kind == "L" else -own) - tuning
    return logs


def _resonances(need: Need, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The logarithms of a frequency and of a Q for each need."""
    size, log_omega = need.focus.size, np.log(need.omega[need.omega > 0])
    places = np.linspace(0, 1, log_omega.size)
    aimed = ~np.isnan(need.focus)
    place = np.where(aimed, need.focus, rng.uniform(-0.15, 1.3, size))
    span = np.clip(log_omega[-1] - log_omega[0], 1e-9, 4.0)
    tuning = np.interp(place, places, log_omega) + (place - place.clip(0, 1)) * span

    # An aimed resonance covers from one row to a third of them: a filter's skirt can be that sharp.
    reach = np.exp(rng.uniform(np.log(0.01), np.log(0.2), size))
    width = np.interp(place + reach, places, log_omega) - np.interp(
        place - reach, places, log_omega
    )
    broad = rng.uniform(-1.5, 2.0, size) - min(np.log(span), 0.0)
    return tuning, np.where(aimed, -np.log(width + 1e-9), broad)
