"""The table of options as Python's `help()` shows it."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

from autosynth.base.spelling import with_keywords
from autosynth.spec.options.offered import in_groups
from autosynth.spec.options.table import Option

_WIDTH = 92
_INTRODUCTION = """\
A quantity is a number in the unit shown, or text with its own, such as "0.25dB". None counts as
not given."""


def describe(option: Option) -> str:
    """Its meaning, unit and default, for a reader in Python."""
    meaning = option.help.replace("repeat it", "give a list")
    # A first word that is one of the option's values keeps its spelling.
    if not meaning.startswith(option.words):
        meaning = meaning[0].upper() + meaning[1:]
    facts = {"": meaning, "Unit: ": option.unit, "Default: ": option.default}
    return with_keywords(" ".join(f"{name}{fact}." for name, fact in facts.items() if fact))


def add_options_to_doc(
    thing: Any, heading: str, options: Iterable[Option], label: Callable[[Option], str]
) -> None:
    """End a function's or class's docstring with its options, in their groups."""
    lines = [inspect.cleandoc(thing.__doc__ or ""), "", f"{heading}:"]
    lines.append(textwrap.indent(_INTRODUCTION, "    "))
    for title, group in in_groups(options).items():
        lines += ["", f"    {title.capitalize()}:"]
        for option in group:
            entry = f"{label(option)}: {describe(option)}"
            lines += textwrap.wrap(
                entry,
                _WIDTH,
                initial_indent=8 * " ",
                subsequent_indent=12 * " ",
                break_on_hyphens=False,
            )
    thing.__doc__ = "\n".join(lines)
