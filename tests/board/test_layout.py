"""Layouts are checked as geometry, by code that knows nothing of rows and rails."""

import math
from dataclasses import replace
from itertools import combinations, cycle, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from autosynth import InputError
from autosynth.board import VIA_DIAMETER, Board, NoLayoutError, lay_out
from autosynth.board._lines import microstrip
from autosynth.circuit import assemble, values_of, with_values
from autosynth.export.board._shapes import feed_line
from tests.board.samples import BRIDGED_T, FR4, TWIN_T, planar_wirings, varied, wired
from tests.export.samples import every_circuit, section

CLEARANCE = 0.2
SIZES = st.sampled_from(["0402", "0603", "0805"])


def pieces(layout):
    """(net, layers, points, radius): all copper, as discs along the middle of each piece."""

    def line(start, end):
        return np.linspace(start, end, 2 + int(math.dist(start, end) / 0.1))

    for track in layout.tracks:
        yield track.net, {track.beneath}, line(track.start, track.end), track.width / 2
    for via in layout.vias:
        yield via.net, {False, True}, np.array([via.at]), VIA_DIAMETER / 2
    for part in layout.placements:
        half = np.array([part.land.pad_length, part.land.pad_width])[:: -1 if part.upright else 1]
        corners = half / 2 * [[1, 1], [1, -1], [-1, -1], [-1, 1], [1, 1]]
        rim = np.concatenate([line(corners[k], corners[k + 1]) for k in range(4)])
        for net, at in zip(part.nets, part.pads, strict=True):
            yield net, {False}, np.vstack([at, rim + at]), 0.0
    for feed in layout.feeds:
        for start, end in pairwise(feed_line(layout, feed)):
            yield feed.net, {False}, line(start, end), feed.width / 2
        yield feed.net, {False}, line(end, feed.tip), 0.0
        plane, tip = np.array(feed.path[-1]), np.array(feed.tip)
        for side in np.array([[0, 0.5], [0, -0.5]]):
            edge = line(plane + side * feed.width, tip + side * layout.track_width)
            yield feed.net, {False}, np.vstack([tip, edge]), 0.0


def assert_sound(circuit, layout):
    assert [(p.name, p.nets) for p in layout.placements] == [
        (c.name, c.nodes) for c in circuit.components
    ]
    nets, layers, points, radii = zip(*pieces(layout), strict=True)
    starts = np.cumsum([0, *map(len, points)])[:-1]
    apart = cdist(*[np.concatenate(points)] * 2)
    apart = np.minimum.reduceat(np.minimum.reduceat(apart, starts), starts, axis=1)
    apart -= np.add.outer(radii, radii)
    apart[[[not a & b for a in layers] for b in layers]] = np.inf
    same = np.equal.outer(nets, nets)
    assert apart[~same].min() >= CLEARANCE

    _, islands = connected_components(apart <= 1e-6)
    grounded = {i for i, net, on in zip(islands, nets, layers, strict=True) if len(on) == 2}
    for net in set(nets):
        own = set(islands[np.equal(nets, net)])
        assert own <= grounded if net == "com" else len(own) == 1

    for one, other in combinations(layout.placements, 2):
        if one.name[0] == other.name[0] == "L" and one.upright == other.upright:
            assert math.dist(one.centre, other.centre) >= 2 * one.land.body_length - 1e-3
    if circuit.balanced:
        rows = {(p.name[0], p.centre) for p in layout.placements if not p.upright}
        assert rows == {(kind, (x, -y)) for kind, (x, y) in rows}
        assert layout.corners[0][1] == -layout.corners[1][1]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    planar_wirings(), st.booleans(), st.tuples(SIZES, SIZES, SIZES), st.sampled_from([8, 50, 600])
)
def test_any_planar_wiring_is_routed_with_clearance(text, balanced, sizes, z0):
    circuit = wired(text, z0, balanced)
    assert_sound(circuit, lay_out(circuit, FR4, dict(zip("RLC", sizes, strict=True))))


