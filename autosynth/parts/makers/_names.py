"""What a name says of a part: its number, its size, and the values that it may stand for."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

_COMMENTED = re.compile(r"(?im)^\W*(?:\w+ )?part ?(?:number|no\.?|name) *[:=] *([\w.+/#-]{4,60})")
# What makers add to a part's number in a file's name: the fixture, the conditions, the revision.
_ADDED = re.compile(
    r"(?i)^s-?param(?:eters?)?[_ -]+|[_ -](?:series|shunt|ser|snt|dc[\d.]+v|-?\d+degc)(?![a-z\d])"
    r"| *\([^()]*\)$"
)
_PREFIXES = {"p": -12, "n": -9, "u": -6, "µ": -6, "m": -3, "": 0, "k": 3, "meg": 6}
_UNITS = {"R": "(?:ohms?|r)", "L": "h?", "C": "f?"}
# The power of ten of a code's unit, by the letter that stands for its decimal point. With no
# letter, 101 is 10 and one zero.
_POINTS = {
    "R": {"r": 0, "k": 3, "m": 6},
    "L": {"n": -9, "r": -6, "u": -6},
    "C": {"r": -12, "p": -12, "n": -9, "u": -6},
}
_BARE_POWERS = {"R": (0,), "L": (-9, -6), "C": (-12,)}
# How Murata's coils and capacitors, TDK and Johanson write each size. Others use its own figures.
_SIZE_CODES = {
    "0201": ("03", "033", "0603", "05"),
    "0402": ("15", "155", "1005", "07"),
    "0603": ("18", "18[578]", "1608", "14"),
    "0805": ("21|2b", "21.", "2012", "15"),
    "1008": ("2u", "-", "2520", "-"),
    "1206": ("31", "31.", "3216", "18"),
}
_SIZES = {
    size: re.compile(
        rf"lq[a-z](?:{coil})|g[a-z]{{2}}(?:{capacitor})|(?:c|m[lh][a-z]){tdk}[a-z]"
        rf"|(?:l-|\d*r){johanson}[a-z]|(?:\d+v)?{size}(?!\d)|{size[:2]}[a-z]{{2}}\d"
    )
    for size, (coil, capacitor, tdk, johanson) in _SIZE_CODES.items()
}
# The series of Murata, TDK, Taiyo Yuden and Würth, whose libraries put the size first.
_BEAD = re.compile(
    r"(?i)(?<![a-z\d])(?:(?:bl[aefm]|nfz|m[mp]z|maf|fbm[hj])\d\d|(?:7427|74269|7428[46]|782)\d{3})"
    r"|bead"
)


def names_bead(name: str) -> bool:
    return bool(_BEAD.search(name))


def stated_size(number: str) -> str | None:
    """The chip size, such as "0402", if the part's number starts with a known code for it."""
    return next((size for size, code in _SIZES.items() if code.match(number.lower())), None)


def part_number(file: str, text: str = "") -> str:
    """From a comment at the head of the text, or else from the file's name."""
    if stated := _COMMENTED.search(text[:1000]):
        return stated[1]
    stem = PurePosixPath(file.replace("\\", "/")).stem
    return _ADDED.sub("", stem) or stem


def stated_values(name: str, kind: str) -> list[float]:
    """Values written out as a word, such as 4.7nF, and all for which a code might stand."""
    name = re.sub(r"(?<=_\d)-(?=\d[pnu]f)", ".", name.lower()[:100])  # Würth's 4-7nF
    word = rf"(?<![a-z\d.])(\d+(?:[.r]\d+)?)(meg|[pnuµmk]?)({_UNITS[kind]})(?![a-z\d])"
    written = [
        float(f"{digits.replace('r', '.')}e{_PREFIXES[prefix]}")
        for digits, prefix, unit in re.findall(word, name)
        if prefix or unit
    ]
    return [value for value in (*written, *_coded_values(name, kind)) if value]


def _coded_values(name: str, kind: str) -> Iterator[float]:
    for letter, power in _POINTS[kind].items():
        for whole, fraction in re.findall(rf"(\d*){letter}(?=(\d*))", name):
            # The code may run on from the series' number, and into the tolerance's.
            for before in range(min(len(whole), 3) + 1):
                if (after := fraction[: max(3 - before, 0)]) or before > 1:
                    yield float(f"0{whole[len(whole) - before :]}.{after}e{power}")
    for figures, zeros in re.findall(r"(?<![\d.])(\d{2,3})(\d)(?![\d.])", name):
        if len(figures) == 2 or kind == "R":
            yield from (float(f"{figures}e{int(zeros) + power}") for power in _BARE_POWERS[kind])
