"""Text for places that cannot take every character."""

import re

_IN_ASCII = str.maketrans({
    "Ω": "ohm", "µ": "u", "μ": "u", "±": "+/-", "°": " deg", "∞": "inf", "−": "-", "–": "-",
    "—": "-", "…": "...", "′": "'", "≤": "<=", "≥": ">=", "×": "x", "·": "*", "→": "->",
    "‘": "'", "’": "'", "“": '"', "”": '"', "Γ": "Gamma", "π": "pi", "√": "sqrt", "²": "^2",
})  # fmt: skip
# All control characters but tab and line feed, and those that reverse the direction of writing.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def spell_signs(text: str) -> str:
    """With the field's signs, such as Ω and µ, in ASCII. Other characters stay."""
    return text.translate(_IN_ASCII)


def escape_controls(text: str) -> str:
    """With what a terminal would obey, as a file's name may hold, written out as in Python."""
    return _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], text)
