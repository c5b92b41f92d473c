"""Circuits of every wiring that a schematic has to show, and a way to trace what is drawn."""

import random
from itertools import combinations
from pathlib import Path

from autosynth.circuit import Circuit, Component, assemble
from catalog import Prototype
from catalog._sections.section import cross
from tests.export.samples import Z0, every_circuit, section

TYPICAL = {"R": 47.0, "L": 3e-8, "C": 8e-12}


class Wiring:
    """The nets of a drawing. A wire joins whatever ends on it, or is marked on it."""

    def __init__(self, wires, marks):
        self._joined = {}
        points = {*marks, *(point for wire in wires for point in wire)}
        for (x0, y0), (x1, y1) in wires:
            for x, y in points:
                in_line = (x - x0) * (y1 - y0) == (y - y0) * (x1 - x0)
                if in_line and (x - x0) * (x - x1) + (y - y0) * (y - y1) <= 0:
                    self.join((x, y), (x0, y0))

    def net(self, place):
        while place in self._joined:
            place = self._joined[place]
        return place

    def join(self, place, other):
        """The net goes by the name of `other`'s."""
        if self.net(place) != self.net(other):
            self._joined[self.net(place)] = self.net(other)


def wired(netlist, **options):
    """From "R1 in out 50; C1 out com", where a part with no value has a typical one."""
    lines = (line.split() for line in netlist.split(";"))
    parts = [
        Component(name, name[0], float(value[0]) if value else TYPICAL[name[0]], (a, b))
        for name, a, b, *value in lines
    ]
    return Circuit.wired(parts, z0=Z0, **options)


def from_edges(edges, rng, **options):
    kinds = (rng.choice("RRLC") for _ in edges)
    lines = (
        f"{kind}{k} {a} {b} {TYPICAL[kind] * 10 ** rng.uniform(-1, 1)}"
        for k, (kind, (a, b)) in enumerate(zip(kinds, edges, strict=True))
    )
    return wired(";".join(lines), **options)


def random_planar(seed, **options):
    """A triangle of pins, with nodes dropped into its faces; then edges flip, go, split, double."""
    rng = random.Random(seed)
    faces = [{"in", "out", "com"}]
    for k in range(rng.randint(1, 6)):
        face = faces.pop(rng.randrange(len(faces)))
        faces += [{f"x{k}", *side} for side in combinations(sorted(face), 2)]

    def sides():
        return sorted({side for face in faces for side in combinations(sorted(face), 2)})

    for side in rng.choices(sides(), k=12):
        pair = [face for face in faces if face >= set(side)]
        if len(pair) == 2 and tuple(sorted(across := pair[0] ^ pair[1])) not in sides():
            faces = [face for face in faces if face not in pair] + [across | {x} for x in side]
    edges = sides()
    for edge in rng.sample(edges, rng.randint(0, len(edges) // 2)):
        if all(sum(x in other for other in edges) > (3 if x[0] == "x" else 1) for x in edge):
            edges.remove(edge)
    for k in range(rng.randint(0, 6)):
        a, b = edge = rng.choice(edges)
        if rng.random() < 0.5:
            edges.remove(edge)
            edges += [(a, f"y{k}"), (f"y{k}", b)]
        else:
            edges.append(edge)
    return from_edges(edges, rng, **options)


def random_dense(seed, **options):
    """Nearly every node to every other, which no plane can hold."""
    rng = random.Random(seed)
    edges = list(combinations(["in", "out", "com", *"abcd"[: rng.randint(3, 4)]], 2))
    return from_edges(rng.sample(edges, len(edges) - 2), rng, **options)


def _exact():
    arm = section("8").arms[0]
    types = [
        *(Prototype(f"ladder I{letter}", arm, Z0) for letter in "abcdef"),
        *(
            Prototype(f"bridged-T {v}", arm, Z0, c=1.5)
            for v in ("Ia", "Ib", "IIa", "IIb", "IIc", "IId")
        ),
        Prototype("bridged-T IIa", section("13").arms[0], Z0, c=0.3),
    ]
    circuits = {name: circuit for name, _, circuit in every_circuit()}
    for k, prototype in enumerate(types):
        circuits[f"type {k}"] = Circuit.of([prototype.section()])
        circuits[f"type {k} crossed"] = Circuit.of([cross(prototype.section(balanced=True))])
    long = [section(name) for name in ("1b", "8", "12", "14", "9", "13", "7", "11", "17")]
    return circuits | {f"long {f}": assemble(long, f) for f in ("bridged-t", "lattice", "ladder")}


def _bridge(a, b):
    return f"R11 {a} u; L11 {a} v; C11 u v; R12 u {b}; C12 v {b}"


_BENCHMARK = dict(
    line.split(": ") for line in Path(__file__).with_name("reduced.txt").read_text().splitlines()
)
_ODD = {
    "series": "R1 in out; C1 in out",
    "no way through": "R1 in com; C1 out com",
    "Wheatstone": _bridge("in", "out"),
    "Wheatstone at the input": f"R1 in out; {_bridge('in', 'com')}",
    "Wheatstone in the middle": f"R1 in a; R2 a out; C1 in out; {_bridge('a', 'com')}",
    "Wheatstone at the output": f"R1 in out; {_bridge('out', 'com')}",
}
EXACT = _exact()
REDUCED = {name: wired(netlist) for name, netlist in (_BENCHMARK | _ODD).items()}
BALANCED = {
    f"{name} balanced": wired(netlist, balanced=True)
    for name, netlist in (_BENCHMARK | _ODD).items()
}
SHUNTS = {
    "one part across": wired("R1 in com"),
    "loudspeaker": wired("R1 in a; C1 a com; R2 in b; L1 b c; C2 c com; R3 in com"),
    "nested across": wired("R1 in a; C1 a com; L1 a b; R2 b com"),
    "Wheatstone across": wired(_bridge("in", "com")),
}
CROSSED = {f"dense {seed}": random_dense(seed, balanced=seed == 5) for seed in range(6)}
CROSSED["twin-T"] = wired("R1 in a; R2 a out; C1 a com; C2 in b; C3 b out; L1 b com")
