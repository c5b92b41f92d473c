from collections import Counter
from dataclasses import replace
from itertools import count
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autosynth.base.errors import InputError
from autosynth.base.quantities import parse_quantity
from autosynth.circuit import Circuit, assemble
from autosynth.export import schematic
from autosynth.export.schematic._layout import lay_out
from catalog import Branch, Element, Parallel, Prototype, R, Section, Series, build
from catalog._sections.section import cross
from tests.export.samples import Z0, every_circuit, section

SVG = "{http://www.w3.org/2000/svg}"
ARM = section("8").arms[0]
TYPES = [
    *(Prototype(f"ladder I{letter}", ARM, Z0) for letter in "abcdef"),
    *(
        Prototype(f"bridged-T {v}", ARM, Z0, c=1.5)
        for v in ("Ia", "Ib", "IIa", "IIb", "IIc", "IId")
    ),
    Prototype("bridged-T IIa", section("13").arms[0], Z0, c=0.3),
]
LONG = [section(name) for name in ("1b", "8", "12", "14", "9", "13", "7", "11", "17")]
CIRCUITS = {name: circuit for name, _, circuit in every_circuit()}
for k, prototype in enumerate(TYPES):
    CIRCUITS[f"type {k}"] = Circuit.of([prototype.section()])
    CIRCUITS[f"type {k} crossed"] = Circuit.of([cross(prototype.section(balanced=True))])
CIRCUITS |= {f"long {form}": assemble(LONG, form) for form in ("bridged-t", "lattice", "ladder")}

# Each label's true box, against every other label, the frame, and points along every stroke.
CLASHES = """() => [...document.querySelectorAll('svg')].flatMap(svg => {
  const name = svg.parentNode.id, frame = svg.viewBox.baseVal, found = [];
  const labels = [...svg.querySelectorAll('text')].map(t => {
    const b = t.getBBox();
    return {text: t.textContent, x: b.x, y: b.y, right: b.x + b.width, bottom: b.y + b.height};
  });
  labels.forEach((a, k) => {
    if (a.x < frame.x || a.y < frame.y || a.right > frame.x + frame.width
        || a.bottom > frame.y + frame.height) found.push(`${name}: ${a.text} is cut off`);
    for (const b of labels.slice(0, k))
      if (a.x < b.right && b.x < a.right && a.y < b.bottom && b.y < a.bottom)
        found.push(`${name}: ${a.text} overlaps ${b.text}`);
  });
  const pieces = [...svg.querySelectorAll('path')].flatMap(
    p => p.getAttribute('d').split('M').slice(1)).map(d => {
      const piece = document.createElementNS(svg.namespaceURI, 'path');
      piece.setAttribute('d', 'M' + d);
      return piece;
    });
  for (const shape of [...pieces, ...svg.querySelectorAll('circle')])
    for (let along = 0, length = shape.getTotalLength(); along <= length; along += 4) {
      const {x, y} = shape.getPointAtLength(along);
      const hit = labels.find(a => a.x < x && x < a.right && a.y < y && y < a.bottom);
      if (hit) found.push(`${name}: a line runs through ${hit.text}`);
    }
  return [...new Set(found)];
})"""


def nets(groups):
    return Counter(frozenset(group) for group in groups if group)


def drawn_nets(sketch):
    """What each piece of joined wire touches, found from the geometry alone."""
    joined = {}

    def root(point):
        while point in joined:
            point = joined[point]
        return point

    def join(a, b):
        if root(a) != root(b):
            joined[root(a)] = root(b)

    ends = {point for wire in sketch.wires for point in wire}
    ends |= {point for symbol in sketch.symbols for point in symbol[1:]}
    for (x0, y0), (x1, y1) in sketch.wires:
        for x, y in ends:
            in_line = abs((x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)) < 1e-3
            if in_line and (x - x0) * (x - x1) + (y - y0) * (y - y1) <= 0:
                join((x, y), (x0, y0))
    pins = [label for label in sketch.labels if label.role == "pin"]
    for label in pins:
        nearest = min(ends, key=lambda p: abs(complex(*p) - complex(*label.at)))
        join(nearest, label.text)
    touching = {}
    for element, start, end in sketch.symbols:
        touching.setdefault(root(start), set()).add((element.name, "a"))
        touching.setdefault(root(end), set()).add((element.name, "b"))
    for label in pins:
        if label.text.islower():
            touching.setdefault(root(label.text), set()).add(label.text)
    return nets(touching.values())


