"""CITI files, of Keysight's analysers and of ADS."""

import re

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.channel._limits import check_numbers, check_points, check_steps, check_vectors
from autosynth.channel._scattering import from_pairs
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.datasets._dataset import (
    Axis,
    Dataset,
    as_rows,
    block_body,
    damage_error,
    is_frequency,
    no_frequency_sweep,
    parse_numbers,
    unfold,
)

_FLAGS = re.IGNORECASE | re.MULTILINE
_PACKAGE = re.compile(r"^[ \t]*CITIFILE\b", _FLAGS)
_REMARK = re.compile(r"^[ \t]*(?:[#!]|COMMENT\b).*", _FLAGS)
_DECLARATION = re.compile(r"^[ \t]*(VAR|DATA)[ \t]+(\S.*)", _FLAGS)
_MARK = re.compile(r"^[ \t]*(VAR_LIST_|SEG_LIST_|)(?P<mark>BEGIN|END)\b", _FLAGS)
_PAIRS = {"ri": "ri", "magangle": "ma", "ma": "ma", "dbangle": "db"}


def parse_citi(text: str) -> list[Dataset]:
    """Every sweep of frequency, in every package of the file."""
    datasets: list[Dataset] = []
    swept = []
    count = 0
    for package in _PACKAGE.split(_REMARK.sub("", text))[1:]:
        axes, names, vectors = _package(package)
        check_numbers(count := count + 2 * sum(map(len, vectors)))
        swept += [axis.name for axis in axes]
        if names and any(is_frequency(axis.name) for axis in axes):
            datasets += unfold(axes, names, vectors)
        check_steps(len(datasets))
    if not datasets:
        raise no_frequency_sweep(swept)
    return _merge_packages(datasets)


def _package(text: str) -> tuple[list[Axis], list[str], list[Complexes]]:
    declared = [(key.upper(), rest.split()) for key, rest in _DECLARATION.findall(text)]
    variables = [words[0] for key, words in declared if key == "VAR"]
    data = [(" ".join(words[:-1]), words[-1].lower()) for key, words in declared if key == "DATA"]
    check_vectors(max(len(data), len(variables)))
    lists: list[Floats] = []
    bodies = []
    marks = _MARK.finditer(text)
    for begin in marks:
        kind, body = begin[1].upper(), block_body(begin, next(marks, None))
        if kind:
            lists.append(_segments(body) if kind == "SEG_LIST_" else parse_numbers(body))
            check_numbers(sum(map(len, lists)))
            check_vectors(len(lists))
        else:
            bodies.append(body)
    if len(bodies) != len(data):
        raise damage_error(f"{len(data)} arrays are declared and {len(bodies)} are there")
    if len(lists) != len(variables):
        raise InputError(
            "this CITI file does not list the values of its swept variables. Save the data with "
            "their frequencies, or as Touchstone."
        )
    vectors = {
        f"{name} (dB)" if form == "db" else name: _vector(body, form)
        for (name, form), body in zip(data, bodies, strict=True)
        if body.strip()  # MDS leaves empty what was not measured
    }
    return list(map(Axis, variables, lists)), list(vectors), list(vectors.values())


def _segments(body: str) -> Floats:
    """Each line is SEG, a start, a stop and a count."""
    rows = as_rows(parse_numbers(body.upper().replace("SEG", " ")), 3)
    check_steps(len(rows))
    if not (np.isfinite(rows).all() and (rows[:, 2] >= 1).all()):
        raise damage_error("a segment of the sweep has no points")
    check_points(sum(map(int, rows[:, 2])))
    return np.concatenate([np.linspace(start, stop, int(count)) for start, stop, count in rows])


def _vector(body: str, form: str) -> Complexes:
    if form in _PAIRS:
        pairs = parse_numbers(body.replace(",", " "))
        if len(pairs) % 2:
            raise damage_error("a pair of numbers lacks one")
        return from_pairs(pairs[::2], pairs[1::2], _PAIRS[form])
    if form not in ("mag", "db"):
        raise InputError(f"CITI data in the form {shown(form)} are not read. Export them as RI.")
    return parse_numbers(body).astype(complex)


def _merge_packages(datasets: list[Dataset]) -> list[Dataset]:
    """Packages that each hold other traces of the same sweep, as one."""
    first = datasets[0]
    if len(datasets) == 1 or any(dataset.title for dataset in datasets):
        return datasets
    names = [name for dataset in datasets for name in dataset.names]
    if len(set(names)) < len(names) or not all(
        np.array_equal(dataset.frequency_hz, first.frequency_hz) for dataset in datasets
    ):
        return datasets
    check_vectors(len(names))
    values = np.hstack([dataset.values for dataset in datasets])
    return [Dataset(frequency_hz=first.frequency_hz, names=names, values=values)]
