"""The lumped model of a layout: few inductors and capacitors, since a fit pays for each.

Every run of copper is a π section. The runs at the two ends of a part are in series with it, so
they share one inductor, and leave their capacitance at the junctions that they lead to. The
sections couple magnetically, but only their currents' loops can show it; so the inductors are the
uncoupled ones that store most nearly the same energy in those loops. Loss is left out.

A balanced circuit has no ground pin, so its model is of the differential mode, in which the plane
stays midway between the two wires. Mirror images that differ, as the two tracks of a crossover do,
are given their mean: to first order that is all that the differential mode sees.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.board._copper import PLANE, Edge, Run, Spot, body, port, runs, terminals
from autosynth.board._fields import capacitances, inductances
from autosynth.board._layout import GROUND, Feed, Layout, point
from autosynth.board._lines import LIGHT_MM_PER_S, microstrip_loss_db_per_mm
from autosynth.circuit import Interconnect
from autosynth.parts import Stray

# At a tenth of a wavelength, a π section's impedance is 5 % from its line's.
_LONGEST_SECTION = 1 / 10
# On a thicker laminate the fields are no longer those of the static formulas.
_THICKEST_LAMINATE = 1 / 20
# The model is good to a few per cent at best, and a netlist is read by people.
_DIGITS = 4
# The best fit may ask for a negative inductor, which is held at this instead.
_LEAST_H = 0.01e-9
# Two nets get a capacitor only for more than this, which is what the pads of any part have.
_LEAST_BETWEEN_NETS_F = 30e-15
# Inductors in one chain are alike to every loop; this slight pull keeps each near its own value.
_PULL = 1e-3

Capacitor = tuple[Spot, Spot, float]


class _Section(NamedTuple):
    """What one inductor stands for, between two junctions."""

    start: Spot
    end: Spot
    run: Run
    key: tuple[Spot, Spot]
    """The terminals of its part, or else its junctions."""


@lru_cache(maxsize=256)
def interconnect_of(layout: Layout) -> Interconnect:
    """The pads, tracks and vias between the layout's reference planes."""
    edges, names = runs(layout), _Names(layout)
    sections = _sections(layout, edges)
    henries = [_round_value(value) for value in _inductors(layout, sections)]
    # Coupled coils stay joined at their tap, so their inductors go at the far ends.
    nets = {part.name: set(part.nets) for part in layout.placements}
    taps = {name: nets[a] & nets[b] for a, b in layout.wound for name in (a, b)}
    touching, strays = [], []
    for k, (section, value) in enumerate(zip(sections, henries, strict=True)):
        nodes = [names[section.start], names[section.end]]
        if k < len(layout.placements):
            part = layout.placements[k]
            side = 0 if part.nets[0] == GROUND or part.nets[1] in taps.get(part.name, ()) else 1
            own = names[section.key[side]]
            touching.append((part.name, *((own, nodes[1]) if side == 0 else (nodes[0], own))))
            nodes[1 - side] = own
        strays.append(Stray("L", value, *nodes))  # type: ignore[arg-type]
    strays += [
        Stray("C", _round_value(farads), names[a], names[b])
        for a, b, farads in _capacitors(layout, edges)
        if farads > 0
    ]
    return Interconnect(tuple(touching), tuple(strays))


def lumped_limit_hz(layout: Layout) -> float:
    """The frequency above which `interconnect_of` no longer describes this layout."""
    board = layout.board
    longest = max(section.run.seconds for section in _sections(layout, runs(layout)))
    across = board.height_mm * math.sqrt(board.permittivity) / LIGHT_MM_PER_S
    return min(_LONGEST_SECTION / longest, _THICKEST_LAMINATE / across)


def feed_loss_db(layout: Layout, feed: Feed, frequency_hz: float) -> float:
    """The loss of one feed, which the lumped model leaves out."""
    return feed.length * microstrip_loss_db_per_mm(layout.board, feed.width, frequency_hz)


def _sections(layout: Layout, edges: Sequence[Edge]) -> list[_Section]:
    """One for each part, in order, and then one for each run between junctions."""
    leads = {start: (end, run) for start, end, run in edges if start.level == "terminal"}
    sections = []
    for part in layout.placements:
        (start, before), (end, after) = (leads[terminal] for terminal in terminals(part))
        sections.append(_Section(start, end, -before + body(layout, part) + after, terminals(part)))
    return sections + [_Section(a, b, run, (a, b)) for a, b, run in edges if a not in leads]


