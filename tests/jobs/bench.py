"""A recipe from the manual, and a netlist in ngspice."""

import json
import subprocess

import numpy as np

from autosynth.cli import main
from tests.test_docs import RECIPES, blocks, commands


def run_recipe(heading, capsys):
    """The JSON of the command under this heading, which must meet its limits."""
    [(_, block)] = blocks(RECIPES[heading])
    [(words, _)] = commands(block)
    assert main([*words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def sweep(ngspice, folder, lines, node, low_hz, high_hz):
    """Frequency, and the complex voltage at `node`."""
    control = [f"ac dec 400 {low_hz} {high_hz}", f"wrdata out.txt v({node})"]
    deck = ["bench", *lines, ".option noopac", ".control", *control, ".endc", ".end"]
    (folder / "bench.cir").write_text("\n".join(deck))
    subprocess.run([ngspice, "-b", "bench.cir"], cwd=folder, capture_output=True, check=False)
    frequency_hz, real, imag = np.loadtxt(folder / "out.txt").T
    return frequency_hz, real + 1j * imag


def gain_db(ngspice, folder, netlist, z0, *band_hz):
    lines = [netlist, "V1 s 0 AC 2", f"RS s in {z0}", "X1 in out 0 equalizer", f"RL out 0 {z0}"]
    frequency_hz, volts = sweep(ngspice, folder, lines, "out", *band_hz)
    return frequency_hz, 20 * np.log10(np.abs(volts))
