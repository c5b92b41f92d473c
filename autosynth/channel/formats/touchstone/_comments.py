"""What makers put in Touchstone comments that changes the meaning of the numbers."""

import re
from contextlib import suppress
from itertools import product

import numpy as np

from autosynth.base.arrays import Complexes
from autosynth.base.errors import InputError
from autosynth.channel.formats._ports import End
from autosynth.channel.formats._terms import named_terms

_FIRST_ROW = re.compile(r"^[ \t]*[-+.\d]", re.MULTILINE)
# How Keysight and Rohde & Schwarz mark a sweep at one frequency.
_OTHER_SWEEP = re.compile(
    r": ?(?:cw )?(time|power|phase) sweep[ \t]*$"
    r"|^![ \t]*(time|power|trigger) ?[\[(]\w*[\])]\s+\w+:",
    re.IGNORECASE | re.MULTILINE,
)
_PORT_IMPEDANCE = re.compile(
    r"! ?Port Impedance([-+.\deE \t]+(?:\n![ \t]+[-+.\d][-+.\deE \t]*(?=\n|$))*+)"
)


def header_end(text: str) -> int:
    """Where the first line that starts with a number stands, however long the comments above."""
    row = _FIRST_ROW.search(text)
    return row.start() if row else len(text)


def _comments(text: str) -> list[str]:
    # The number that ends the header may be a keyword's argument, so look a little further.
    return re.findall(r"!.*", text[: header_end(text) + 20_000])


def commented_sweep(text: str) -> str | None:
    """What was swept, if the comments say that it was not frequency."""
    found = _OTHER_SWEEP.search(text, 0, header_end(text))
    return (found[1] or found[2]).lower() if found else None


def commented_modes(text: str) -> tuple[tuple[str, End], ...]:
    """The order of a four-port that an analyser saved in mixed mode, as version 1 cannot say."""
    comments = " ".join(_comments(text)).lower()
    names = list(dict.fromkeys(re.findall(r"s([dc])([dc])([12])([12])", comments)))
    if len(names) < 16:
        return ()
    order = [(mode, pair) for mode, _, pair, _ in names[::5]]
    if names != [(to[0], start[0], to[1], start[1]) for to, start in product(order, repeat=2)]:
        raise InputError(
            "the comments list mixed-mode terms in an order that is no matrix. Export single-ended "
            "S parameters, or delete those comments if that is what these are."
        )
    return tuple((mode, (0, 2) if pair == "1" else (1, 3)) for mode, pair in order)


def commented_through_term(text: str) -> str | None:
    """The name of a through response that an analyser saved alone, as a one-port."""
    names = {name.upper() for line in _comments(text) for name in named_terms(line)}
    name = names.pop() if len(names) == 1 else "S11"
    return name if name[1] != name[2] else None


def commented_references(text: str, rows: int, ports: int) -> Complexes | None:
    """Each row's port impedances, which field solvers list when they have not renormalised."""
    if "Port Impedance" not in text:
        return None
    listed = _PORT_IMPEDANCE.findall(text)
    if len(listed) != rows:
        return None
    with suppress(ValueError):
        numbers = np.array(" ".join(listed).replace("!", " ").split(), dtype=float)
        ohms = numbers.view(complex).reshape(rows, -1)
        if ohms.shape[1] in (ports, ports**2):  # a whole matrix has them on its diagonal
            return ohms if ohms.shape[1] == ports else ohms[:, :: ports + 1]
    raise InputError("the Port Impedance comments cannot be read. Export renormalised to 50 Ω.")