def _inductors(layout: Layout, sections: Sequence[_Section]) -> Floats:
    """The diagonal D that minimises |P (M − D) P|, where P projects on the possible currents."""
    coupled = inductances(layout.board, [section.run.currents for section in sections])
    coupled += np.diag([section.run.henries for section in sections])
    images, identity = dict(layout.images), np.eye(len(sections))
    place = {s.key[::way]: (k, way) for k, s in enumerate(sections) for way in (1, -1)}
    twins = [place.get((_image(a, images), _image(b, images))) for _, _, _, (a, b) in sections]
    # Kirchhoff's law at each junction; and in the differential mode, twins carry opposite currents.
    junctions = dict.fromkeys(spot for s in sections for spot in (s.start, s.end))
    laws = [
        np.array([float(s.start == spot) - float(s.end == spot) for s in sections])
        for spot in junctions
        if spot.level != "port" and spot != PLANE
    ]
    laws += [identity[k] + twin[1] * identity[twin[0]] for k, twin in enumerate(twins) if twin]
    constraints = np.reshape(laws, (-1, len(sections)))
    possible = identity - np.linalg.pinv(constraints, rtol=1e-9) @ constraints

    normal = possible**2 + _PULL * identity
    target = np.diag(possible @ coupled @ possible) + _PULL * np.diag(coupled)
    henries, free = np.full(len(sections), _LEAST_H), np.ones(len(sections), dtype=bool)
    while True:
        held = normal[np.ix_(free, ~free)] @ henries[~free]
        henries[free] = np.linalg.solve(normal[np.ix_(free, free)], target[free] - held)
        if henries.min() >= _LEAST_H:
            break
        free[henries.argmin()], henries[henries.argmin()] = False, _LEAST_H
    others = [twin[0] if twin else k for k, twin in enumerate(twins)]
    return np.asarray((henries + henries[others]) / 2)


def _capacitors(layout: Layout, edges: Sequence[Edge]) -> Iterator[Capacitor]:
    """From each junction to the plane, and between the nets that lie closest."""
    ends = [(b, b) if a.level == "terminal" else (a, b) for a, b, _ in edges]
    spots = list(dict.fromkeys(spot for pair in ends for spot in pair if spot != PLANE))
    shares = np.array([[pair.count(spot) / 2 for spot in spots] for pair in ends])
    maxwell = shares.T @ capacitances(layout.board, [run.charges for _, _, run in edges]) @ shares
    to_plane = maxwell.sum(axis=1) + shares.T @ [run.farads for _, _, run in edges]
    farads, images = dict(zip(spots, to_plane.tolist(), strict=True)), dict(layout.images)

    place = {spot: k for k, spot in enumerate(spots)}
    twins = [place.get(_image(spot, images), k) for k, spot in enumerate(spots)]
    between = -(maxwell + maxwell[np.ix_(twins, twins)]) / 2
    pairs = defaultdict(list)
    for (j, a), (k, b) in combinations(enumerate(spots), 2):
        if a.net != b.net:
            pairs[frozenset((a.net, b.net))].append((between[j, k], a, b))
    for among in pairs.values():
        if (total := sum(value for value, _, _ in among)) > _LEAST_BETWEEN_NETS_F:
            yield *max(among)[1:], total
    yield from (
        _differential(farads, images) if images else ((a, PLANE, c) for a, c in farads.items())
    )


def _image(spot: Spot, images: Mapping[str, str]) -> Spot:
    return Spot(images.get(spot.net, ""), point(spot.at[0], -spot.at[1]), spot.level)


def _differential(farads: Mapping[Spot, float], images: Mapping[str, str]) -> Iterator[Capacitor]:
    """Capacitors between the wires that store what these to the plane do."""
    twins = {spot: twin for spot in farads if (twin := _image(spot, images)) in farads}
    across = {a: (farads[a] + farads[b]) / 4 for a, b in twins.items() if a.at[1] > 0}
    for spot in (spot for spot in farads if spot not in twins):
        # Within a shunt: C·(v − (a + b)/2)² = C/2·(v − a)² + C/2·(v − b)² − C/4·(a − b)².
        anchor = min(across, key=lambda a, at=spot.at: abs(a.at[0] - at[0]))  # type: ignore[misc]
        across[anchor] -= farads[spot] / 4
        yield from ((spot, end, farads[spot] / 2) for end in (anchor, twins[anchor]))
    yield from ((spot, twins[spot], c) for spot, c in across.items())


def _round_value(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


class _Names(dict[Spot, str]):
    """Node names as they are asked for: the pins keep theirs, and n3 has n3, n3_1, n3_2…"""

    def __init__(self, layout: Layout) -> None:
        super().__init__({PLANE: GROUND} | {port(layout, feed): feed.net for feed in layout.feeds})
        self._used = Counter(self.values())

    def __missing__(self, spot: Spot) -> str:
        serial = self._used[spot.net]
        self._used[spot.net] += 1
        self[spot] = f"{spot.net}_{serial}" if serial else spot.net
        return self[spot]
