"""Design passive constant-resistance equalizers by Zobel's method.

    result = autosynth.design("lmr-400:100m", band=(10e6, 1e9), ripple_db=0.25)
    print(result.best.spice())

The names in `__all__` are the whole public interface. They load on first use, so that the command
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from autosynth.base.errors import InputError
from autosynth.base.version import __version__

if TYPE_CHECKING:
    from autosynth import catalog
    from autosynth.batch import design_many, sweep
    from autosynth.channel import Channel, loaded_cable, read_channel, smooth_line
    from autosynth.circuit import Circuit
    from autosynth.evaluate import pulse_response, step_response
    from autosynth.export import spice
    from autosynth.jobs import check, compare, design, family, impedance
    from autosynth.results import Candidate, Family, Result, load
    from autosynth.spec.specification import Limit, Spec

_HOMES = {
    "autosynth.batch": ("design_many", "sweep"),
    "autosynth.channel": ("Channel", "loaded_cable", "read_channel", "smooth_line"),
    "autosynth.circuit": ("Circuit",),
    "autosynth.evaluate": ("pulse_response", "step_response"),
    "autosynth.export": ("spice",),
    "autosynth.jobs": ("check", "compare", "design", "family", "impedance"),
    "autosynth.results": ("Candidate", "Family", "Result", "load"),
    "autosynth.spec.specification": ("Limit", "Spec"),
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
    "impedance",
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
        return import_module("autosynth.catalog")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'autosynth' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
