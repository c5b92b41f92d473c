"""Design passive constant-resistance equalizers by Zobel's method.

    result = autosynth.design("lmr-400:100m", band=(10e6, 1e9), ripple_db=0.25)
    print(result.best.spice())

The names in `__all__` are the whole public interface. They load on first use, so that the command
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from autosynth._errors import InputError
from autosynth._version import __version__

if TYPE_CHECKING:
    import catalog
    from autosynth._compare import check, compare
    from autosynth._design import design
    from autosynth._family import Family, family
    from autosynth._result import Candidate, Result
    from autosynth.batch import design_many, sweep
    from autosynth.channel import Channel, loaded_cable, read_channel, smooth_line
    from autosynth.export import load, spice
    from autosynth.goal import Limit, Spec
    from autosynth.realize import Circuit, pulse_response, step_response

_HOMES = {
    "autosynth._compare": ("check", "compare"),
    "autosynth._design": ("design",),
    "autosynth._family": ("Family", "family"),
    "autosynth._result": ("Candidate", "Result"),
    "autosynth.batch": ("design_many", "sweep"),
    "autosynth.channel": ("Channel", "loaded_cable", "read_channel", "smooth_line"),
    "autosynth.export": ("load", "spice"),
    "autosynth.goal": ("Limit", "Spec"),
    "autosynth.realize": ("Circuit", "pulse_response", "step_response"),
}

__all__ = [
    "Candidate",
    "Channel",
    "Circuit",
    "Family",
    "InputError",
    "Limit",
    "Result",
    "Spec",
    "__version__",
    "catalog",
    "check",
    "compare",
    "design",
    "design_many",
    "family",
    "load",
    "loaded_cable",
    "pulse_response",
    "read_channel",
    "smooth_line",
    "spice",
    "step_response",
    "sweep",
]


def __getattr__(name: str) -> object:
    if name == "catalog":
        return import_module("catalog")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'autosynth' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
