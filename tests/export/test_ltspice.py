"""Each .asc file is traced from its geometry alone, as LTspice would, and run in ngspice."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from autosynth.circuit import Interconnect
from autosynth.export.netlists._ltspice import ltspice_schematic
from autosynth.parts import Parasitics, Stray
from tests.export.samples import BAND, Z0, cable_result
from tests.export.test_spice import REAL
from tests.export.wirings import (
    BALANCED,
    CROSSED,
    EXACT,
    REDUCED,
    SHUNTS,
    Wiring,
    random_planar,
    wired,
)

# The pins of LTspice's own symbols, in the order of the netlist.
PINS = {
    "res": ((16, 16), (16, 96)),
    "ind": ((16, 16), (16, 96)),
    "ind2": ((16, 16), (16, 96)),
    "cap": ((16, 0), (16, 64)),
    "voltage": ((0, 16), (0, 96)),
}
CHIPS = Parasitics(package=tuple((kind, "0402") for kind in "RLC"), band_hz=BAND)


def on_a_board(circuit):
    """With a track from every net to each of its pads."""
    pads = {(c.name, net): f"{c.name}_{net}".lower() for c in circuit.components for net in c.nodes}
    strays = [Stray("L", 4e-10, net, pad) for (_, net), pad in pads.items()]
    strays += [Stray("C", 8e-14, pad, "com") for pad in pads.values()]
    terminals = tuple((c.name, *(pads[c.name, n] for n in c.nodes)) for c in circuit.components)
    return replace(circuit, interconnect=Interconnect(terminals, tuple(strays)))


CIRCUITS = {
    **dict(list(EXACT.items())[::6]),
    **dict(list(REDUCED.items())[::5]),
    **dict(list(BALANCED.items())[::9]),
    **{name: EXACT[name] for name in ("type 12", "type 12 crossed", "long lattice", "long ladder")},
    **{f"random {seed}": random_planar(seed) for seed in range(6)},
    "crossings": CROSSED["dense 0"],
    "a megohm and a farad": wired("R1 in a 30; C1 a out 1.5; R2 out com 2e6"),
    "lossy and coupled": replace(EXACT["type 12"], parasitics=REAL),
    "lossy and long": replace(EXACT["long bridged-t"], parasitics=REAL),
    "chips, balanced": replace(BALANCED["lmr400_100m 9 balanced"], parasitics=CHIPS),
    "chips on a board": on_a_board(replace(REDUCED["lmr400_100m 9"], parasitics=CHIPS)),
}


def netlist(asc):
    """The lines that LTspice would make of the schematic."""
    wires, flags, symbols, directives = [], [], [], []
    for keyword, *words in (line.split() for line in asc.splitlines()):
        if keyword == "WIRE":
            x0, y0, x1, y1 = map(int, words)
            wires.append(((x0, y0), (x1, y1)))
        elif keyword == "FLAG":
            flags.append(((int(words[0]), int(words[1])), words[2]))
        elif keyword == "SYMBOL":
            name, x, y, turn = words
            turned = (complex(*pin) * 1j ** (int(turn[1:]) // 90) for pin in PINS[name])
            mirror = -1 if turn[0] == "M" else 1
            symbols.append(
                {
                    "pins": [
                        (int(x) + mirror * round(p.real), int(y) + round(p.imag)) for p in turned
                    ]
                }
            )
        elif keyword == "SYMATTR":
            symbols[-1][words[0]] = " ".join(words[1:])
        elif keyword == "TEXT" and words[4].startswith("!"):
            directives += " ".join(words[4:])[1:].split("\\n")
    wiring = Wiring(wires, [*(at for at, _ in flags), *(p for s in symbols for p in s["pins"])])
    for at, name in flags:
        # Two names on one wire would be a short.
        assert isinstance(wiring.net(at), tuple) or wiring.net(at) == name
        wiring.join(at, name)
    lines = []
    for symbol in symbols:
        name, value = symbol["InstName"], symbol["Value"]
        a, b = (
            net if isinstance(net, str) else "w{}_{}".format(*net)
            for net in map(wiring.net, symbol["pins"])
        )
        if name[0] == "L":
            ohms = symbol.get("SpiceLine", "Rser=1m").removeprefix("Rser=")
            lines.append(f"Rser_{name} {name}_inside {b} {ohms}")
            b = f"{name}_inside"
        lines.append(f"{name} {a} {b} {value}")
    return lines + directives


def simulate(ngspice, folder, asc, *voltages):
    control = f"set numdgt=12\nrun\nwrdata {folder / 'data'} {' '.join(voltages)}\nquit"
    deck = "\n".join(
        ["A title", *netlist(asc), ".option noopac", ".control", control, ".endc", ".end"]
    )
    (folder / "deck.cir").write_text(deck)
    run = subprocess.run(
        [ngspice, "-b", folder / "deck.cir"], capture_output=True, text=True, check=True
    )
    assert not re.search("error|warning", run.stdout + run.stderr, re.IGNORECASE)
    columns = np.loadtxt(folder / "data").T
    return columns[0], *(columns[1::3] + 1j * columns[2::3])


def check(ngspice, folder, asc, circuit):
    ports = ("v(in_p,in_n)", "v(out_p,out_n)") if circuit.balanced else ("v(in)", "v(out)")
    frequency_hz, v_in, v_out = simulate(ngspice, folder, asc, *ports)
    assert frequency_hz[[0, -1]] == pytest.approx(BAND)
    s = circuit.scattering(frequency_hz)
    assert v_in - 1 == pytest.approx(s[:, 0, 0], abs=5e-5)
    assert v_out == pytest.approx(s[:, 1, 0], rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_schematic_simulates_to_the_circuits_own_response(ngspice, tmp_path, name):
    circuit = CIRCUITS[name]
    asc = ltspice_schematic(circuit, BAND, "A title")
    check(ngspice, tmp_path, asc, circuit)
    names = re.findall(r"InstName (?!V|Rsource|Rload)(.*)", asc)
    assert sorted(names) == sorted(part.name for part in circuit.parts)
    places = re.findall(r"^(?:WIRE|FLAG|SYMBOL \w+) (-?\d+) (-?\d+)", asc, re.MULTILINE)
    assert not (np.array(places, dtype=int) % 16).any()
    assert asc.isascii()


def test_a_saved_candidate_has_its_schematic(ngspice, tmp_path):
    result = cable_result()
    result.save(tmp_path, report=False)
    check(ngspice, tmp_path, (tmp_path / "candidate-01.asc").read_text(), result.best.circuit)


def test_a_network_with_two_pins_shows_its_impedance(ngspice, tmp_path):
    circuit = SHUNTS["loudspeaker"]
    frequency_hz, v_in = simulate(ngspice, tmp_path, ltspice_schematic(circuit, BAND, ""), "v(in)")
    impedance = circuit.stages[0].branches[0].arm.impedance(frequency_hz)
    assert Z0 * v_in / (2 - v_in) == pytest.approx(impedance, rel=1e-4)


@pytest.mark.parametrize("title", ["a\nTEXT 0 0 Left 2 !.end", "a\\n.end\r", "Ω\udcff\\"])
def test_a_title_stays_a_comment(title):
    odd, usual = (ltspice_schematic(REDUCED["series"], BAND, text) for text in (title, "plain"))
    (line,) = set(odd.splitlines()) - set(usual.splitlines())
    assert re.fullmatch(r"TEXT -?\d+ \d+ Left 2 ;[ -~]*", line)
    assert netlist(odd) == netlist(usual)
