"""Quantities as people type them, and as engineers print them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from autosynth.base.errors import InputError

DB_PER_NEPER = 20 / math.log(10)
PART_UNITS = {"R": "ohm", "L": "H", "C": "F"}

_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "meg": 6, "g": 9, "t": 12}
_PREFIXES = dict(zip(range(-15, 13, 3), [*"fpnµm", "", *"kMGT"], strict=True))

# For units that take an SI prefix: their spellings, and the powers of ten that make sense.
_PREFIXED = {
    "Hz": (("hertz", "hz", "c/s", "cps"), range(-6, 13)),
    "s": (("seconds", "second", "secs", "sec", "s"), range(-15, 1)),
    "ohm": (("ohms", "ohm", "ω", "r"), range(-6, 10)),
    "H": (("henries", "henry", "h"), range(-15, 1)),
    "F": (("farads", "farad", "f"), range(-15, 1)),
    "S": (("siemens", "mho", "s"), range(-15, 1)),
    "bit/s": (("bits/s", "bit/s", "b/s", "bps", "baud", "bd", "bit", "b"), range(13)),
    "": ((), range(3, 10)),
}
# For the others: the size of each spelling.
_SIZES = {
    "dB": {"db": 1.0, "decibel": 1.0, "mdb": 1e-3}
    | dict.fromkeys(("np", "neper", "napier"), DB_PER_NEPER),
    "deg": dict.fromkeys(("deg", "degree", "°", "o"), 1.0)
    | dict.fromkeys(("rad", "radian"), 180 / math.pi)
    | {"mrad": 0.18 / math.pi},
    "m": dict.fromkeys(("m", "metre", "meter"), 1.0)
    | dict.fromkeys(("ft", "foot", "feet", "'"), 0.3048)
    | dict.fromkeys(("in", "inch", "inches", '"'), 0.0254)
    | dict.fromkeys(("km", "kilometre", "kilometer"), 1e3)
    | dict.fromkeys(("mi", "mile"), 1609.344)
    | {"um": 1e-6, "mil": 25.4e-6}
    | {"mm": 1e-3, "cm": 1e-2, "yd": 0.9144, "yard": 0.9144, "kft": 304.8, "nmi": 1852.0},
    "%": {"%": 0.01, "percent": 0.01, "pct": 0.01, "ppm": 1e-6},
}
_EXAMPLES = {
    "Hz": "a frequency, such as 1.5GHz",
    "s": "a time, such as 2us",
    "ohm": "a resistance, such as 75 or 4.7k",
    "H": "an inductance, such as 10nH",
    "F": "a capacitance, such as 2.2pF",
    "S": "a conductance, such as 1uS",
    "bit/s": "a bit rate, such as 10Gbps",
    "dB": "a level, such as 0.5dB or 0.06Np",
    "deg": "an angle, such as 5deg or 0.1rad",
    "m": "a length, such as 100m or 50ft",
    "%": "a percentage, such as 5%",
    "": "a plain number, such as 50",
}
_QUANTITY = re.compile(
    r"(?:±|\+/?-)? ?(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[\d.,_]|[ '](?=\d{3}))*)"
    r"(?:[eE](?P<power>[+-]?\d{1,3}))? ?(?P<suffix>.*)",
    re.ASCII,
)
_CODE = re.compile(r"(\d+)([RrkKMGpnu])(\d+) ?(\D*)", re.ASCII)  # 4k7, 4R7, 2n2
# Characters. Longer text is no quantity, and is kept from the patterns and the messages.
_LONGEST = 100


def parse_quantity(text: str | float, unit: str, *, what: str = "The value") -> float:
    """Read `text` as a quantity in `unit`; `what` names it in errors.

    `unit` is "Hz", "s", "ohm", "H", "F", "S", "m", "bit/s", "dB" (which takes Np too), "deg"
    (rad too), "%" (which gives a fraction) or "" for a plain number. A bare number is in `unit`.
    """
    typed = unicodedata.normalize("NFKC", str(text)[: _LONGEST + 1])
    typed = " ".join(typed.translate(str.maketrans("μ−–", "u--")).split())
    if code := _CODE.fullmatch(typed):
        whole, letter, fraction, rest = code.groups()
        typed = f"{whole}.{fraction}{'' if letter in 'Rr' and rest else letter}{rest}"
    match = _QUANTITY.fullmatch(typed) if len(typed) <= _LONGEST else None
    if match:
        suffix = match["suffix"].replace(" ", "")
        digits = _plain_digits(match["digits"], what)
        size = _size(suffix, unit)
        if digits and size:
            number = Decimal(f"{match['sign']}{digits}e{match['power'] or 0}")
            if unit == "%" and not suffix and 0 < abs(number) < 1:
                raise InputError(
                    f"{what}: {typed} may be a fraction or a percentage. "
                    f"Write {float(number * 100):g}% or {typed}%."
                )
            # Decimal arithmetic makes 1.1GHz and 1100MHz the same float.
            value = float(number * Decimal(repr(size)))
            if math.isfinite(value):
                return value
    raise InputError(f"{what} must be {_EXAMPLES[unit]}, not {str(text)[:_LONGEST]!r}.")


def _plain_digits(digits: str, what: str) -> str | None:
    """The digits with no grouping and a decimal point, or None if they are no number."""
    digits = re.sub(r"[ '_]", "", digits)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"{what}: the comma in {digits} may be a decimal mark or group thousands. "
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
        )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    for group, mark in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}([{group}]\d{{3}})+([{mark}]\d*)?", digits):
            return digits.replace(group, "").replace(mark, ".")
    return None


def _size(suffix: str, unit: str) -> float | None:
    """How many of `unit` the suffix stands for, or None if it is not such a unit."""
    lower = suffix.lower()
    if unit in _SIZES:
        sizes = _SIZES[unit] | {"": 0.01 if unit == "%" else 1.0}
        singular = lower.removesuffix("s") if len(lower) > 3 else lower
        return sizes.get(lower) or sizes.get(singular)
    spellings, powers = _PREFIXED[unit]
    symbol = next((s for s in spellings if lower.endswith(s)), "")
    if suffix == "f":  # femto to SPICE, farad to others
        return None
    prefix = suffix[: len(suffix) - len(symbol)]
    power = _POWERS.get(prefix.lower())
    if prefix in ("m", "M"):
        if unit == "F" and prefix == "M":  # old capacitors are marked MF for µF
            return None
        if unit == "Hz":  # 10mhz and 10m are typed for megahertz; only the exact symbol is milli
            power = -3 if suffix == "mHz" else 6
        elif unit == "bit/s" or (prefix == "M" and 6 in powers):
            power = 6
    return float(f"1e{power}") if power is not None and (power in powers or not prefix) else None


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """`value` to `digits` significant figures in engineering units: "3.719 nH", "88.1 Ω".

    Units are those of `parse_quantity`, so "%" takes a fraction.
    """
    symbol = {"ohm": " Ω", "deg": "°"}.get(unit, f" {unit}").rstrip()
    if not math.isfinite(value):
        return f"{value}{symbol}".replace("inf", "∞")
    rounded = Decimal(f"{value * (100 if unit == '%' else 1) + 0.0:.{digits - 1}e}")
    if rounded and unit not in ("dB", "deg", "%", ""):
        power = 3 * (rounded.adjusted() // 3)
        if unit == "m":
            power = min(max(power, -3), 3)
        if power in _PREFIXES:
            rounded, symbol = rounded.scaleb(-power), f" {_PREFIXES[power]}{symbol.lstrip()}"
    style = "f" if -5 < rounded.normalize().adjusted() < 9 else "e"
    return f"{rounded.normalize():{style}}{symbol}"


def format_span(ends: Iterable[float], unit: str, digits: int = 4) -> str:
    """Two ends, each as `format_quantity` gives it: "10 MHz to 1 GHz"."""
    return " to ".join(format_quantity(end, unit, digits) for end in ends)


def values_with_impedance(ohms: float, omega: float) -> dict[str, float]:
    """By kind, the value of the part whose impedance has this size at `omega` rad/s."""
    return {"R": ohms, "L": ohms / omega, "C": 1 / (ohms * omega)}
