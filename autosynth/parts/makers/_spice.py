"""The impedance of each two-pin subcircuit of a SPICE library.

Makers write a part as resistors, coils and capacitors, with parameters and inner subcircuits, and
give skin loss as a source that its own voltage controls through a Laplace expression. Each of
these is an admittance between two nodes, so the star-mesh transformation reduces them to one; it
keeps its precision where a matrix solver would lose it, with 1 fF beside 1 mΩ. No simulator is
started, and `.include` and `.control` are passed over.
"""

import re
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from autosynth.base.arrays import Complexes
from autosynth.base.errors import InputError
from autosynth.parts.makers._expressions import calculate

# 24 samples a decade, from below audio to above any chip part's use.
FREQUENCY_HZ = np.geomspace(4.0, 40e9, 241)
_S = 2j * np.pi * FREQUENCY_HZ
# Makers' largest models of one part have some 60 lines. Calls within calls could have no end.
_MOST_LINES = 200
_DEEPEST = 8
# The step in volts or amperes over which a charge or a flux gives the small-signal value.
_SMALL_SIGNAL = 1e-6
# In series with every resistor and coil, so that one of value 0 has an admittance.
_SHORT_OHM = 1e-12
_SETTING = re.compile(r"\b(\w+) ?= ?")
_LAPLACE = re.compile(r"(?:(\S+) (\S+) laplace ?=?|laplace ?\{ ?v\((\w+), ?(\w+)\) ?\} ?=?)(.+)")

_Branch = tuple[str, str, Complexes]


@dataclass(frozen=True)
class Subcircuit:
    """`name` keeps the maker's spelling; all else is in lower case."""

    name: str
    pins: list[str]
    parameters: dict[str, Any]
    lines: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Library:
    subcircuits: dict[str, Subcircuit]
    parameters: dict[str, Any]

    def parts(self) -> list[Subcircuit]:
        """The subcircuits that no other calls: the rest are templates."""
        called = {
            _split(line)[0][-1]
            for name, each in self.subcircuits.items()
            for line in each.lines
            if line[0] == "x" and name not in line.split()
        }
        return [each for name, each in self.subcircuits.items() if name not in called]

    def impedance(self, part: Subcircuit) -> Complexes:
        """In ohms, at `FREQUENCY_HZ`."""
        if len(part.pins) != 2:
            raise InputError(f"it has {len(part.pins)} pins, not two.")
        branches: list[_Branch] = []
        for branch in self._flatten(part, ["a", "b"], {}, "", 0):
            branches.append(branch)
            if len(branches) > _MOST_LINES:
                raise InputError(f"it has over {_MOST_LINES} elements.")
        return 1 / _reduce(branches)

    def _flatten(
        self, part: Subcircuit, pins: list[str], given: dict[str, Any], path: str, depth: int
    ) -> Iterator[_Branch]:
        if depth > _DEEPEST or len(pins) != len(part.pins) or not part.lines:
            raise InputError(f"{part.name[:40]} is empty, calls itself, or is called wrongly.")
        scope = ChainMap(given, part.parameters, self.parameters)
        outer = dict(zip(part.pins, pins, strict=True)) | {"0": "0"}
        for line in part.lines:
            (name, *words), settings = _split(line)
            nodes = [outer.get(word, f"{path}/{word}") for word in words]
            if len(words) < 2:
                raise InputError(f"{name[:40]} lacks its nodes.")
            if name[0] != "x":
                yield nodes[0], nodes[1], _admittance(line, scope)
            elif inner := self.subcircuits.get(words[-1]):
                values = {key: _value(text, scope) for key, text in settings.items()}
                yield from self._flatten(inner, nodes[:-1], values, f"{path}/{name}", depth + 1)
            else:
                raise InputError(f"it calls {words[-1][:40]}, which is not in the same file.")


