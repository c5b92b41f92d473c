"""The options of `impedance`: its own, and those of a design that mean something for it."""

from dataclasses import replace
from typing import Any

from autosynth.base.errors import InputError
from autosynth.spec.options import table
from autosynth.spec.options._values import positive, whole
from autosynth.spec.options.table import Option

USUAL_WITHIN, USUAL_MOST_PARTS = 0.05, 14


def _share(value: Any) -> float:
    share = float(positive("%")(value))
    if share >= 1:
        raise InputError(f"{value} is 100% or more. Write it as 3%, or as the number 0.03.")
    return share


# fmt: off
OWN = (
    Option("within", "--within", "3%", _share,
           "limit on the complex |Z/R - 1| over the band", f"{USUAL_WITHIN:.0%}", "fraction"),
    Option("max_parts", "--max-parts", "N", whole(1, 30),
           "most parts in a network", str(USUAL_MOST_PARTS)),
)
AIM = (
    replace(table.BAND, help="frequencies to correct, such as 20Hz:20kHz",
            default="the data's span, or all of the load's corners"),
    replace(table.Z0, help="the resistance R to reach", default="fitted, near the load's own"),
)
# fmt: on

PARTS = (*table.VALUES, *table.PACKAGES, *table.LOSSES)
TOLERANCE = (
    *(option for option in table.TOLERANCE if option.keyword != "adjustable"),
    table.SEED,
)
SHARED = (*AIM, *PARTS, *TOLERANCE)
