"""A plain nodal solver that shares no code with the catalogue, and random networks to give it."""

import numpy as np
from hypothesis import strategies as st

from catalog import NETWORKS, Element, Series, identify

LOSS_NETWORKS = [name for name, network in NETWORKS.items() if not network.all_pass]
seeds = st.integers(0, 2**32 - 1)


def ohms(arm, s):
    if isinstance(arm, Element):
        return {"R": arm.value, "L": s * arm.value, "C": 1 / (s * arm.value)}[arm.kind]
    if isinstance(arm, Series):
        return sum(ohms(part, s) for part in arm.parts)
    return 1 / sum(1 / ohms(part, s) for part in arm.parts)


def voltages(edges, source, mutuals=()):
    """Node voltages for 1 A into `source`, from (a, b, ohms) and (edge, edge, mutual ohms)."""
    nodes = sorted({node for a, b, _ in edges for node in (a, b)} - {source[1]})
    incidence = np.array([[(a == node) - (b == node) for a, b, _ in edges] for node in nodes])
    impedance = np.diag([complex(z) for *_, z in edges])
    for i, j, z in mutuals:
        impedance[i, j] = impedance[j, i] = z
    # Branch currents stay as unknowns, so that perfectly coupled coils are no special case.
    system = np.block([[np.zeros((len(nodes),) * 2), incidence], [incidence.T, -impedance]])
    drive = [node == source[0] for node in nodes] + [0] * len(edges)
    return dict(zip(nodes, np.linalg.solve(system, drive), strict=False)) | {source[1]: 0}


def analyse(section, frequency_hz, load, *, backwards=False):
    """The input impedance and the voltage ratio at one frequency, into `load` ohms."""
    s = 2j * np.pi * frequency_hz
    ports = (("i", "j"), ("o", "p")) if section.balanced else (("i", "g"), ("o", "g"))
    source, sink = ports[::-1] if backwards else ports
    edges = [(branch.a, branch.b, ohms(branch.arm, s)) for branch in section.branches]
    place = {str(branch.arm): k for k, branch in enumerate(section.branches)}
    mutuals = []
    for coupling in section.couplings:
        i, j = place[coupling.first], place[coupling.second]
        mutuals.append((i, j, coupling.k * s * np.sqrt(edges[i][2] / s * edges[j][2] / s)))
    v = voltages([*edges, (*sink, load)], source, mutuals)
    return v[source[0]], (v[sink[0]] - v[sink[1]]) / v[source[0]]


def lattice_transfer(arms, z0, frequency_hz):
    """Equation (13)."""
    ratios = [ohms(arm, 2j * np.pi * np.asarray(frequency_hz)) / (2 * z0) for arm in arms]
    return np.prod([(1 - z) / (1 + z) for z in ratios], axis=0)


def random_solution(network, seed):
    """Positive elements at any impedance, working about a frequency from 1 Hz to 40 GHz."""
    network = NETWORKS.get(network, network) if isinstance(network, str) else network
    random = np.random.default_rng(seed)
    centre, z0 = 40e9 ** random.uniform(), 10 ** random.uniform(0, 3)
    omega = 2 * np.pi * centre
    typical = {"R": 2 * z0, "L": 2 * z0 / omega, "C": 1 / (2 * z0 * omega)}
    values = {e.name: typical[e.kind] * 5 ** random.uniform(-1, 1) for e in network.elements}
    return identify(network, values, z0), centre


def band(centre, count=7):
    return centre * np.geomspace(0.3, 3.1, count)
