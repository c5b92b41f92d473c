"""Circuits and results made without a search."""

from dataclasses import replace

import numpy as np

from autosynth.channel import fit_to_band, read_channel
from autosynth.circuit import assemble
from autosynth.evaluate import evaluate, requirements_for, spread
from autosynth.results import Candidate, Result
from autosynth.spec.specification import Spec
from autosynth.synthesis import Seed
from catalog import NETWORKS, C, CatalogError, L, Network, R, identify

Z0 = 50.0
BAND = (10e6, 1e9)
FORMS = ("lattice", "bridged-t", "balanced-bridged-t", "ladder")
OWN = Network(
    "mine",
    (((R("Ra") | C("Cb")) + (L("Lc") | (R("Rd") + C("Ce")))) | R("Rf")),
    "a shape that the catalogue lacks",
)


def section(network, *, ohms=61.23, henries=83.17e-9, farads=21.51e-12, **changes):
    """The network with distinct values that act near 100 MHz."""
    network = NETWORKS.get(network, network)
    base = {"R": ohms, "L": henries, "C": farads}
    values = {e.name: base[e.kind] * (1 + 0.07 * k) for k, e in enumerate(network.elements)}
    return replace(identify(network, values, Z0), **changes)


def every_circuit():
    """(name, section, circuit) for each network in each form and polarity that it can take."""
    sections = {name: section(name) for name in NETWORKS}
    # A large resistor lets the inverting networks be built unbalanced, once crossed.
    sections |= {f"{name} crossed": section(name, ohms=163.1, crossed=True) for name in NETWORKS}
    sections |= {f"{name} inverting": section(name, ohms=163.1) for name in ("1a", "2b", "5a")}
    sections |= {
        "14 coupled": section("14", farads=3e-12),
        "17 coupled": section("17", farads=3e-12),
        "3b shallow": section("3b", ohms=21.0),
        "own": section(OWN),
        "pad": identify(NETWORKS["1b"], {"R11": 40.0}, Z0),
        "8 less R11": identify(NETWORKS["8"], {"L12": 8e-8, "C13": 2e-11, "R14": 70.0}, Z0),
    }
    found = {}
    for name, solution in sections.items():
        for form in FORMS:
            try:
                circuit = assemble([solution], form)
            except CatalogError:
                continue
            found.setdefault(circuit, (f"{name} {form}", solution, circuit))
    return list(found.values())


def result_of(*tandems, channels=("lmr-400:30m",), form="bridged-t", band=(BAND,), **options):
    channels = tuple(fit_to_band(read_channel(source), band, Z0)[0] for source in channels)
    spec = Spec(band=band, z0=Z0, form=form, **{"flatten": "loss", "trials": 50} | options)
    requirements = requirements_for(channels, spec)

    def candidate(rank, sections):
        circuit = assemble(sections, form)
        figures = evaluate(circuit, requirements)
        names = ("deviation", "ripple_db", "delay_ripple_s", "phase_ripple_deg", "extra_loss_db")
        return Candidate(
            rank=rank,
            sections=tuple(sections),
            circuit=circuit,
            seed=Seed(method="linear equations", frequency_hz=(5e7, 4e8), ripple_db=0.61),
            meets_spec=bool(figures.meets_spec),
            return_loss_db=circuit.return_loss_db(requirements.frequency_hz),
            spread=spread(circuit, requirements, spec),
            **{name: np.asarray(getattr(figures, name)).item() for name in names},
        )

    return Result(
        channels=channels,
        spec=spec,
        candidates=tuple(candidate(*pair) for pair in enumerate(tandems, 1)),
        reason="It comes first.",
        floor_db={},
        notes=(),
    )


def cable_result(**options):
    shelf = section("1b", ohms=21.0, farads=24e-12)
    return result_of([shelf], [shelf, section("8", ohms=9.0)], **options)
