"""Which options each job offers, and the order in which help shows them."""

from collections.abc import Iterable
from dataclasses import replace

from autosynth.spec.options import family, impedance, table
from autosynth.spec.options.table import Option


def _less(options: Iterable[Option], *keywords: str) -> tuple[Option, ...]:
    return tuple(option for option in options if option.keyword not in keywords)


DESIGN = (*table.SPEC, table.BUILD, *table.READING)
MANY = _less(DESIGN, "study")
_JUDGING = (
    *(*table.AIM, *table.CONNECTION, *table.LIMITS, *table.CONSTRAINTS),
    *(table.BUILD, table.STOCK, *table.PARASITICS, *table.TOLERANCE, table.SEED, table.BIT_RATE),
)
CHECK = (*(replace(option, default="") for option in _JUDGING), *table.READING)
"""A check's defaults are what was saved."""
FAMILY = _less(
    DESIGN,
    *("flatten", "delay", "delay_ripple_s", "least_loss_db", "least_impedance_ohm", "rank_by"),
    *(option.keyword for option in (*table.ANALYSIS, *table.RESEARCH)),
)
IMPEDANCE = impedance.SHARED

_FIRST = (
    *("band", "z0", "ripple_db", "delay_ripple_s", "extra_loss_db", "return_loss_db"),
    *("max_order", "series", "stock", "reduce", "build", "out"),
)
_GROUPS = {
    "what to flatten": table.AIM,
    "what it is connected to": table.CONNECTION,
    "more limits and constraints": (*table.LIMITS, *table.CONSTRAINTS),
    "structures": table.STRUCTURES,
    "real parts": (*table.VALUES, *table.PACKAGES, *table.BOARD),
    "losses and parasitics of your own": table.LOSSES,
    "tolerance": table.TOLERANCE,
    "reading the channel": table.READING,
    "input and output": (table.SPEC_FILE, table.NO_REPORT, table.JSON, *table.ANALYSIS),
    "the search": (*table.SEARCH, table.JOBS),
    "research": table.RESEARCH,
}
OWN = {"family": family.STEPS, "impedance": impedance.OWN, "batch": table.BATCH}
"""What one command alone takes."""
EVERY = (
    *(*DESIGN, table.SPEC_FILE, *table.RUNNING),
    *(option for options in OWN.values() for option in options),
)


def in_groups(options: Iterable[Option]) -> dict[str, list[Option]]:
    """By title: a job's own options and those that most people need, and then the rest."""
    left = {option.keyword: option for option in options}
    own = [option.keyword for each in OWN.values() for option in each]
    keywords = {"main options": [*own, *_FIRST]} | {
        title: [option.keyword for option in group] for title, group in _GROUPS.items()
    }
    groups = {title: [left.pop(k) for k in each if k in left] for title, each in keywords.items()}
    assert not left, f"No group holds {list(left)}."
    return {title: group for title, group in groups.items() if group}
