"""What makes a job a public function: its options on show, and its notes in Python's terms."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from functools import wraps
from typing import ParamSpec, TypeVar

from autosynth.base.spelling import spell_notes
from autosynth.spec.options import Option
from autosynth.spec.options.describing import add_options_to_doc

P = ParamSpec("P")
R = TypeVar("R")


def public_job(options: Sequence[Option]) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Show these in the signature and the docstring, in place of `**options`."""

    def decorate(job: Callable[P, R]) -> Callable[P, R]:
        @wraps(job)
        def public(*args: P.args, **keywords: P.kwargs) -> R:
            result = job(*args, **keywords)
            return spell_notes(result) if is_dataclass(type(result)) else result

        signature = inspect.signature(job)
        *own, _ = signature.parameters.values()
        shown = [
            inspect.Parameter(
                option.keyword,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=f"{option.takes} | None",
            )
            for option in options
        ]
        vars(public)["__signature__"] = signature.replace(parameters=[*own, *shown])
        add_options_to_doc(public, "Options", options, lambda option: option.keyword)
        return public

    return decorate
