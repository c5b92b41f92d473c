"""The whole search: each order in turn, and then the deep search if it is asked for."""

import math
from collections.abc import Callable

from autosynth.base.progress import Progress, stage_of
from autosynth.synthesis._design import Design
from autosynth.synthesis._search import Search
from autosynth.synthesis._shortlist import no_worse, shortlist
from autosynth.synthesis._study_file import check_study_file

# Of a run with a deep search, the enumeration takes about this share.
_ENUMERATED_SHARE = 0.1


def synthesize(
    search: Search, suffices: Callable[[Design], Design | None], progress: Progress
) -> tuple[list[Design], list[str]]:
    """The exact tandems worth listing, and notes on the search.

    `suffices` gives a design as it will be built, if that is all that was asked for. The search
    then ends as soon as nothing with fewer parts is left to find.
    """
    requirements, spec = search.requirements, search.spec
    assert spec.max_order is not None
    if spec.study is not None:
        check_study_file(spec.study)
    enumerated = _ENUMERATED_SHARE if spec.deep else 1.0
    designs: list[Design] = []
    most_parts = math.inf
    for order in range(1, spec.max_order + 1):
        progress(enumerated * ((order - 1) / spec.max_order) ** 2, f"order {order}")
        designs += search.at_order(order, most_parts=most_parts)
        if most_parts < math.inf:
            break
        if requirements.limits_fit:
            hopeful = (d for d in shortlist(designs, requirements, rivals=0) if d.deviation <= 1)
            most_parts = min((d.parts - 1 for d in map(suffices, hopeful) if d), default=math.inf)
    designs += search.past_enumeration()
    listed = shortlist(designs, requirements)
    if not spec.deep:
        return listed, []
    deep = stage_of(progress, enumerated, 1.0)
    found, note = search.search_deeply(lambda done: deep(done, "the deep search"))
    return no_worse(shortlist([*designs, *found], requirements), listed), [note]
