"""A circuit's schematic, as SVG."""

import re
from functools import lru_cache
from xml.etree import ElementTree

from autosynth.circuit import Circuit
from autosynth.export.schematic._layout import lay_out
from autosynth.export.schematic._sketch import TEXT_HEIGHT, Label, Point, Sketch, text_width

_PIXELS = 32
_DECIMAL = re.compile(r"-?\d+\.\d+(e-\d+)?")
_INK = "#1c2430"
_TEXT_STYLE = {
    "name": {"fill": _INK, "font-weight": "bold"},
    "value": {"fill": _INK},
    "pin": {"fill": "#0b5cad", "font-weight": "bold"},
    "remark": {"fill": "#5b6675", "font-style": "italic"},
}


@lru_cache(maxsize=64)  # Saving draws each circuit for its own file and for the report.
def schematic(circuit: Circuit) -> str:
    """The parts to buy and how they are wired, as an SVG document. Parasitics are not drawn."""
    sketch = lay_out(circuit.stages, circuit.pins)
    left, top, width, height = _frame(sketch)
    svg = ElementTree.Element(
        "svg",
        xmlns="http://www.w3.org/2000/svg",
        width=str(width),
        height=str(height),
        viewBox=f"{left} {top} {width} {height}",
        role="img",
    )
    ElementTree.SubElement(svg, "title").text = "Schematic of the equalizer"
    paper = {"x": left, "y": top, "width": width, "height": height, "fill": "white"}
    ElementTree.SubElement(svg, "rect", {key: str(value) for key, value in paper.items()})
    svg.append(_strokes(sketch))
    svg.append(_lettering(sketch.labels))
    return ElementTree.tostring(svg, encoding="unicode") + "\n"


def _strokes(sketch: Sketch) -> ElementTree.Element:
    import schemdraw
    from schemdraw import elements

    drawing = schemdraw.Drawing(canvas="svg", show=False, inches_per_unit=_PIXELS / 72)
    symbols = {"R": elements.ResistorIEEE, "L": elements.Inductor, "C": elements.Capacitor}
    for element, start, end in sketch.symbols:
        drawing.add(symbols[element.kind]().endpoints(start, end))

    wiring = elements.Element().at((0, 0)).theta(0)
    gap = (float("nan"), float("nan"))
    path = [point for wire in sketch.wires for point in (gap, *wire)]
    wiring.segments.append(schemdraw.Segment(path[1:]))
    for points, radius, fill in (
        (sketch.junctions(), 0.065, _INK),
        (sketch.winding_dots, 0.05, _INK),
        (sketch.terminals, 0.1, "white"),
    ):
        wiring.segments += [schemdraw.SegmentCircle(p, radius, fill=fill, zorder=4) for p in points]
    drawing.add(wiring)
    return _compact(ElementTree.fromstring(drawing.get_imagedata("svg")))


def _compact(drawn: ElementTree.Element) -> ElementTree.Element:
    """The shapes under one pen and to a tenth of a pixel, which keeps a long report small."""
    pen = f"stroke:{_INK};stroke-width:1.3;stroke-linecap:round;stroke-linejoin:round;fill:none"
    group = ElementTree.Element("g", style=pen)
    for shape in drawn:
        fill = re.search(r"fill:(?!none)([^;]+)", shape.attrib.pop("style"))
        geometry = {
            key: _DECIMAL.sub(lambda number: _tenths(float(number[0])), text)
            for key, text in shape.attrib.items()
        }
        tag = shape.tag.rpartition("}")[2]
        ElementTree.SubElement(group, tag, geometry | ({"fill": fill[1]} if fill else {}))
    return group


def _lettering(labels: list[Label]) -> ElementTree.Element:
    """Written here because schemdraw reads `$…$` as mathematics and may turn text into paths."""
    font = f"font:{_tenths(TEXT_HEIGHT * _PIXELS)}px Arial,Helvetica,sans-serif;text-anchor:middle"
    lettering = ElementTree.Element("g", style=font)
    groups = {
        role: ElementTree.SubElement(lettering, "g", {"class": role, **style})
        for role, style in _TEXT_STYLE.items()
    }
    for label in labels:
        x, y = _pixels((label.at[0], label.at[1] - 0.36 * TEXT_HEIGHT))
        text = ElementTree.SubElement(groups[label.role], "text", x=_tenths(x), y=_tenths(y))
        text.text = label.text
        if label.anchor != "middle":
            text.set("text-anchor", label.anchor)
    return lettering


def _frame(sketch: Sketch) -> tuple[int, int, int, int]:
    """Left, top, width and height in pixels. Labels lie outermost on every side."""
    corners: list[Point] = []
    for text, (x, y), anchor, _ in sketch.labels:
        left = x - text_width(text) * {"start": 0.0, "middle": 0.5, "end": 1.0}[anchor]
        corners += [(left - 0.3, y + 0.5), (left + text_width(text) + 0.3, y - 0.5)]
    xs, ys = zip(*map(_pixels, corners), strict=True)
    return round(min(xs)), round(min(ys)), round(max(xs) - min(xs)), round(max(ys) - min(ys))


def _pixels(point: Point) -> Point:
    return point[0] * _PIXELS, -point[1] * _PIXELS


def _tenths(pixels: float) -> str:
    return f"{round(pixels, 1) + 0.0:g}"
