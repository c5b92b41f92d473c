"""Steps through a mismatched line and circuit, against ngspice's transient analysis."""

import math

import numpy as np
import pytest

import autosynth
from tests.in_place import bench

CIRCUIT, EDGE_S, START_S = bench.circuit_of(bench.SKEWED), 1e-9, 3e-9
# 2 ns of lossless 90 Ω line, in a system of 50 Ω.
LINE = "line:length=1m,r=0/m,l=180nH/m,c=22.2222222pF/m"
# The links, the terminations, and the same in SPICE, from the source at "drive" to "far".
CASES = {
    "between impedances": (
        "C",
        {"source": "10+20nH", "load": "200||5pF"},
        "Rs drive a 10|Ls a b 20n|X1 b far 0 equalizer|Rl far 0 200|Cl far 0 5p",
    ),
    "after a line": (
        "LC",
        {"load": "200||5pF"},
        "Rs drive a 50|T1 a 0 b 0 z0=90 td=2n|X1 b far 0 equalizer|Rl far 0 200|Cl far 0 5p",
    ),
    "before a line": (
        "CL",
        {"source": 10},
        "Rs drive a 10|X1 a b 0 equalizer|T1 b 0 far 0 z0=90 td=2n|Rl far 0 50",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_step_includes_the_mismatch(ngspice, name):
    order, ends, netlist = CASES[name]
    links = {"C": CIRCUIT, "L": autosynth.read_channel(LINE, z0=50)}
    step = autosynth.step_response(*map(links.get, order), edge_s=EDGE_S, duration_s=2e-8, **ends)
    sigma_s = EDGE_S / 2.5631
    times_s = np.linspace(0, 2 * START_S, 301)
    edge = (f"{t:.6e} {(1 + math.erf((t - START_S) / sigma_s / 2**0.5)) / 2:.8f}" for t in times_s)
    lines = [autosynth.spice(CIRCUIT), f"V1 drive 0 pwl({' '.join(edge)})", *netlist.split("|")]
    time_s, volts = bench.run_ngspice(ngspice, lines, ["tran 10p 24n", "wrdata out.txt v(far)"])
    # A step of 1 is what the source alone would put across 50 Ω.
    source_ohm = {"between impedances": 10, "after a line": 50, "before a line": 10}[name]
    if "Ls" in netlist:
        volts = volts + 20e-9 / (50 + source_ohm) * np.gradient(volts, time_s)
    expected = np.interp(step.time_s + START_S, time_s, volts) * (1 + source_ohm / 50)
    assert step.value == pytest.approx(expected, abs=3e-3)
