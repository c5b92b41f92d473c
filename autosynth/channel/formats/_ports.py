"""Which ports of a matrix are the channel's ends: as asked, as declared, or as the data show.

Of four ports, two lines side by side are a differential pair. They are told by strength: the
layout whose two paths carry most signal, where the channel is most transparent. With no pair and
no option, S21 is used, unless it is so weak beside port 1's best path that it must be crosstalk.
"""

import re

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.channel._options import Options, Pairs

# One end of a path: a port, or the plus and minus ports of a pair, counted from 0.
End = tuple[int, ...]
# An end, and the mode there: "d", "c" or "s".
Mode = tuple[str, End]

_TRACE = re.compile(
    r"s(?:([dcs])([dcs]))?[\[(_]?(?:(\d)(\d)|(\d{1,3})(?:[,_:]|\]\[)(\d{1,3}))[\])]?"
)
# The ways to number two lines side by side: input pair, output pair.
_LAYOUTS = (((0, 2), (1, 3)), ((0, 1), (2, 3)), ((0, 1), (3, 2)))
# Legs within this share of their mean are alike.
_ALIKE = 0.3
# One leg may be this much weaker and still be the other's partner.
_UNEQUAL_DB = 6.0
# A path whose peak is this far below another's is crosstalk or isolation.
FAR_WEAKER_DB = 10.0


def names_a_term(trace: str) -> bool:
    return bool(_TRACE.fullmatch(trace.lower().replace(" ", "")))


def choose_modes(
    s: Complexes, declared: tuple[End, ...], options: Options, notes: list[str]
) -> tuple[str, list[Mode]]:
    """The trace's name, and its mode and ports at the input and at the output."""
    ports = s.shape[1]
    ends = declared[:2] if options.pairs is None else _parsed_pairs(options.pairs, ports)
    kinds, to, start = None, 1, 0
    if options.trace is not None:
        match = _TRACE.fullmatch(options.trace.lower().replace(" ", ""))
        if not match:
            raise InputError(
                f"--trace {options.trace} is not an S parameter. Write S21, SDD21 or S12,1."
            )
        kinds = match[2] + match[1] if match[1] else None
        to, start = (int(number) - 1 for number in match.groups()[2:] if number)
        if kinds is None and options.pairs is None:
            if not 0 <= min(to, start) <= max(to, start) < ports:
                raise InputError(
                    f"--trace {options.trace} names a port that is not among the {ports} here."
                )
            return options.trace.upper(), [("s", (start,)), ("s", (to,))]
    if not ends and ports == 4:
        ends = _detected_pairs(s, notes)
    if len(ends) < 2:
        if kinds:
            likely = _format_ends(_first_two_lines(_peaks_db(s))) if ports > 3 else None
            raise InputError(
                f"{options.trace} needs two pairs of ports, and none could be detected among the "
                f"{ports} here. "
                + (f"Name them, as in --pairs {likely}." if likely else "--pairs names a balun's.")
            )
        return _default_path(s, notes)
    if not {to, start} <= {0, 1}:
        raise InputError(f"--trace {options.trace} must count the pairs as 1 and 2, as in SDD21.")
    chosen = (ends[start], ends[to])
    kinds = kinds or "".join("sd"[len(end) - 1] for end in chosen)
    if any((kind == "s") != (len(end) == 1) for kind, end in zip(kinds, chosen, strict=True)):
        raise InputError(f"--trace {options.trace} does not suit these ports. Check --pairs.")
    name = f"S{kinds[::-1].upper().replace('SS', '')}{to + 1}{start + 1}"
    if options.pairs is None:
        notes.append(
            f"{name} is used, with the pairs {_format_ends(ends)} (input:output) "
            f"{'that the file declares' if declared else 'detected from the through paths'}; "
            "--pairs or --trace chooses otherwise."
        )
    return name, list(zip(kinds, chosen, strict=True))


def _format_ends(ends: tuple[End, ...]) -> str:
    return ":".join(",".join(str(port + 1) for port in end) for end in ends)


def _term(to: int, start: int) -> str:
    return f"S{to + 1}{',' * (max(to, start) > 8)}{start + 1}"


def _peaks_db(s: Complexes) -> Floats:
    """The most that each port ever passes to each other port."""
    size = np.nan_to_num(np.abs(s), posinf=0.0).max(axis=0) * (1 - np.eye(s.shape[1]))
    return np.asarray(20 * np.log10(size + 1e-30))


