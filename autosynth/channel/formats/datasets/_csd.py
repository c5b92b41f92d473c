"""The text form of Probe's data (CSDF), as PSpice, HSPICE and Xyce write it."""

import re

from autosynth.channel._limits import check_numbers, check_steps, check_vectors
from autosynth.channel.formats.datasets._dataset import (
    Dataset,
    as_rows,
    damage_error,
    is_frequency,
    no_frequency_sweep,
    parse_numbers,
)

_SECTION = re.compile(r"^[ \t]*#H\b", re.IGNORECASE | re.MULTILINE)
_SETTING = re.compile(r"\b(\w{1,20}) ?= ?'([^'\n]*)'")
# PSpice joins the other names of a node to its first with semicolons.
_NAME = re.compile(r"'([^'\n]*)'(?:;\s*'[^'\n]*')*+")
_NOT_A_VALUE = re.compile(r":\w+|/|#[Cc]")


def parse_csd(text: str) -> list[Dataset]:
    """Every AC section: #H and its settings, #N and the names, then #C for each frequency."""
    datasets = []
    swept = []
    count = 0
    sections = _SECTION.split(text)[1:]
    check_steps(len(sections))
    for section in sections:
        header, *rest = re.split(r"(?im)^[ \t]*#N\b", section, maxsplit=1)
        settings = {key.upper(): value.strip() for key, value in _SETTING.findall(header)}
        variable = settings.get("SWEEPVAR", "")
        if is_frequency(variable):
            datasets.append(_dataset("".join(rest), settings))
            check_numbers(count := count + 2 * datasets[-1].values.size)
        swept.append(variable)
    if not datasets:
        raise no_frequency_sweep(swept)
    return datasets


def _dataset(text: str, settings: dict[str, str]) -> Dataset:
    text, ended, _ = text.partition("#;")
    start = re.search("#[Cc]", text)
    if not start or not ended:
        raise damage_error("a sweep has no data or no closing #;")
    names = _NAME.findall(text, 0, start.start())
    check_vectors(len(names))
    body = text[start.start() :]
    parts = 2 if "/" in body else 1
    rows = as_rows(parse_numbers(_NOT_A_VALUE.sub(" ", body)), 2 + parts * len(names))
    if not names or (rows[:, 1] != len(names)).any():
        raise damage_error(f"not every frequency has the {len(names)} values that are named")
    values = rows[:, 2::2] + 1j * rows[:, 3::2] if parts == 2 else rows[:, 2:].astype(complex)
    title = settings.get("SUBTITLE", "")
    return Dataset(frequency_hz=rows[:, 0], names=names, values=values, title=title)
