"""A maker's file to the curves of the parts in it."""

import re
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.channel import decode, network_of, parse_mdif, read_touchstone
from autosynth.parts.makers import _spice
from autosynth.parts.makers._files import MDIF, SPICE, TOUCHSTONE, File
from autosynth.parts.makers._fit import Curve
from autosynth.parts.makers._fixture import Sweep, impedance_in_fixture
from autosynth.parts.makers._identify import identify
from autosynth.parts.makers._names import part_number

Skipped = tuple[str, str]
"""What was left out, and why."""
# A part's number, all that names it, and how to get its frequencies and impedance.
_Entry = tuple[str, str, Callable[[], Sweep]]

# Closer samples than this tell nothing more of a part.
_SAMPLES_A_DECADE = 100
_FEWEST_SAMPLES = 3
_BLOCK = re.compile(r"(?ims)^[ \t]*begin\b.*?(?:^[ \t]*end\b|\Z)")


def read_curves(file: File) -> Iterator[Curve | Skipped]:
    try:
        entries = list(_entries(file))
    except InputError as error:
        yield file.name, str(error)
        return
    for number, names, measure in entries:
        try:
            with np.errstate(all="ignore"):
                hertz, ohms, clear_hz = measure()
                clear = hertz >= clear_hz
                frequency_hz, impedance = _thin(hertz[clear], ohms[clear])
                if len(frequency_hz) < _FEWEST_SAMPLES:
                    raise InputError("it is an open or a short, or its data are not numbers.")
                noise = _thin(hertz[~clear], ohms[~clear])
                kind, value = identify(names, frequency_hz, impedance)
        except InputError as error:
            yield file.name if len(entries) == 1 else f"{number} in {file.name}", str(error)
        else:
            yield Curve(kind, value, number, file.name, frequency_hz, impedance, noise)


def _entries(file: File) -> Iterator[_Entry]:
    name = file.name.lower()
    if file.size and not name.endswith((*TOUCHSTONE, *MDIF, *SPICE)):
        raise InputError("it is no Touchstone, MDIF or SPICE file.")
    text = decode(file.read())
    if name.endswith(SPICE):
        library = _spice.read_library(text)
        for part in library.parts():
            yield part.name, part.name, partial(_simulate, library, part)
    elif name.endswith(MDIF):
        yield from _blocks(file.name, text)
    else:
        number = part_number(file.name, text)
        yield number, f"{number} {part_number(file.name)}", partial(_measure, name, text)


def _blocks(file: str, text: str) -> Iterator[_Entry]:
    """Each block of a bundle is a part, named by the lines above it. A bad one spoils no other."""
    start = 0
    for count, block in enumerate(_BLOCK.finditer(text), 1):
        head, start = text[start : block.start()][-1000:], block.end()
        labels = " ".join(re.findall(r"(?im)^[ \t]*var\b[^=\n]*=(.*)", head))
        numbers = re.findall(r"(?i)(?=[\w-]*[a-z][\w-]*\d|\d{6})[\w-]{6,60}", labels)
        numbers += map(part_number, re.findall(r"(?i)(?<!\S)\S+\.s[12]p", head))
        number = numbers[0] if numbers else f"{part_number(file)} #{count}"
        yield number, f"{number} {labels}", partial(_measure_block, block[0])
    if not start:
        raise InputError("it has no block of data.")


def _measure(name: str, text: str) -> Sweep:
    # Some of Johanson's files end in the footer of the e-mail that carried them.
    network = read_touchstone(name, text.partition("\n_____")[0])
    return impedance_in_fixture(network.frequency_hz, network.s, network.reference)


def _measure_block(text: str) -> Sweep:
    if (network := network_of(parse_mdif(text)[0])) is None:
        raise InputError("it holds no S-parameters of a two-port.")
    return impedance_in_fixture(network.frequency_hz, network.s, network.reference)


def _simulate(library: _spice.Library, part: _spice.Subcircuit) -> Sweep:
    return Sweep(_spice.FREQUENCY_HZ, library.impedance(part))


def _thin(frequency_hz: Floats, impedance: Complexes) -> tuple[Floats, Complexes]:
    finite = np.flatnonzero(np.isfinite(impedance) & np.isfinite(1 / impedance))
    steps = np.floor(_SAMPLES_A_DECADE * np.log10(frequency_hz[finite]))
    # A narrow sweep keeps all its samples, and any sweep its last.
    if len(finite) > _SAMPLES_A_DECADE and np.ptp(steps) > _SAMPLES_A_DECADE / 4:
        finite = finite[np.append(np.diff(steps[:-1], prepend=-np.inf) > 0, True)]
    return frequency_hz[finite], impedance[finite]
