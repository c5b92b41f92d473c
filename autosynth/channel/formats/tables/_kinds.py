"""What kind of quantity a heading names. Its unit outranks its words.

"Phase shifter S21 (dB)" is a level, whatever "phase" suggests. A heading can hold several units,
as in "90° hybrid (dB)", so those in brackets count first, and the last before the others.
"""

import re

from autosynth.channel.formats.tables._words import (
    KINDS,
    LOSS,
    NOT_A_RESPONSE,
    SELDOM_A_RESPONSE,
    THROUGH,
    UNITS,
    plain_words,
)

# A kind, the scale of its unit, and a level's form.
Quantity = tuple[str | None, float | None, str | None]

_CONDITIONS = ("time", "temp", "temperature")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Units that are ordinary words too, or that say a form and not a kind: "real (V)", "raw phase".
_WEAK = re.compile(
    r"log\w*|mlog|spl|raw|ratio|squared|lin\w*|mlin|[muμ]?[vw]\w*|[munμp]?s(?:ec\w*)?"
)


def kind_and_unit(text: str, words: list[str], s_parameter: bool) -> Quantity:
    """`text` is the heading in plain spelling, and `words` its words less any S parameter."""
    units = [UNITS[word] for word in reversed(words) if word in UNITS]
    worded = next((kind for kind, names in KINDS.items() if names.search(" ".join(words))), None)
    kind = _kind_of_unit(text, words, worded) or worded
    if kind != "level" and {"phase", "delay"} <= {*words} and all(u[0] != "phase" for u in units):
        return None, None, None  # phase delay is not group delay
    if kind is None or (kind == "frequency" and all(unit[0] != kind for unit in units)):
        kind = next((unit[0] for unit in units if unit[0] != "delay"), kind)
    if kind is None and (s_parameter or "formatted" in words):
        kind = "level"
    matching = [UNITS[word] for word in _own_units(words)[::-1] if UNITS[word][0] == kind]
    matching = matching or [unit for unit in units if unit[0] == kind]
    return min(matching, key=lambda unit: unit[2] != "db", default=(kind, None, None))


def is_other_quantity(words: list[str], s_parameter: bool, other_unit: bool) -> bool:
    """Impedance, noise and the like, unless a response follows, as in "low noise amp gain"."""
    if {"vswr", "swr"} & {*words}:
        return True
    # Neither is measured in dB, so beside that unit they tell of a condition: "time gated".
    spaced = " ".join(word for word in words if word not in _CONDITIONS or "db" not in words)
    if s_parameter or LOSS.search(spaced) or {"radps", "spl"} & {*words}:
        return False
    # A gain may be of currents, and a delay's unit may be typed as nS.
    settled = THROUGH.search(spaced) or KINDS["delay"].search(spaced)
    if other_unit and not settled:
        return True
    others = list(NOT_A_RESPONSE.finditer(spaced))
    if others:
        return not THROUGH.search(spaced, others[-1].end())
    has_unit = any(UNITS[word][0] in ("level", "frequency") for word in words if word in UNITS)
    return bool(SELDOM_A_RESPONSE.search(spaced)) and not (settled or has_unit)


def _kind_of_unit(text: str, words: list[str], worded: str | None) -> str | None:
    """The kind that the heading's unit proves, if it has one."""
    for inside in reversed(_BRACKETS.findall(text)):
        first, *_ = plain_words(inside) or [""]
        if first in UNITS and not _WEAK.fullmatch(first):
            return UNITS[first][0]
        kind, _, form = UNITS.get(inside.strip(), (None, None, None))
        if (kind == "delay" and "delay" in words) or (
            form in ("linear", "power") and worded in ("phase", "delay")
        ):
            return kind
    kinds = [UNITS[word][0] for word in _own_units(words) if not _WEAK.fullmatch(word)]
    return worded if worded in kinds or not kinds else kinds[-1]


def _own_units(words: list[str]) -> list[str]:
    """After a number and before more words, a unit names a thing: "3 dB coupler phase"."""
    return [
        word
        for at, word in enumerate(words)
        if word in UNITS
        and not (0 < at < len(words) - 1 and words[at - 1].isdigit() and words[at + 1] not in UNITS)
    ]
