"""`--build`: one word for all the options that end in a board to order."""

from collections.abc import Mapping
from typing import Any

from autosynth.base.quantities import format_quantity

USUAL_TOLERANCE = {"R": 0.01, "L": 0.05, "C": 0.05}
BUILT = ("build", "reduce", "package", "series", "tolerance", "board", "yield_share")
"""It, and the options that it stands for."""
_SERIES = {"R": "E96", "L": "E24", "C": "E24"}
_BOARD = "fr4:0.8mm"
_YIELD = 0.95


def expand_build(package: str, parsed: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with the usual choice for each that is not given; for some, kind by kind."""
    by_kind = {
        "package": dict.fromkeys("RLC", package),
        "series": _SERIES,
        "tolerance": USUAL_TOLERANCE,
    }
    usual = {"reduce": True, "board": _BOARD, "yield_share": _YIELD}
    return {**usual, **parsed, **{key: own | parsed.get(key, {}) for key, own in by_kind.items()}}


def describe_build(chosen: Mapping[str, Any]) -> str:
    """What `--build` came to, as the flags that would ask for the same."""

    def by_kind(values: Mapping[str, str]) -> str:
        same = len(set(values.values())) == 1
        return values["R"] if same else ",".join(f"{kind}={x}" for kind, x in values.items())

    def percent(share: float) -> str:
        return format_quantity(share, "%").replace(" ", "")

    flags = {
        "--reduce": chosen["reduce"] and " ",
        "--package": by_kind(chosen["package"]),
        "--series": by_kind(chosen["series"]),
        "--tolerance": by_kind({kind: percent(x) for kind, x in chosen["tolerance"].items()}),
        "--board": chosen["board"],
        "--yield": chosen["yield_share"] and percent(chosen["yield_share"]),
    }
    typed = " ".join(f"{flag} {value}".strip() for flag, value in flags.items() if value)
    return f"--build stands here for {typed}. Give any of them to choose otherwise."
