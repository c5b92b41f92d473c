"""The board's lumped model against a field solver, on three small layouts.

openEMS (FDTD) is run as an outside program on the layout's copper, in a closed box, without loss.
It has lumped resistors and capacitors but no coils, so each coil is a further port, and the coil
is put across that afterwards. Voltage and current are read on the feeds, and moved to the reference
planes along a line that the solver has measured by itself. About two minutes of processor time.
"""

import argparse
import math
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.board import VIA_DRILL, Board, Layout, interconnect_of, lay_out, lumped_limit_hz
from autosynth.circuit import Circuit, Component
from autosynth.parts import Parasitics

BOARD = Board.parse("fr4:0.8mm")
H = BOARD.height_mm
CASES = {
    "bridged-T, 5 parts": "R 27 in m, R 27 m out, C 1.5e-12 in out, R 33 m a, L 3.3e-9 a com",
    "bridged-T, 8 parts": "R 110 in out, R 130 in a, R 75 in m, R 75 out m, L 5.6e-9 m com, "
    "L 1.5e-9 a b, C 1e-12 in b, C 3.3e-12 out a",
    "π, 7 parts": "R 120 in a, L 8.2e-9 a com, R 39 in out, C 2.2e-12 in out, R 120 out b, "
    "L 5.6e-9 b com, C 0.5e-12 b com",
}
FREQUENCY_HZ = np.array([0.5, 1, 2, 3, 4, 5, 6]) * 1e9
# In millimetres. Along a feed the mesh is coarse, and the probes keep clear of stray fields.
CELL, FEED_CELL, PROBE, SOURCE = 0.1, 0.4, 4.8, 11.2
ALONG_FEED = (0.15, *(FEED_CELL * k for k in range(1, 31)), 13.0)
BESIDE = (0.13, 0.3, 0.55, 0.9, 1.4, 2.1, 3.1, 4.5)
# The sheet that stands for a part spans 0.45 mm, and has the inductance of a strip that long.
SHEET_H = 0.22e-9

Span = tuple[float, float]


@dataclass(frozen=True)
class Port:
    """A resistor that can drive, and where the voltage and the current into the board are read."""

    body: str
    axis: int
    voltage: str
    currents: tuple[str, ...]
    current_axis: int
    sign: int


def box(x: Span, y: Span, z: Span = (H, H)) -> str:
    ends = (f'<P{k + 1} X="{x[k]:.4f}" Y="{y[k]:.4f}" Z="{z[k]:.4f}"/>' for k in (0, 1))
    return f'<Box Priority="5">{"".join(ends)}</Box>'


def around(centre: float, size: float) -> Span:
    # A little over, so that an edge on a mesh line includes that line.
    return centre - size / 2 - 1e-3, centre + size / 2 + 1e-3


def snap(at: float) -> float:
    """The nearest mesh line. They lie between tenths of a millimetre, as most edges do."""
    return (math.floor(at / CELL + 1e-6) + 0.5) * CELL


def element(tag: str, name: str, shapes: str, **attributes: object) -> str:
    listed = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f'<{tag} Name="{name}"{listed}><Primitives>{shapes}</Primitives></{tag}>'


def feed_port(plane: float, y: float, width: float, inward: int) -> tuple[str, Port]:
    """The feed's copper, and the port on it."""
    source, probe = snap(plane) - inward * SOURCE, snap(plane) - inward * PROBE
    strip = around(y, width + CELL / 2)
    loops = tuple(
        box((x, x), around(y, width + 0.4), (H - 0.1, H + 0.1))
        for x in (probe - FEED_CELL / 2, probe + FEED_CELL / 2)
    )
    voltage = box((probe, probe), (snap(y), snap(y)), (H, 0))
    port = Port(box((source, source), strip, (0, H)), 2, voltage, loops, 0, inward)
    return box((source - inward * 1e-3, plane), strip), port


