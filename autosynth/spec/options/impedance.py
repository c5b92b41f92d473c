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
           f"limit on the complex |Z/R - 1| over the band (default: {USUAL_WITHIN:.0%})"),
    Option("max_parts", "--max-parts", "N", whole(1, 30),
           f"most parts in a network (default: {USUAL_MOST_PARTS})"),
)
AIM = (
    table.BAND,
    replace(table.Z0, help="the resistance R to reach (default: fitted, near the load's own)"),
)
# fmt: on

PARTS = tuple(option for option in table.PARTS if option.keyword not in ("board", "pads"))
TOLERANCE = (
    *(option for option in table.TOLERANCE if option.keyword != "adjustable"),
    *(option for option in table.SEARCH if option.keyword == "seed"),
)
SHARED = (*AIM, *PARTS, *TOLERANCE)
