"""An amplifier with a poor match, and an exported netlist between impedances, in ngspice.

Nothing here uses the product's analysis or its formula. The netlist's impedance matrix comes from
ngspice, and the voltage on the load from Thévenin's theorem and scikit-rf's chain matrix.
"""

import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import skrf

import autosynth
from autosynth.circuit import Circuit, Component
from autosynth.parts import Parasitics

FREQUENCY_HZ = np.linspace(5e7, 5e8, 91)


def amplifier(frequency_hz=FREQUENCY_HZ):
    """Its gain falls by 5 dB. Its output is 30 Ω and 12 nH, behind a short line."""
    jw = 2j * np.pi * frequency_hz
    s = np.zeros((frequency_hz.size, 2, 2), dtype=complex)
    s[:, 1, 0] = 10 * np.exp(-jw * 1e-9) / (1 + jw / (2 * np.pi * 3.3e8))
    s[:, 0, 1] = 0.01
    s[:, 0, 0] = reflection(1 / (1 / 80 + jw * 4e-12))
    s[:, 1, 1] = reflection(30 + jw * 12e-9) * np.exp(-jw * 5e-10)
    return network(frequency_hz, s)


def network(frequency_hz, s, z0=50.0):
    return skrf.Network(frequency=skrf.Frequency.from_f(frequency_hz, unit="Hz"), s=s, z0=z0)


def reflection(impedance, z0=50.0):
    return (impedance - z0) / (impedance + z0)


def impedance(reflected, z0=50.0):
    return z0 * (1 + reflected) / (1 - reflected)


def run_ngspice(ngspice, lines, commands):
    """The columns that `commands` write to out.txt."""
    settings = ["set wr_singlescale", "set appendwrite", "set numdgt=15"]
    deck = ["bench", *lines, ".control", *settings, *commands, ".endc", ".end"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bench.cir").write_text("\n".join(deck))
        subprocess.run([ngspice, "-b", "bench.cir"], cwd=folder, capture_output=True, timeout=120)
        return np.loadtxt(Path(folder, "out.txt"), ndmin=2).T


def simulate(ngspice, circuit, frequency_hz):
    """The exported netlist as a scikit-rf Network: two copies, each driven at one port."""
    z0, lines = circuit.z0, [autosynth.spice(circuit), ".option noopac"]
    probes = []
    for k in "ab":
        low = f"r{k}" if circuit.balanced else "0"
        ports = [f"i{k} 0", f"o{k} {low}"]
        pins = " ".join(ports) if circuit.balanced else f"i{k} o{k} 0"
        lines += [f"X{k} {pins} equalizer", *(f"R{k}{n} {p} {z0}" for n, p in enumerate(ports))]
        lines.append(f"I{k} {ports[k == 'b']} dc 0 ac {-2 / z0}")
        probes += [f"v(i{k})", f"v(o{k})" if low == "0" else f"v(o{k},{low})"]
    write = f"wrdata out.txt {' '.join(probes)}"
    first, last, count = frequency_hz[0], frequency_hz[-1], frequency_hz.size
    if np.allclose(frequency_hz, np.linspace(first, last, count), rtol=1e-7):
        commands = [f"ac lin {count} {first} {last}", write]
    else:
        commands = [c for f in frequency_hz for c in (f"ac lin 1 {f} {f}", write, "destroy all")]
    columns = run_ngspice(ngspice, lines, commands)
    volts = (columns[1::2] + 1j * columns[2::2]).T.reshape(count, 2, 2)
    return network(frequency_hz, volts.transpose(0, 2, 1) - np.eye(2), z0)


def gain(chain, source_ohm, load_ohm, z0=50.0):
    """The voltage on the load, against that which the source alone puts across z0."""
    (a, b), (c, d) = np.moveaxis(chain, (-2, -1), (0, 1))
    return (1 + source_ohm / z0) / (a + b / load_ohm + source_ohm * (c + d / load_ohm))


def input_return_loss_db(chain, load_ohm, z0=50.0):
    (a, b), (c, d) = np.moveaxis(chain, (-2, -1), (0, 1))
    return loss_db(reflection((a * load_ohm + b) / (c * load_ohm + d), z0))


def loss_db(ratio):
    return -20 * np.log10(np.maximum(np.abs(ratio), 1e-6))


def half_spread(values):
    return np.ptp(values, axis=-1) / 2


def circuit_of(text, **parasitics):
    """From lines such as "R1 in out 20"."""
    rows = (line.split() for line in text.strip().splitlines())
    parts = [Component(name, name[0], float(value), (a, b)) for name, a, b, value in rows]
    return replace(Circuit.wired(parts, z0=50.0), parasitics=Parasitics(**parasitics))


# A shelf whose arms are far from inverse, so that both ports reflect, and unlike each other.
SKEWED = """
R1 in n 15
R2 n out 40
C1 in out 9e-12
R3 n m 45
L1 m com 3e-8
"""
