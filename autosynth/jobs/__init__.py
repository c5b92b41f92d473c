"""The library's jobs, each of which names its stages in order; ranking and advice."""

from autosynth.jobs._compare import check, compare
from autosynth.jobs._design import Progress, design
from autosynth.jobs._family import family

__all__ = ["Progress", "check", "compare", "design", "family"]
