"""A circuit's layout on two layers, and the parasitics that follow from it."""

from autosynth.board._board import PADS, Board
from autosynth.board._lay_out import Packages, TypicalStrays, lay_out, mount, typical_strays
from autosynth.board._layout import (
    GROUND,
    SLOT_WIDTH,
    VIA_DIAMETER,
    VIA_DRILL,
    Feed,
    Land,
    Launch,
    Layout,
    Placement,
    Point,
    Track,
    Via,
)
from autosynth.board._lines import COPPER_MM
from autosynth.board._strays import feed_loss_db, interconnect_of, lumped_limit_hz
from autosynth.board.placing._plan import NoLayoutError

__all__ = [
    "COPPER_MM",
    "GROUND",
    "PADS",
    "SLOT_WIDTH",
    "VIA_DIAMETER",
    "VIA_DRILL",
    "Board",
    "Feed",
    "Land",
    "Launch",
    "Layout",
    "NoLayoutError",
    "Packages",
    "Placement",
    "Point",
    "Track",
    "TypicalStrays",
    "Via",
    "feed_loss_db",
    "interconnect_of",
    "lay_out",
    "lumped_limit_hz",
    "mount",
    "typical_strays",
]
