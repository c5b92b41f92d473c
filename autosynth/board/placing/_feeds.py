"""The lines from the circuit to the board's edge, and the pads that they end in."""

from dataclasses import dataclass

from autosynth.board._board import Board
from autosynth.board._layout import NARROWEST_TRACK, VIA_DIAMETER, Feed, Launch, Point, point
from autosynth.board._lines import microstrip, microstrip_width

# Any wider, a feed would crowd the ground legs of an SMA connector.
WIDEST_FEED = 4.6
# A feed this near the ports' impedance returns less than −34 dB, whatever its length.
_MATCH = 0.02
# In millimetres, as all here: the narrowest pad for a connector or a wire.
_SOLDERABLE = 0.9
# Pads stop short of the edge by what a router may wander.
_EDGE = 0.2
# The ground legs of an edge-launch SMA with a 9.5 mm flange, and room for a spanner between two.
_SMA_LEG_LENGTH, _SMA_GROUND_FROM, _SMA_GROUND_TO, _SMA_PITCH = 4.4, 2.9, 5.0, 12.7
# Plain pads: their length, the gap to the ground's, and the width of those.
_PLAIN_LENGTH, _PLAIN_GAP, _PLAIN_GROUND = 1.8, 0.9, 1.2
_VIA_PITCH = 1.1
# The least straight line between a taper and a bend or a pad.
_STRAIGHT = 0.8
# Between the circuit and a launch, for a soldering iron and for the port's name.
_ELBOW_ROOM = 2.6


@dataclass(frozen=True)
class FeedStyle:
    width: float
    ohms: float
    matched: bool
    launch: Launch
    pitch: float
    """The least distance between the two launches of a balanced port."""


def choose_feeds(board: Board, ohms: float) -> FeedStyle:
    """Microstrip of this impedance, or the nearest that can be made."""
    width = microstrip_width(board, ohms, NARROWEST_TRACK, WIDEST_FEED)
    reached = microstrip(board, width).ohms
    pad = max(width, _SOLDERABLE)
    if board.pads == "sma":
        launch = Launch("sma", _EDGE, _SMA_LEG_LENGTH, pad, _SMA_GROUND_FROM, _SMA_GROUND_TO)
        pitch = _SMA_PITCH
    else:
        ground = pad / 2 + _PLAIN_GAP
        # The feed's track starts at the pad's inner end, and its round cap must clear the edge.
        length = max(_PLAIN_LENGTH, width / 2 + _STRAIGHT)
        launch = Launch("plain", _EDGE, length, pad, ground, ground + _PLAIN_GROUND)
        pitch = 2 * launch.ground_to + _PLAIN_GAP
    return FeedStyle(width, reached, abs(reached / ohms - 1) <= _MATCH, launch, pitch)


def route_feed(
    net: str, tip: Point, inward: int, style: FeedStyle, track_width: float, *, paired: bool
) -> Feed:
    """From `tip`, a taper of 45° and the shortest line to a launch. A pair first fans out."""
    x, y = tip
    launch = style.launch
    # Drawn outward from the tip, as distances from it.
    neck = (style.width - track_width) / 2
    path = [(neck, y)]
    run = neck + style.width / 2 + _STRAIGHT
    if paired and abs(y) < style.pitch / 2:
        # Two bends closer than this would merge into a bulge.
        fan = max(style.pitch / 2 - abs(y), style.width / 2)
        y += fan if y > 0 else -fan
        path += [(run, tip[1]), (run + fan, y)]
        run += fan + style.width / 2
    edge = max(run, _ELBOW_ROOM) + launch.end
    path.append((edge, y))

    count = int((launch.end - launch.start) / _VIA_PITCH)
    depths = [launch.end - VIA_DIAMETER * 0.8 - k * _VIA_PITCH for k in range(count)]
    beside = launch.ground_from + VIA_DIAMETER * 0.8
    vias = [(edge - depth, y + side * beside) for side in (-1, 1) for depth in depths]
    return Feed(
        net,
        tuple(point(x - inward * distance, height) for distance, height in reversed(path)),
        style.width,
        tip,
        tuple(point(x - inward * distance, height) for distance, height in vias),
    )
