"""An impedance as it is typed: `75`, `50||2pF`, `6.5+1.87mH`, `50-10j`.

This is recursive descent over sums of parallel groups, so `||` binds tighter than `+`, as in
circuit texts. A part's unit gives its kind, and a number with none is a resistance.
"""

import re
import unicodedata
from collections import deque

from autosynth.base.errors import InputError
from autosynth.base.quantities import PART_UNITS, parse_quantity
from autosynth.channel.impedance._impedance import Formula, Impedance

_OPERATOR = re.compile(r"(\|\||//|[|∥‖()]|(?<![\d.][eE])[-+])")
_PARALLEL = ("||", "//", "|", "∥", "‖")
_REACTANCE = re.compile(r"[jJ] ?\*? ?(.+)|(.+?) ?\*? ?[jJi] ?(?:ohms?|Ω)?")
_WORDS: dict[str, Formula] = {"short": (("R", 0.0),), "open": (("C", 0.0),)}
# Far more than anyone types, and few enough brackets for Python's stack.
_LONGEST = 400
_LARGEST = 1e30
EXAMPLES = "75, 50||2pF, 6.5+1.87mH or 50-10j"


def parse_expression(text: str) -> Impedance:
    if len(text) > _LONGEST:
        raise InputError(f"it is over {_LONGEST} characters long. Give a table of it instead.")
    typed = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–[]", "--()"))
    tokens = deque(filter(None, map(str.strip, _OPERATOR.split(typed))))
    formula = _series(tokens)
    if tokens:
        raise _token_error(tokens[0])
    notes = []
    if any(kind == "X" for kind, _ in formula):
        notes.append(
            f"The reactance in {text} is taken as the same at every frequency, which holds only "
            "over a narrow band."
        )
    return Impedance(name=text, formula=formula, notes=tuple(notes))


def _series(tokens: deque[str]) -> Formula:
    formula = _parallel(tokens)
    while tokens and tokens[0] in ("+", "-"):
        formula += (*_parallel(tokens), ("+", 0.0))
    return formula


def _parallel(tokens: deque[str]) -> Formula:
    formula = _parse_signed(tokens)
    while tokens and tokens[0] in _PARALLEL:
        tokens.popleft()
        formula += (*_parse_signed(tokens), ("|", 0.0))
    return formula


def _parse_signed(tokens: deque[str]) -> Formula:
    sign = tokens.popleft() if tokens and tokens[0] in ("+", "-") else "+"
    formula = _bracket_or_part(tokens)
    if sign == "+" or formula == _WORDS["short"]:
        return formula
    if [kind for kind, _ in formula] != ["X"]:
        raise InputError(
            "a negative resistance, inductance or capacitance is not passive. Only a reactance "
            "takes a minus, as in 50-10j."
        )
    return (("X", -formula[0][1]),)


def _bracket_or_part(tokens: deque[str]) -> Formula:
    if not tokens:
        raise InputError(f"a part is missing at the end. Write it like {EXAMPLES}.")
    token = tokens.popleft()
    if token != "(":
        return _part(token)
    formula = _series(tokens)
    if not tokens:
        raise InputError("a bracket is not closed. Add the ).")
    if (closing := tokens.popleft()) != ")":
        raise _token_error(closing)
    return formula


def _part(text: str) -> Formula:
    if _OPERATOR.fullmatch(text):
        raise _token_error(text)
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if reactance := _REACTANCE.fullmatch(text):
        kind, text = "X", reactance[1] or reactance[2]
    elif re.search(r"(h|henry|henries)$", text, re.IGNORECASE):
        kind = "L"
    else:
        kind = "C" if re.search(r"(f|farads?)$", text, re.IGNORECASE) else "R"
    try:
        value = parse_quantity(text, PART_UNITS.get(kind, "ohm"), what="a part")
    except InputError as error:
        if "comma" in str(error):
            raise
        raise InputError(
            f"{text!r} is no resistance, inductance or capacitance. Give each coil and capacitor "
            f"its unit, and join parts with + or ||, as in {EXAMPLES}."
        ) from None
    if value and not 1 / _LARGEST <= value <= _LARGEST:
        raise InputError(f"no part has a value of {text}. Write 0 for a short, or open.")
    return ((kind, value),)


def _token_error(token: str) -> InputError:
    return InputError(f"{token!r} is out of place. Write it like {EXAMPLES}.")
