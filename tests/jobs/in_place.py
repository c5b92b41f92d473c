"""A candidate's exported netlist between a source and a load, in ngspice."""

import subprocess

import numpy as np


def simulate(ngspice, folder, candidate, analysis, probes, *, source=None, load=None):
    """The probes' columns, after the sweep's. The source is 1 V; `load` joins `out` to `far`."""
    z0, balanced = candidate.circuit.z0, candidate.circuit.balanced
    lines = [
        "bench",
        candidate.spice(),
        f"X1 {'in 0 out far' if balanced else 'in out 0'} equalizer",
        "Vdrive drive 0 dc 1 ac 1",
        f"Rsource drive in {z0 if source is None else source}",
        load or f"Rload out far {z0}",
        f"Rground far 0 {1e12 if balanced else 1e-9}",
        ".option noopac rshunt=1e13",
        ".control",
        "set wr_singlescale",
        "set numdgt=15",
        analysis,
        f"wrdata out.txt {probes}",
        ".endc",
        ".end",
    ]
    (folder / "bench.cir").write_text("\n".join(lines))
    (folder / "out.txt").unlink(missing_ok=True)
    subprocess.run([ngspice, "-b", "bench.cir"], cwd=folder, capture_output=True, timeout=60)
    return np.loadtxt(folder / "out.txt", ndmin=2).T


def sweep(frequency_hz):
    """The analysis at these evenly spaced frequencies."""
    return f"ac lin {len(frequency_hz)} {frequency_hz[0]} {frequency_hz[-1]}"
