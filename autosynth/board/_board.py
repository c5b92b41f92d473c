"""The laminate that a circuit is built on, as people name it."""

import math
from dataclasses import dataclass

from autosynth.base.errors import InputError
from autosynth.base.quantities import parse_quantity

PADS = ("sma", "plain")
# Relative permittivity and loss tangent, as used for design around 1 GHz.
_LAMINATES = {"fr4": (4.4, 0.02), "ro4350b": (3.66, 0.0037), "ro4003c": (3.55, 0.0027)}
_KEYS = ("er", "h", "tand")
_THINNEST_M, _THICKEST_M = 0.05e-3, 3.2e-3
_HIGHEST_PERMITTIVITY = 15.0
_HIGHEST_LOSS_TANGENT = 0.1
_EXAMPLES = "Write fr4:0.8mm, ro4350b:0.508mm or er=3.66,h=0.5mm,tand=0.004."


@dataclass(frozen=True, kw_only=True)
class Board:
    """Two layers of copper on a laminate `height_m` thick: parts on top, and ground beneath."""

    permittivity: float
    height_m: float
    loss_tangent: float = 0.0
    laminate: str = ""
    """The name that the figures came from, if any."""
    pads: str = "sma"
    """What the feeds end in: "sma" for edge-launch connectors, or "plain"."""

    def __post_init__(self) -> None:
        if not _THINNEST_M <= self.height_m <= _THICKEST_M:
            raise InputError(
                f"The board must be {_THINNEST_M * 1e3:g} to {_THICKEST_M * 1e3:g} mm thick, not "
                f"{self.height_m * 1e3:g} mm. Give the thickness with its unit, such as 0.8mm."
            )
        if not 1 <= self.permittivity <= _HIGHEST_PERMITTIVITY:
            raise InputError(
                f"The board's er must be from 1 to {_HIGHEST_PERMITTIVITY:g}, not "
                f"{self.permittivity:g}. It is the relative permittivity: 4.4 for FR-4."
            )
        if not 0 <= self.loss_tangent <= _HIGHEST_LOSS_TANGENT:
            raise InputError(
                f"The board's tand must be from 0 to {_HIGHEST_LOSS_TANGENT:g}, not "
                f"{self.loss_tangent:g}. It is the loss tangent: 0.02 for FR-4."
            )
        if self.pads not in PADS:
            raise InputError(f"The pads must be {' or '.join(PADS)}, not {self.pads!r}.")

    @classmethod
    def parse(cls, text: str) -> "Board":
        """Read `fr4:0.8mm`, `er=3.66,h=0.5mm,tand=0.004`, or a mixture: `fr4:1.6mm,er=4.2`."""
        name, fields = _split(text)
        if name and name not in _LAMINATES:
            raise InputError(
                f"The laminate {name!r} is not known. Choose from {', '.join(_LAMINATES)}, or "
                "give its figures: er=3.66,h=0.5mm,tand=0.004."
            )
        permittivity, loss_tangent = _LAMINATES.get(name, (math.nan, 0.0))
        for key, meaning in (("h", "thickness"), *([] if name else [("er", "permittivity")])):
            if key not in fields:
                raise InputError(f"The board {text!r} lacks its {meaning}. {_EXAMPLES}")
        return cls(
            permittivity=parse_quantity(fields.get("er", permittivity), "", what="The board's er"),
            height_m=parse_quantity(fields["h"], "m", what="The board's thickness"),
            loss_tangent=parse_quantity(
                fields.get("tand", loss_tangent), "", what="The board's tand"
            ),
            laminate=name,
        )

    def __str__(self) -> str:
        """As `parse` reads it. The pads are no part of that."""
        height = f"{self.height_mm:.12g}mm"
        if _LAMINATES.get(self.laminate) == (self.permittivity, self.loss_tangent):
            return f"{self.laminate}:{height}"
        er, tand = f"er={self.permittivity:.12g}", f"tand={self.loss_tangent:.12g}"
        if self.laminate in _LAMINATES:
            return f"{self.laminate}:{height},{er},{tand}"
        return f"{er},h={height},{tand}"

    @property
    def height_mm(self) -> float:
        return self.height_m * 1e3


def _split(text: str) -> tuple[str, dict[str, str]]:
    """The laminate's name, if there is one, and the text for each key."""
    items = [item.strip() for item in text.lower().split(",")]
    name = ""
    if "=" not in items[0].partition(":")[0]:
        name, _, rest = (word.strip() for word in items.pop(0).partition(":"))
        name = name.replace("-", "").replace(" ", "")
        items += [rest if "=" in rest else f"h={rest}"] if rest else []
    fields: dict[str, str] = {}
    for item in items:
        key, equals, value = (word.strip() for word in item.partition("="))
        if not equals or key not in _KEYS:
            raise InputError(f"The board {text!r} cannot be read at {item!r}. {_EXAMPLES}")
        if key in fields:
            raise InputError(f"The board {text!r} gives {key} twice. Keep one.")
        fields[key] = value
    return name, fields
