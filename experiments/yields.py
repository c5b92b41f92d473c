"""What a yield costs in parts and time, and whether it is true. `benchmark.py --scaling` runs this.

The builds here are analysed from the exported netlist, by code that shares nothing with ours.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from cases import Case
from timing import timed_design

import autosynth

TOLERANCE = {"R": 0.01, "L": 0.05, "C": 0.05}
ASKED: dict[str, Any] = {"reduce": True, "series": "E24", "coil_q": 50, "ripple_db": 0.5}
BUILDS, MOST_SAMPLES = 2000, 250
CABLES = ("lmr", "rg", "catv", "coax", "cable")


def independent_yield(result: autosynth.Result) -> float:
    """Of an unbalanced first candidate between resistors, in one band."""
    spec, channel, rng = result.spec, result.channel, np.random.default_rng(1928)
    assert spec.band is not None
    assert spec.z0 is not None
    (low, high), every_hz = spec.band[0], channel.frequency_hz
    inside = np.flatnonzero((every_hz >= low * (1 - 1e-9)) & (every_hz <= high * (1 + 1e-9)))
    samples = inside[np.unique(np.linspace(0, inside.size - 1, MOST_SAMPLES).astype(int))]
    lines = [line.split() for line in result.best.spice().splitlines() if line[:1] in TOLERANCE]
    nodes = list(dict.fromkeys(["in", "out", *(node for line in lines for node in line[1:3])]))
    nodes.remove("com")
    s = 2j * np.pi * every_hz[samples]
    ports, passed = np.eye(len(nodes))[:, :2], 0
    for _ in range(BUILDS):
        admittance = np.tile(ports @ ports.T / spec.z0 + 0j, (s.size, 1, 1))
        for name, a, b, nominal in lines:
            value = float(nominal) * (
                1 + TOLERANCE[name[0]] * rng.uniform(-1, 1) * (name[1] != "P")
            )
            across = np.array([(node == a) - (node == b) for node in nodes])
            y = {"R": s**0 / value, "L": 1 / (s * value), "C": s * value}[name[0]]
            admittance += np.multiply.outer(y, np.outer(across, across))
        scattering = np.abs(2 / spec.z0 * np.linalg.inv(admittance)[:, :2, :2] - np.eye(2))
        corrected_db = channel.loss_db[samples] - 20 * np.log10(scattering[:, 1, 0])
        passed += bool(
            np.ptp(corrected_db) / 2 <= spec.ripple_db[0].value
            and corrected_db.max() <= channel.loss_db[inside].max() + spec.extra_loss_db
            and scattering[:, [0, 1], [0, 1]].max() <= 10 ** (-spec.return_loss_db / 20)
        )
    return passed / BUILDS


def yield_cost(cases: Sequence[Case]) -> Iterator[str]:
    for case in (case for case in cases if any(word in case.name for word in CABLES)):
        z0 = autosynth.design(case.source, max_order=1, **case.options).spec.z0
        options = case.options | ASKED
        options.update(source=z0, form="bridged-t", tolerance=TOLERANCE)
        nominal = autosynth.design(case.source, **options).best
        result = autosynth.design(case.source, yield_share=0.95, **options)
        assert nominal.spread is not None
        assert result.best.spread is not None
        flags = f"{case.flags} --reduce --ripple 0.5dB --return-loss 16dB"
        alone = timed_design(case.source, flags).seconds
        built = timed_design(case.source, f"{flags} --package 0402 --yield 95%").seconds
        yield (
            f"{case.name}: {nominal.parts} parts yield {nominal.spread.yield_share:.1%}; centred, "
            f"{result.best.parts} (aim 2 more) yield {result.best.spread.yield_share:.1%} as "
            f"quoted and {independent_yield(result):.1%} independently (aim 93%). --package "
            f"with --yield takes {built / alone:.1f} times the {alone:.1f} s without (aim 3)"
        )
