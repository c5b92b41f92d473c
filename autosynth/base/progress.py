"""How a long job says how far it has come."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Is given the share done, from 0 to 1, and a few words on what is under way."""


def silent(done: float, text: str) -> None:
    """For a caller who does not want to know."""


def stage_of(progress: Progress, start: float, end: float) -> Progress:
    """For a stage that takes up this part of the whole."""
    return lambda done, text: progress(start + (end - start) * done, text)