def read_library(text: str) -> Library:
    text = re.sub(r"(?m)^[ \t]*\*.*|;.*|[ \t]\$[ \t].*", "", text)
    library = Library({}, {})
    within: list[Subcircuit] = []
    for written in _statements(text):
        line = written.lower()
        if line.startswith(".subckt "):
            (_, name, *pins), defaults = _split(line)
            within.append(Subcircuit(written.split()[1], pins, defaults))
        elif line.startswith(".ends") and within:
            name = within[-1].name.lower()
            library.subcircuits[name] = within.pop()
        elif line.startswith(".param"):
            (within[-1] if within else library).parameters.update(_split(line)[1])
        elif within and line[0] != ".":
            within[-1].lines.append(line)
    if not library.subcircuits:
        raise InputError("it holds no subcircuit, or is encrypted.")
    return library


def _statements(text: str) -> Iterator[str]:
    """The lines with their continuations, and single spaces."""
    joined = "\n".join(filter(None, map(str.strip, text.split("\n")))).replace("\n+", " ")
    return (" ".join(line.split()) for line in joined.split("\n") if line)


def _split(line: str) -> tuple[list[str], dict[str, Any]]:
    """The plain words, and then the settings written as name=value."""
    head, *rest = _SETTING.split(line.replace("params:", " "))
    words = re.findall(r"\{.*\}|'.*'|[^\s,]+", head) or ["?"]
    return words, {key: text.strip(" ,") for key, text in zip(rest[::2], rest[1::2], strict=True)}


def _value(text: Any, scope: Mapping[str, Any], **variables: Any) -> Any:
    known = dict(variables)

    def look_up(name: str) -> Any:
        if name not in known:
            known[name] = np.nan  # what a parameter comes to if it depends on itself
            known[name] = work_out(scope[name])
        return known[name]

    def work_out(setting: Any) -> Any:
        return calculate(setting, look_up) if isinstance(setting, str) else setting

    return work_out(text)


def _admittance(line: str, scope: Mapping[str, Any]) -> Complexes:
    (name, a, b, *rest), settings = _split(line)
    kind = name[0]
    if kind == "g" and (source := _LAPLACE.fullmatch(line.split(" ", 3)[-1])):
        *sensed, expression = filter(None, source.groups())
        if sensed == [a, b]:
            return np.full_like(_S, _value(expression, scope, s=_S))
    if kind not in "rlc":
        raise InputError(f"{name[:40].upper()} is no resistor, coil or capacitor.")
    if stored := settings.get("q") or settings.get("flux"):
        up, down = (_value(stored, scope, x=x) for x in (_SMALL_SIGNAL, -_SMALL_SIGNAL))
        value = (up - down) / (2 * _SMALL_SIGNAL)
    elif rest or kind in settings:
        value = _value(rest[-1] if rest else settings[kind], scope)
    else:
        raise InputError(f"{name[:40].upper()} has no value.")
    # LTspice lets a coil or a capacitor carry its own parasitics.
    rser, lser, cpar, rpar, count = (
        _value(settings.get(key, 0.0), scope) for key in ("rser", "lser", "cpar", "rpar", "m")
    )
    if kind == "c":
        own = _S * value / (1 + _S * value * (rser + _S * lser))
    else:
        own = 1 / (_S ** (kind == "l") * value + rser + _SHORT_OHM)
    total: Complexes = (own + _S * cpar + (1 / rpar if rpar else 0)) * (count or 1)
    return total


def _reduce(branches: list[_Branch]) -> Complexes:
    """The admittance between nodes a and b."""
    mesh: dict[str, dict[str, Complexes]] = defaultdict(dict)

    def join(a: str, b: str, admittance: Complexes) -> None:
        if a != b:
            mesh[a][b] = mesh[b][a] = mesh[a].get(b, 0) + admittance

    for branch in branches:
        join(*branch)
    while inner := [node for node in mesh if node not in ("a", "b")]:
        node = min(inner, key=lambda node: len(mesh[node]))
        star = mesh.pop(node)
        total = sum(star.values())
        for other in star:
            del mesh[other][node]
        for first, second in combinations(star, 2):
            join(first, second, star[first] * star[second] / total)
    if "b" not in mesh["a"]:
        raise InputError("nothing joins its pins.")
    return mesh["a"]["b"]
