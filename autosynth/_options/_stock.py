"""Read a list of the parts in stock."""

from pathlib import Path

from autosynth._errors import InputError
from autosynth._quantities import parse_quantity

UNITS = {"R": "ohm", "L": "H", "C": "F"}
_NAMES = {
    "R": ("r", "res", "resistor", "resistance"),
    "L": ("l", "ind", "inductor", "inductance", "coil", "choke"),
    "C": ("c", "cap", "capacitor", "capacitance"),
}


def kind_named(word: str) -> str | None:
    """R, L or C for a word such as 'coils'."""
    word = word.strip().lower()
    return next(
        (k for k, names in _NAMES.items() if {word, word[:-1] * word.endswith("s")} & {*names}),
        None,
    )


def read_stock(path: Path) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for line in path.read_text().splitlines():
        name, _, value = line.partition(",")
        if kind := kind_named(name):
            found.setdefault(kind, []).append(parse_quantity(value, UNITS[kind]))
    if not found:
        raise InputError(f"{path} lists no part. Give rows such as L,10nH.")
    return found