def structure(circuit: Circuit, layout: Layout) -> tuple[list[str], list[Port]]:
    """Everything but the ports, and the ports: input, output, then the coils."""
    copper, parts, ports = [], [], []
    for feed in layout.feeds:
        (plane, y), tip = feed.path[-1], feed.tip[0]
        strip, port = feed_port(plane, y, feed.width, feed.inward)
        copper.append(strip)
        ports.append(port)
        for k in range(10):
            width = feed.width + (layout.track_width - feed.width) * (k + 0.5) / 10
            copper.append(
                box(
                    around(plane + (tip - plane) * (k + 0.5) / 10, abs(tip - plane) / 10),
                    around(y, width),
                )
            )
    for track in layout.tracks:
        xs, ys = (sorted(pair) for pair in zip(track.start, track.end, strict=True))
        copper.append(box(*(around((a + b) / 2, b - a + track.width) for a, b in (xs, ys))))
    for via in layout.vias:
        ends = (f'<P{k} X="{via.at[0]}" Y="{via.at[1]}" Z="{z}"/>' for k, z in ((1, 0), (2, H)))
        copper.append(
            f'<Cylinder Priority="5" Radius="{VIA_DRILL / 2 + 0.01}">{"".join(ends)}</Cylinder>'
        )
    for part, component in zip(layout.placements, circuit.components, strict=True):
        land, axis, way = part.land, int(part.upright), -1 if part.upright else 1
        size = (land.pad_length, land.pad_width)[::way]
        copper += [box(around(x, size[0]), around(y, size[1])) for x, y in part.pads]
        middle, side = part.centre[::way]
        reach = land.pad_offset - land.pad_length / 2 + CELL / 2 - 1e-3
        gap, across = (snap(middle - reach), snap(middle + reach)), around(side, land.body_width)
        body = box(*(gap, across)[::way])
        if component.kind == "L":
            cut = snap(middle) + CELL / 2
            xs_loop, ys_loop = ((cut, cut), around(side, land.body_width + 0.3))[::way]
            loop = box(xs_loop, ys_loop, (H - 0.1, H + 0.1))
            voltage = box(*(gap[::-1], (snap(side),) * 2)[::way])
            ports.append(Port(body, axis, voltage, (loop,), axis, 1))
        else:
            value = {component.kind: component.value}
            parts.append(element("LumpedElement", part.name, body, Direction=axis, Caps=1, **value))
    return [element("Metal", "copper", "".join(copper)), *parts], ports


def lines(low: float, high: float, beyond: Sequence[float]) -> str:
    fine = np.arange(snap(low), snap(high) + CELL / 2, CELL)
    every = [*(fine[0] - d for d in beyond[::-1]), *fine, *(fine[-1] + d for d in beyond)]
    return ",".join(f"{at:.4f}" for at in every)


def solve(folder: Path, fixed: list[str], ports: list[Port], x: Span, y: Span) -> Complexes:
    """The ports' impedance matrix at each frequency, from one run for each."""
    grid = (
        f"<XLines>{lines(*x, ALONG_FEED)}</XLines>"
        f"<YLines>{lines(*y, BESIDE)}</YLines>"
        "<ZLines>0,0.2,0.4,0.57,0.7,0.8,0.9,1.05,1.3,1.7,2.3,3.2,4.5,6.3</ZLines>"
    )
    laminate = element("Material", "laminate", box((-99, 99), (-99, 99), (0, H)))
    laminate = laminate.replace("<Prim", f'<Property Epsilon="{BOARD.permittivity}"/><Prim', 1)
    properties = [laminate.replace('Priority="5"', 'Priority="0"'), *fixed]
    for k, port in enumerate(ports):
        properties.append(
            element("LumpedElement", f"load{k}", port.body, Direction=port.axis, Caps=1, R=50)
        )
        properties.append(element("ProbeBox", f"v{k}", port.voltage, Type=0, Weight=1))
        properties += [
            element(
                "ProbeBox", f"i{k}_{j}", loop, Type=1, Weight=port.sign, NormDir=port.current_axis
            )
            for j, loop in enumerate(port.currents)
        ]
    walls = " ".join(f'{axis}{end}="PEC"' for axis in "xyz" for end in ("min", "max"))
    volts, amperes = [], []
    for k, port in enumerate(ports):
        field = ",".join(str(int(axis == port.axis)) for axis in range(3))
        drive = element("Excitation", "drive", port.body, Type=0, Excite=field)
        run = folder / str(k)
        text = (
            '<openEMS><FDTD NumberOfTimesteps="8000" endCriteria="1e-6" f_max="8e9">'
            f'<Excitation Type="0" f0="0" fc="8e9"/><BoundaryCond {walls}/></FDTD>'
            f'<ContinuousStructure CoordSystem="0"><Properties>{"".join(properties)}{drive}'
            f'</Properties><RectilinearGrid DeltaUnit="0.001" CoordSystem="0">{grid}'
            "</RectilinearGrid></ContinuousStructure></openEMS>"
        )
        if not (done := run / "done.xml").exists() or done.read_text() != text:
            run.mkdir(parents=True, exist_ok=True)
            (run / "board.xml").write_text(text)
            with (run / "log").open("w") as log:
                command = ["openEMS", "board.xml", "--numThreads=1"]
                subprocess.run(command, cwd=run, stdout=log, stderr=log, check=True, timeout=300)
            (run / "board.xml").replace(done)
        volts.append([spectrum(run / f"v{j}") for j in range(len(ports))])
        amperes.append(
            [np.mean([*map(spectrum, run.glob(f"i{j}_*"))], axis=0) for j in range(len(ports))]
        )
    # A probe gives the voltage of its end against that of its start.
    return np.asarray(-np.transpose(volts) @ np.linalg.inv(np.transpose(amperes)))


