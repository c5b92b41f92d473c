"""Put the blocks of a circuit together on a board.

The through network runs from left to right, with its further rows above the first. Shunts hang
below it, so that their coils are at right angles to its own. A balanced circuit is that drawing
and its mirror image, with the shunts between them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from autosynth.board._board import Board
from autosynth.board._layout import (
    GROUND,
    NARROWEST_TRACK,
    Feed,
    Land,
    Launch,
    Layout,
    Placement,
    Point,
    Track,
    Via,
    point,
)
from autosynth.board.placing._block import Block, Gap, Room, place
from autosynth.board.placing._feeds import choose_feeds, route_feed
from autosynth.board.placing._plan import CROSSOVER, Plan, plan_balanced, plan_unbalanced
from autosynth.board.placing._rows import Row, Step

# A track a little narrower than its pads draws heat from both ends of a part alike.
_TRACK_TO_PAD = 5 / 6
_WIDEST_TRACK = 0.75
# Half the side of the square in which two tracks cross: it keeps the vias clear of the upper one.
_CROSSOVER = 0.65
_CROSSOVER_MARGIN = 0.6
# Plane beyond the outermost copper.
_MARGIN = 2.4
_LAUNCH_MARGIN = 0.6


@dataclass(frozen=True)
class _Shunt:
    """A block turned to hang from a rail, with its further rows to the right or to the left."""

    block: Block
    side: int
    left: float
    right: float
    overhang: float
    """How far its parts reach beyond its first and last rails."""


@dataclass
class _Copper:
    width: float
    pads: dict[str, dict[str, Point]] = field(default_factory=dict)
    """For each step, where it touches each of its nets."""
    tracks: list[Track] = field(default_factory=list)
    vias: list[Via] = field(default_factory=list)

    def add(self, block: Block, move: Callable[[Point], Point]) -> None:
        self.pads |= {s.name: {s.a: move(a), s.b: move(b)} for s, a, b in block.pads}
        self.vias += [Via(GROUND, move(at)) for at in block.vias]
        for net, start, end in block.tracks:
            self.join(net, move(start), move(end))

    def join(self, net: str, *path: Point, beneath: bool = False) -> None:
        self.tracks += [Track(net, a, b, self.width, beneath) for a, b in pairwise(path) if a != b]

    def reflect(self, images: Mapping[str, str]) -> None:
        for name, pads in list(self.pads.items()):
            if name in images:
                self.pads[images[name]] = {images[net]: _below(at) for net, at in pads.items()}
        for track in list(self.tracks):
            self.join(images[track.net], _below(track.start), _below(track.end))


def place_circuit(
    steps: Sequence[Step],
    lands: Mapping[str, Land],
    images: Mapping[str, str],
    board: Board,
    z0: float,
) -> Layout:
    """`lands` is by kind. `images` maps parts and nets to their twins, if it is balanced."""
    plan = plan_balanced(steps, images) if images else plan_unbalanced(steps)
    style = choose_feeds(board, z0 / 2 if images else z0)
    narrowest_pad = min(lands[step.kind].pad_width for step in steps)
    width = max(min(narrowest_pad * _TRACK_TO_PAD, _WIDEST_TRACK, style.width), NARROWEST_TRACK)
    copper = _Copper(round(width, 3))

    rooms = {step.name: Room.of(lands[step.kind], step.kind) for step in steps}
    base = plan.through[0]
    ends = base[0].a, base[-1].b
    shunts = {net: _shunt(rows, rooms, net == ends[1]) for net, rows in plan.shunts.items()}
    crossovers = [step for step in base if step.kind == CROSSOVER]
    rooms |= {step.name: _crossover_room(step, shunts) for step in crossovers}
    through = _through(plan, rooms, shunts)
    feed_row = _feed_row(through, ends, bridged=bool(crossovers or shunts.keys() - ends))

    drop = max(rooms[step.name].half_width for step in base)
    height = 0.0
    if images:
        height = max(
            drop + (_CROSSOVER + _CROSSOVER_MARGIN / 2 if crossovers else 0.0),
            *(rooms[step.name].field for step in base),
            *(_length(shunt.block) / 2 + shunt.overhang + drop for shunt in shunts.values()),
            # Feeds two laminates apart hardly couple over so short a way.
            style.width / 2 + board.height_mm - feed_row,
        )
    copper.add(through, lambda at: point(at[0], at[1] + height))

    feeds = []
    lead = max(room.overhang for name, room in rooms.items() if name in {s.name for s in steps})
    for net, inward in zip(ends, (1, -1), strict=True):
        x, y = point(through.rails[net][0][0], feed_row + height)
        tip = point(x - inward * lead, y)
        copper.join(net, tip, (x, y))
        for pin, at in [(net, tip), *([(images[net], _below(tip))] if images else [])]:
            feeds.append(route_feed(pin, at, inward, style, copper.width, paired=bool(images)))

    if images:
        copper.reflect(images)
    for step in crossovers:
        _cross(copper, step)
    for net, shunt in shunts.items():
        rail = point(through.rails[net][0][0], height)
        top = _length(shunt.block) / 2 if images else -drop - shunt.overhang
        _hang(copper, net, shunt, rail, top, images.get(net))

    placements = tuple(
        Placement(s.name, lands[s.kind], (s.a, s.b), (at[s.a], at[s.b]))
        for s in steps
        for at in [copper.pads[s.name]]
    )
    stack = max(y for _, (_, y), _ in through.pads)
    nets = {net for step in steps for net in (step.a, step.b)}
    return Layout(
        board=board,
        placements=placements,
        tracks=tuple(copper.tracks),
        vias=tuple(copper.vias),
        feeds=tuple(feeds),
        launch=style.launch,
        track_width=copper.width,
        feed_ohms=style.ohms,
        matched=style.matched,
        corners=_outline(copper, feeds, style.launch, stack, mirrored=bool(images)),
        images=tuple(pair for pair in images.items() if pair[0] in nets),
    )


def _below(at: Point) -> Point:
    return point(at[0], -at[1])


def _length(block: Block) -> float:
    return max(places[0][0] for places in block.rails.values())


def _shunt(rows: Sequence[Row], rooms: Mapping[str, Room], at_output: bool) -> _Shunt:
    block = place(rows, rooms)
    spans = [
        (y - half, y + half)
        for step, (_, y), _ in block.pads
        for half in [max(rooms[step.name].half_width, rooms[step.name].field)]
    ]
    near, far = -min(low for low, _ in spans), max(high for _, high in spans)
    overhang = max(rooms[step.name].overhang for row in rows for step in row)
    # Further rows lie away from the nearer feed.
    if at_output:
        return _Shunt(block, -1, far, near, overhang)
    return _Shunt(block, 1, near, far, overhang)


def _crossover_room(step: Step, shunts: Mapping[str, _Shunt]) -> Room:
    beside = [shunts[step.a].right] if step.a in shunts else []
    beside += [shunts[step.b].left] if step.b in shunts else []
    return Room(_CROSSOVER, _CROSSOVER + _CROSSOVER_MARGIN + max(beside, default=0.0), 0.0)


def _through(plan: Plan, rooms: Mapping[str, Room], shunts: Mapping[str, _Shunt]) -> Block:
    """The through network, stretched as far as what hangs under it requires."""
    base = plan.through[0]
    crossed = {net for step in base if step.kind == CROSSOVER for net in (step.a, step.b)}

    def gaps() -> Iterator[Gap]:
        for step, net in plan.tucked:
            yield step.name, net, 2 * max(room.overhang for room in rooms.values())
        nets = [net for net in (base[0].a, *(s.b for s in base)) if net in shunts or net in crossed]
        for a, b in pairwise(nets):
            right = shunts[a].right if a in shunts else _CROSSOVER_MARGIN
            yield a, b, right + (shunts[b].left if b in shunts else _CROSSOVER_MARGIN)

    return place(plan.through, rooms, gaps=gaps(), between_pads=crossed & shunts.keys())


def _feed_row(through: Block, ends: tuple[str, str], *, bridged: bool) -> float:
    """The height of the feeds. A bridge carries the highest frequencies, so it is in line."""
    first, last = ({y for _, y in through.rails[net]} for net in ends)
    shared = sorted(first & last)
    return shared[1] if bridged and len(shared) > 1 else 0.0


def _hang(
    copper: _Copper, net: str, shunt: _Shunt, rail: Point, top: float, image: str | None
) -> None:
    def move(at: Point) -> Point:
        return point(rail[0] + shunt.side * at[1], top - at[0])

    copper.add(shunt.block, move)
    copper.join(net, rail, move(shunt.block.rails[net][0]))
    if image:
        copper.join(image, _below(rail), move(shunt.block.rails[image][0]))


def _cross(copper: _Copper, step: Step) -> None:
    """One track crosses on top, and its mirror image between two vias beneath."""
    a, b = copper.pads[step.name][step.a], copper.pads[step.name][step.b]
    near_a, near_b = point(a[0], _CROSSOVER), point(b[0], _CROSSOVER)
    copper.join(step.a, a, near_a, _below(near_b), _below(b))
    copper.join(step.b, _below(a), _below(near_a))
    copper.join(step.b, _below(near_a), near_b, beneath=True)
    copper.join(step.b, near_b, b)
    copper.vias += [Via(step.b, _below(near_a)), Via(step.b, near_b)]


def _outline(
    copper: _Copper, feeds: Sequence[Feed], launch: Launch, stack: float, *, mirrored: bool
) -> tuple[Point, Point]:
    xs = [feed.path[0][0] for feed in feeds]
    ys = [y for track in copper.tracks for _, y in (track.start, track.end)]
    beside = launch.ground_to + _LAUNCH_MARGIN
    launches = [feed.path[0][1] + side * beside for feed in feeds for side in (-1, 1)]
    # Above the rows is room to print their references, in a stack as high as their own.
    top = max(max(ys) + _MARGIN + stack, *launches)
    bottom = -top if mirrored else min(min(ys) - _MARGIN, *launches)
    return point(min(xs), bottom), point(max(xs), top)
