"""Real parts: how each departs from an ideal one, and the values that can be had."""

from autosynth.parts._model import Kind, PartModel, Stray
from autosynth.parts._parasitics import Parasitics
from autosynth.parts._stock import SERIES, Stock

__all__ = ["SERIES", "Kind", "Parasitics", "PartModel", "Stock", "Stray"]
