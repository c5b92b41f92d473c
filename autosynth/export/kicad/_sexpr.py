"""KiCad's S-expressions.

A node is a tuple: its keyword, then its items. A string among the items is text and is always
quoted, so nothing that a user wrote can become syntax. KiCad's own bare words are `Word`s.

    >>> print(dumps(("pad", "1", Word("smd"), ("at", 0.48, 0), ("locked", False))), end="")
    (pad "1" smd (at 0.48 0) (locked no))
"""

import re
from dataclasses import dataclass
from typing import TypeAlias

_LINE_LENGTH = 100
_ZERO_WIDTH_SPACE = "\u200b"
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True)
class Word:
    """A bare word, such as `smd` or `solid`."""

    spelling: str


Item: TypeAlias = "str | float | bool | Word | Node"
Node: TypeAlias = tuple[Item, ...]


def dumps(node: Node) -> str:
    """The text of a file that holds `node`. Lengths are written to the nanometre."""
    return "\n".join(_lines(node)) + "\n"


def literal(text: str) -> str:
    """A user's text, such that KiCad shows it as typed.

    KiCad reads `${…}` as a variable, `~{…}`, `^{…}` and `_{…}` as markup, and `{slash}` as an
    escape. It offers no way to quote them all, so an unseen space parts the brace from the rest.
    """
    return text.replace("{", f"{_ZERO_WIDTH_SPACE}{{{_ZERO_WIDTH_SPACE}")


def _lines(node: Node) -> list[str]:
    """One line if it fits; otherwise each inner node starts a line."""
    keyword, *items = node
    written = [_lines(item) if isinstance(item, tuple) else [_atom(item)] for item in items]
    rest = [line for lines in written for line in lines]
    inner = next((k for k, item in enumerate(items) if isinstance(item, tuple)), None)
    if inner is None or (len(rest) == len(items) and sum(map(len, rest)) < _LINE_LENGTH):
        return [f"({' '.join([str(keyword), *rest])})"]
    head = " ".join([str(keyword), *rest[:inner]])
    return [f"({head}", *(f"\t{line}" for line in rest[inner:]), ")"]


def _atom(item: str | float | bool | Word) -> str:
    if isinstance(item, Word):
        return item.spelling
    if isinstance(item, bool):
        return "yes" if item else "no"
    if isinstance(item, str):
        printable = _UNPRINTABLE.sub(" ", item)
        return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"{round(item, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