def test_every_network_of_the_catalogue_is_routed_in_every_form():
    for (_, _, circuit), package in zip(every_circuit(), cycle(["0402", "0603", "0805"])):
        assert_sound(circuit, lay_out(circuit, FR4, package))


@pytest.mark.parametrize("net", ["in", "out"])
@pytest.mark.parametrize("balanced", [False, True])
def test_the_feeds_stop_short_of_a_wide_shunt(net, balanced):
    circuit = wired(
        ", ".join(["R in out", *[f"{kind} {net} com" for kind in "RLCLR"]]), 50, balanced
    )
    assert_sound(circuit, lay_out(circuit, FR4, "0805"))


@pytest.mark.parametrize("name", varied())
def test_mixed_packages_on_a_thick_board_are_routed(name):
    circuit = varied()[name]
    packages = {"R": "0402", "L": "0805", "C": "0603"}
    assert_sound(circuit, lay_out(circuit, Board.parse("fr4:1.6mm"), packages))


def test_values_do_not_move_anything():
    circuit = varied()["bridge"]
    changed = {name: value * (k + 2) for k, (name, value) in enumerate(values_of(circuit).items())}
    assert lay_out(with_values(circuit, changed), FR4, "0402") == lay_out(circuit, FR4, "0402")


def test_a_bridged_t_is_drawn_as_by_an_engineer():
    layout = lay_out(wired(BRIDGED_T), FR4, "0402")
    at = {part.name: part for part in layout.placements}
    assert {feed.tip[1] for feed in layout.feeds} == {at["C1"].centre[1]}
    assert at["L1"].upright
    assert at["L1"].centre[0] == at["C1"].centre[0]
    assert math.dist(*map(layout.reference_plane, layout.feeds)) < 5.5
    (via,) = layout.vias
    assert min(math.dist(via.at, pad) for pad in at["L1"].pads) < 0.75


@pytest.mark.parametrize(("z0", "balanced"), [(50, False), (75, False), (100, True)])
def test_feeds_have_the_impedance_of_the_ports(z0, balanced):
    layout = lay_out(wired(BRIDGED_T, z0, balanced), FR4, "0402")
    assert layout.matched
    for feed in layout.feeds:
        assert microstrip(FR4, feed.width).ohms * (1 + balanced) == pytest.approx(z0, rel=1e-3)


@pytest.mark.parametrize("z0", [8, 600])
def test_where_no_line_can_match_the_reference_planes_are_at_the_edges(z0):
    layout = lay_out(wired(BRIDGED_T, z0), replace(FR4, pads="plain"), "0805")
    assert not layout.matched
    assert [layout.reference_plane(f)[0] for f in layout.feeds] == [x for x, _ in layout.corners]


def test_only_a_lattice_cuts_the_plane():
    cuts = {
        name: sum(track.beneath for track in lay_out(circuit, FR4, "0402").tracks)
        for name, circuit in varied().items()
    }
    assert cuts == dict.fromkeys(cuts, 0) | {"lattices": 3}


def test_a_lattice_keeps_its_polarity_and_an_inverting_t_swaps_its_outputs():
    def upper(circuit):
        return {feed.net for feed in lay_out(circuit, FR4, "0402").feeds if feed.tip[1] > 0}

    assert upper(assemble([section("1a")], "lattice")) == {"in_p", "out_p"}
    assert upper(varied()["inverting"]) == {"in_p", "out_n"}


@pytest.mark.parametrize(
    ("circuit", "words"),
    [
        (
            wired(", ".join(f"R {a} {b}" for a, b in combinations(["in", *"abc", "out"], 2))),
            "cross",
        ),
        (wired(TWIN_T, balanced=True), "cross"),
        (wired("R in a, C a com"), "no parts join"),
    ],
)
def test_what_cannot_be_drawn_says_why(circuit, words):
    with pytest.raises(NoLayoutError, match=words):
        lay_out(circuit, FR4, "0402")


def test_an_unknown_package_is_refused():
    with pytest.raises(InputError, match="0402, 0603, 0805"):
        lay_out(wired(BRIDGED_T), FR4, "1206")
