"""From requirements to exact tandems: enumerate, seed, refine and simplify."""

from autosynth.synthesis._search import Search
from autosynth.synthesis._study_file import check_study_file
from autosynth.synthesis._tandem import Design, Seed

__all__ = ["Design", "Search", "Seed", "check_study_file"]
