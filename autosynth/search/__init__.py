"""From a goal to exact tandems: enumerate, seed, refine, simplify; and the floor under them."""

from autosynth.search._floor import Floor, floors, why_unmet
from autosynth.search._search import Search
from autosynth.search._study import check_study_file
from autosynth.search._tandem import Design, Seed

__all__ = ["Design", "Floor", "Search", "Seed", "check_study_file", "floors", "why_unmet"]