def spectrum(probe: Path) -> Complexes:
    seconds, values = np.loadtxt(probe, comments="%", unpack=True)
    return np.asarray(np.exp(-2j * np.pi * np.outer(FREQUENCY_HZ, seconds)) @ values)


def chain(z: Complexes) -> Complexes:
    """ABCD matrices from impedance matrices."""
    rows = [[z[:, 0, 0], np.linalg.det(z)], [np.ones(len(z)), z[:, 1, 1]]]
    return np.asarray(np.moveaxis(np.array(rows) / z[:, 1, 0], -1, 0))


def measure_feed(folder: Path, width: float) -> tuple[Floats, Floats]:
    """The impedance, and the radians per millimetre, of a plain feed."""
    strips, ports = zip(*(feed_port(0.0, 0.0, width, way) for way in (1, -1)), strict=True)
    copper = [element("Metal", "copper", "".join(strips))]
    m = chain(solve(folder, copper, list(ports), (0, 0), around(0, width + 1)))
    angle = np.arccos((m[:, 0, 0] + m[:, 1, 1]) / 2).real
    return np.sqrt(m[:, 0, 1] / m[:, 1, 0]).real, angle / (2 * PROBE)


def field_solution(folder: Path, circuit: Circuit, layout: Layout) -> Complexes:
    """S-parameters between the reference planes."""
    planes = [feed.path[-1][0] for feed in layout.feeds]
    ys = [y for track in layout.tracks for _, y in (track.start, track.end)]
    span = (min(ys) - 0.5, max(*ys, layout.feeds[0].tip[1] + 0.5) + 0.5)
    z = solve(folder, *structure(circuit, layout), (planes[0], planes[1]), span)
    henries = [c.value for c in circuit.components if c.kind == "L"]
    coils = z[:, 2:, 2:] + 2j * np.pi * FREQUENCY_HZ[:, None, None] * np.diag(henries)
    whole = chain(z[:, :2, :2] - z[:, :2, 2:] @ np.linalg.solve(coils, z[:, 2:, :2]))

    ohms, beta = measure_feed(folder.with_name("feed"), layout.feeds[0].width)
    undo = []
    for plane, way in zip(planes, (1, -1), strict=True):
        angle = -beta * abs(plane - snap(plane) + way * PROBE)
        cos, sin = np.cos(angle), 1j * np.sin(angle)
        undo.append(np.moveaxis(np.array([[cos, sin * ohms], [sin / ohms, cos]]), -1, 0))
    (a, b), (c, d) = np.moveaxis(undo[0] @ whole @ undo[1], 0, -1)
    b, c, two = b / circuit.z0, c * circuit.z0, np.full(len(a), 2)
    s = np.array([[a + b - c - d, two], [two, d + b - c - a]]) / (a + b + c + d)
    return np.asarray(np.moveaxis(s, -1, 0))


def circuit_of(text: str) -> Circuit:
    components = [
        Component(f"{kind}{k}", kind, float(value), (a, b))  # type: ignore[arg-type]
        for k, (kind, value, a, b) in enumerate(map(str.split, text.split(",")))
    ]
    return replace(
        Circuit.wired(components, z0=50), parasitics=Parasitics(lead_inductance_h=SHEET_H)
    )


def compare(folder: Path) -> None:
    width = lay_out(circuit_of(next(iter(CASES.values()))), BOARD, "0402").feeds[0].width
    ohms, _ = measure_feed(folder / "feed", width)
    print(f"The 50 Ω feed has {ohms[1]:.1f} Ω in the solver, at 1 GHz.")
    for k, (name, text) in enumerate(CASES.items()):
        circuit = circuit_of(text)
        layout = lay_out(circuit, BOARD, "0402")
        solved = field_solution(folder / f"case{k}", circuit, layout)
        print(f"\n{name}: lumped to {lumped_limit_hz(layout) / 1e9:.1f} GHz")
        print(
            "GHz   solver: S21, S11 dB   model less solver: S21 dB, |ΔS|   no board: S21 dB, |ΔS|"
        )
        mounted = replace(circuit, interconnect=interconnect_of(layout))
        models = [c.scattering(FREQUENCY_HZ) for c in (mounted, circuit)]
        for hz, s, *others in zip(FREQUENCY_HZ, solved, *models, strict=True):
            row = f"{hz / 1e9:3.1f} {db(s[1, 0]):14.2f} {db(s[0, 0]):6.1f}"
            print(row, *(f"{db(m[1, 0] / s[1, 0]):+21.2f} {abs(m - s).max():6.3f}" for m in others))


def db(ratio: complex) -> float:
    return 20 * math.log10(abs(ratio))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder whose finished runs are used again")
    keep = parser.parse_args().keep
    if not shutil.which("openEMS"):
        sys.exit("This needs the field solver openEMS: on Debian, the package openems.")
    with tempfile.TemporaryDirectory() as scratch:
        compare(keep or Path(scratch))


if __name__ == "__main__":
    main()
