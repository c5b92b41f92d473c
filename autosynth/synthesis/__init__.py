"""From requirements to exact tandems: enumerate, seed, refine and simplify."""

from autosynth.synthesis._design import Design, Seed
from autosynth.synthesis._search import Search
from autosynth.synthesis._shortlist import shortlist
from autosynth.synthesis._synthesize import synthesize
from autosynth.synthesis.inverse._search import inverse_networks

__all__ = ["Design", "Search", "Seed", "inverse_networks", "shortlist", "synthesize"]
