"""Choosing one of the sweeps in a stepped simulation or a series of measurements."""

import re

from autosynth.base.errors import InputError
from autosynth.channel.formats._text import shown

_STEP = re.compile(r"\s*(?:step|sweep)[ =]?([0-9]{1,9})(?:[\s:,;]+|$)(.*)", re.IGNORECASE | re.S)


def names_a_step(trace: str | None) -> bool:
    return bool(trace and _STEP.fullmatch(trace))


def choose_step(titles: list[str], trace: str | None) -> tuple[int, str | None, list[str]]:
    """The step that `--trace` names, or the first; the rest of `--trace`; and a note.

    A step is named by its number, as in "step2" or "step2:S12", or by a setting, as in "R1=50".
    """
    if trace and (numbered := _STEP.fullmatch(trace)):
        if not 1 <= int(numbered[1]) <= len(titles):
            raise InputError(
                f"--trace {trace} names a step that is not among the {len(titles)} here."
            )
        return int(numbered[1]) - 1, numbered[2].strip() or None, []
    if len(titles) == 1:
        return 0, trace, []
    if trace and "=" in trace:
        wanted = _settings(trace)
        for step, title in enumerate(titles):
            if wanted and wanted <= _settings(title[:1000]):
                return step, None, []
    first = f" ({shown(titles[0])})" if titles[0] else ""
    return (
        0,
        trace,
        [
            f"The file holds {len(titles)} sweeps, and the first{first} is used; --trace step2"
            f"{f':{trace}' if trace and trace.isalnum() else ''} chooses the second."
        ],
    )


def _settings(text: str) -> set[tuple[str, str | float]]:
    """Each name=value, with 50 and 5.0e+01 made equal."""
    settings: set[tuple[str, str | float]] = set()
    for name, value in re.findall(r"(?<![^\s,])([^\s=,]+) ?= ?([^\s,]+)", text.lower()):
        try:
            settings.add((name, float(value)))
        except ValueError:
            settings.add((name, value))
    return settings
