"""Small designs and goals that the tests of this folder share."""

import subprocess

import numpy as np

from autosynth.channel import Channel
from autosynth.circuit import assemble
from autosynth.evaluate import evaluate, evaluate_scattering, requirements_for
from autosynth.spec.specification import Spec
from autosynth.synthesis import Design
from autosynth.tuning import Tuner
from catalog import NETWORKS, identify

FORMS = ("lattice", "bridged-t", "balanced-bridged-t", "ladder")


def section(name, z0=50.0, **elements):
    return identify(NETWORKS[name], elements, z0)


SHELF = section("1b", R11=61.0, C12=2.3e-11)
DIP = section("8", R11=17.0, L12=1.9e-8, C13=2.1e-12, R14=53.0)
FIRST_ORDER = section("13", L11=1e-7)
COUPLED = section("14", L11=1e-7, C12=3e-12)
UNCOUPLED = section("14", L11=1e-7, C12=3e-11)


def product(sections, frequency_hz):
    return np.prod([one.transfer(frequency_hz) for one in sections], axis=0)


def undone_by(sections, *, form="bridged-t", flatten="loss", points=200, **options):
    """A circuit, with the requirements and spec of the channel that it makes perfectly flat."""
    frequency_hz = np.geomspace(1e7, 7e8, points)
    transfer = product(sections, frequency_hz)
    channel = Channel(
        frequency_hz=frequency_hz,
        loss_db=30 + 20 * np.log10(np.abs(transfer)),
        phase_deg=-np.degrees(np.unwrap(np.angle(transfer))) - 360 * 2e-8 * frequency_hz,
    )
    spec = Spec(band=((1e7, 7e8),), z0=50.0, flatten=flatten, **options)
    return assemble(sections, form), requirements_for([channel], spec), spec


def figures(circuit, requirements):
    return evaluate(circuit, requirements)


def figures_of_transfer(transfer, requirements):
    """For a circuit that reflects nothing."""
    s = np.array([0 * transfer, transfer, 0 * transfer], dtype=complex)
    return evaluate_scattering(s, requirements, symmetrical=True)


def realize(circuit, requirements, spec):
    design = Design(sections=(), circuit=circuit, fit_error=0.0, deviation=0.0, find_seed=None)
    tuned = Tuner(requirements, spec).tune(design)
    return tuned and tuned.circuit


def simulate(ngspice, folder, circuit, source, analysis, *, backwards=False):
    """Columns from ngspice: the sweep, then the voltages at the driven and the loaded port."""
    pins = circuit.pins if circuit.balanced else ("in", "com", "out", "com")
    high, low, far_high, far_low = (*pins[2:], *pins[:2]) if backwards else pins
    lines = [
        "bench",
        *(f"{part.name} {part.a} {part.b} {part.value:.17e}" for part in circuit.parts),
        *(f"K{c.first} {c.first} {c.second} {c.k:.17e}" for c in circuit.couplings),
        f"Vground {low} 0 0",
        f"Vsource drive {low} {source}",
        f"Rsource drive {high} {circuit.z0}",
        f"Rload {far_high} {far_low} {circuit.z0}",
        ".option noopac reltol=1e-6",
        ".control",
        "set wr_singlescale",
        "set numdgt=15",
        analysis,
        f"wrdata out.txt v({high},{low}) v({far_high},{far_low})",
        ".endc",
        ".end",
    ]
    (folder / "bench.cir").write_text("\n".join(lines))
    (folder / "out.txt").unlink(missing_ok=True)
    subprocess.run([ngspice, "-b", "bench.cir"], cwd=folder, capture_output=True, timeout=60)
    return np.loadtxt(folder / "out.txt").T