def _default_path(s: Complexes, notes: list[str]) -> tuple[str, list[Mode]]:
    ports = s.shape[1]
    if ports == 1:
        return "S11", [("s", (0,)), ("s", (0,))]
    if ports > 2:
        peaks = _peaks_db(s)
        best = int(np.argmax(peaks[:, 0]))
        # Three ports are a splitter or a coupler, whose weak path may be the one that is wanted.
        if ports > 3 and peaks[best, 0] - peaks[1, 0] > FAR_WEAKER_DB:
            raise InputError(
                f"of the {ports} ports, 1 and 2 are not joined: S21 stays "
                f"{peaks[best, 0] - peaks[1, 0]:.0f} dB below {_term(best, 0)}, and no one "
                f"differential pair shows. Pass --trace {_term(best, 0)} for that line alone, or "
                f"--pairs {_format_ends(_first_two_lines(peaks))} if it and the next are a pair."
            )
        notes.append(
            f"Of the {ports} ports, the single-ended S21 is used"
            + (", as they do not look like a differential pair" if ports == 4 else "")
            + ". --trace or --pairs chooses otherwise."
        )
    return "S21", [("s", (0,)), ("s", (1,))]


def _first_two_lines(peaks: Floats) -> tuple[End, ...]:
    """Port 1 and the next free port, then the ports that they reach best."""
    far = 1 + int(np.argmax(peaks[1:, 0]))
    beside, *free = (port for port in range(1, len(peaks)) if port != far)
    return (0, beside), (far, max(free, key=lambda port: peaks[port, beside]))


def stronger_path_note(s: Complexes, modes: list[Mode]) -> list[str]:
    """A warning if the chosen input reaches some other port far better than the chosen output."""
    (_, inputs), (_, outputs) = modes
    if s.shape[1] < 3 or inputs == outputs:
        return []
    peaks = _peaks_db(s)[:, inputs[0]]
    best = int(np.argmax(peaks))
    gap = peaks[best] - peaks[list(outputs)].max()
    return [weak_path_note(_term(best, inputs[0]), gap)] if gap > FAR_WEAKER_DB else []


def weak_path_note(stronger: str, gap_db: float) -> str:
    return (
        f"This path is far weaker than {stronger}, by {gap_db:.0f} dB, so it may be crosstalk or "
        f"isolation and not the through path. --trace {stronger} chooses that one."
    )


def _detected_pairs(s: Complexes, notes: list[str]) -> tuple[End, ...]:
    """The pairs of a four-port in which two paths carry most of the signal, or nothing."""
    size = np.nan_to_num(np.abs(s), posinf=0.0) * (1 - np.eye(4))
    # Judge where the channel is most transparent: crosstalk can rival the through path elsewhere.
    size = size[np.argsort(-size.max(axis=(1, 2)))[: max(len(s) // 5, 1)]]
    paths = [size[:, list(outputs), list(inputs)] for inputs, outputs in _LAYOUTS]
    best = int(np.argmax([path.mean() for path in paths]))
    if np.abs(np.diff(paths[best])).mean() < _ALIKE * paths[best].mean():
        return _LAYOUTS[best]
    inputs, outputs = _LAYOUTS[best]
    apart_db = np.abs(np.diff(20 * np.log10(paths[best] + 1e-30))).mean()
    strongest = tuple(size.mean(axis=0)[:, list(inputs)].argmax(axis=0))
    if strongest != outputs or apart_db > _UNEQUAL_DB:
        return ()
    notes.append(
        f"The two legs differ by {apart_db:.2g} dB. If they are separate lines and no pair, pass "
        f"--trace {_term(outputs[0], inputs[0])}."
    )
    return _LAYOUTS[best]


def _parsed_pairs(pairs: Pairs, ports: int) -> tuple[End, ...]:
    try:
        groups = (
            [re.findall(r"[^\s,()]+", end) for end in re.split(r":|;|->", pairs)]
            if isinstance(pairs, str)
            else pairs
        )
        ends = tuple(tuple(int(port) - 1 for port in end) for end in groups)
    except (TypeError, ValueError):
        ends = ()
    used = [port for end in ends for port in end]
    if len(ends) != 2 or any(len(end) not in (1, 2) for end in ends) or len(set(used)) < len(used):
        raise InputError(
            f"--pairs {pairs} must give different ports, plus then minus, for the input and then "
            "the output, as in 1,3:2,4."
        )
    if not 0 <= min(used) <= max(used) < ports:
        raise InputError(f"--pairs {pairs} names a port that is not among the {ports} here.")
    return ends
