"""Figures as the tables and the wording give them."""

from autosynth.base.quantities import format_quantity

NOTHING = "–"


def decibels(value: float, places: int = 3) -> str:
    return f"{round(value, places) + 0.0:.{places}f} dB"


def ripple_text(value: float, unit: str) -> str:
    return "±" + (decibels(value) if unit == "dB" else format_quantity(value, unit, 3))


def percent(share: float) -> str:
    return format_quantity(share, "%", 3).replace(" ", "")
