"""The library's jobs, each of which names its stages in order; ranking and advice."""

from autosynth.jobs._check import check
from autosynth.jobs._compare import compare
from autosynth.jobs._design import design, design_for
from autosynth.jobs._family import family
from autosynth.jobs._request import keywords_given, request_for
from autosynth.jobs.inverse._impedance import impedance

__all__ = [
    "check",
    "compare",
    "design",
    "design_for",
    "family",
    "impedance",
    "keywords_given",
    "request_for",
]
