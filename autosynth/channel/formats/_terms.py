"""Telling a remark that names an S parameter from one that only holds the same letters."""

import re

_TERM = re.compile(r"(?<![a-z\d])s[1-9][1-9](?![a-z\d])")
# What may stand next to the name of a measurement. "Galaxy S21" and "S22 Ultra" name none.
_BESIDE = re.compile(
    r"s|x|f|meas\w*|param\w*|tra?ce?s?|mem|data|type|file|format|correction|cal\w*|freq\w*|[kmg]?hz"
    r"|re|real|im|imag\w*|db|m?log\w*|m?lin\w*|mag\w*|ang\w*|deg\w*|phase|response|gain|loss"
    r"|through|thru|transmission|reflection|insertion|return|forward|reverse|cable|filter|dut"
    r"|amplifier|ch|channel|only|of|the|is|in|as|and|for|vs|versus"
)


def named_terms(line: str) -> set[str]:
    """The S parameters, in lower case, that a comment or a title names."""
    line = line.lower()
    return {term[0] for term in _TERM.finditer(line) if _is_named(term)}


def without_false_terms(line: str) -> str:
    """The line in lower case, less whatever only looks like an S parameter."""
    return _TERM.sub(lambda term: term[0] if _is_named(term) else "", line.lower())


def _is_named(term: re.Match[str]) -> bool:
    before = re.findall(r"[^\W\d_]+", term.string[max(term.start() - 40, 0) : term.start()])
    after = re.match(r" ?([^\W\d_]+)", term.string[term.end() : term.end() + 40])
    return all(map(_BESIDE.fullmatch, [*before[-1:], *([after[1]] if after else [])]))
