"""A circuit's schematic: its layout, and the picture of it."""

from autosynth.export.schematic._sketch import part_value
from autosynth.export.schematic._svg import schematic

__all__ = ["part_value", "schematic"]