def netlist_nets(circuit):
    touching = {pin: {pin} for pin in circuit.pins}
    for part in circuit.parts:
        touching.setdefault(part.a, set()).add((part.name, "a"))
        touching.setdefault(part.b, set()).add((part.name, "b"))
    return nets(touching.values())


@pytest.fixture(scope="module")
def drawings():
    return {name: schematic(circuit) for name, circuit in CIRCUITS.items()}


@pytest.mark.parametrize("name", CIRCUITS)
def test_a_drawing_holds_exactly_the_circuits_parts_wired_as_its_netlist(drawings, name):
    circuit = CIRCUITS[name]
    sketch = lay_out(circuit.stages, circuit.pins)
    assert Counter(symbol.element for symbol in sketch.symbols) == Counter(circuit.elements)
    assert drawn_nets(sketch) == netlist_nets(circuit)
    assert len(sketch.winding_dots) == 2 * len(circuit.couplings)

    svg = ElementTree.fromstring(drawings[name])
    names, values, remarks = (
        [text.text for text in svg.find(f".//{SVG}g[@class='{role}']")]
        for role in ("name", "value", "remark")
    )
    units = {"R": "ohm", "L": "H", "C": "F"}
    read = [(n, parse_quantity(v, units[n[0]])) for n, v in zip(names, values, strict=True)]
    assert len(read) == circuit.part_count
    assert dict(read) == pytest.approx({e.name: e.value for e in circuit.elements}, rel=6e-4, abs=0)
    coefficients = [float(remark[4:]) for remark in remarks if remark.startswith("k = ")]
    assert coefficients == pytest.approx([c.k for c in circuit.couplings], rel=6e-4)
    turns = sum(" a " in path.get("d") for path in svg.iter(f"{SVG}path"))
    assert turns == 4 * sum(element.kind == "L" for element in circuit.elements)


def test_no_label_touches_another_or_a_line(drawings, page):
    page.set_content("".join(f'<div id="{name}">{svg}</div>' for name, svg in drawings.items()))
    assert page.evaluate(CLASHES) == []


def test_the_overlap_check_can_fail(page):
    svg = schematic(CIRCUITS["8 bridged-t"]).replace("font:11.5px", "font:40px")
    page.set_content(f'<div id="large">{svg}</div>')
    found = " ".join(page.evaluate(CLASHES))
    assert all(fault in found for fault in ("overlaps", "runs through", "cut off"))


def test_a_long_tandem_wraps(drawings):
    assert int(ElementTree.fromstring(drawings["long lattice"]).get("width")) < 1100


ARMS = st.recursive(
    st.builds(Element, st.sampled_from("RLC"), st.just("x"), st.floats(1e-13, 1e6)),
    lambda arms: st.builds(
        lambda group, parts: group.of(parts),
        st.sampled_from([Series, Parallel]),
        st.lists(arms, min_size=2, max_size=3),
    ),
    max_leaves=7,
)


@given(st.lists(ARMS, min_size=6, max_size=6), st.sampled_from(list(CIRCUITS.values())[:-3]))
def test_any_arm_in_any_place_is_drawn_clearly_and_truly(page, arms, like):
    serials, stage = count(), like.stages[0]
    branches = tuple(
        replace(branch, arm=arms[k % 6].renamed(lambda _: f"x{next(serials)}"))
        for k, branch in enumerate(stage.branches)
    )
    circuit = Circuit.of(2 * [replace(stage, branches=branches, couplings=())])
    assert drawn_nets(lay_out(circuit.stages, circuit.pins)) == netlist_nets(circuit)
    page.set_content(f'<div id="random">{schematic(circuit)}</div>')
    assert page.evaluate(CLASHES) == []


def test_a_caption_stays_text():
    stage = replace(build(ARM, Z0, "lattice"), kind="<b> & $x$")
    assert "<b> & $x$" in ElementTree.fromstring(schematic(Circuit.of([stage]))).itertext()


def test_a_shape_that_cannot_be_drawn_is_refused():
    stage = Section("star", (Branch("i", "x", R("R1", 1)), Branch("x", "o", R("R2", 1))), (), Z0)
    with pytest.raises(InputError, match=r"star .* cannot be drawn"):
        schematic(Circuit.of([stage]))
