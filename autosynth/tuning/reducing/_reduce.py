"""From the exact tandems to the flattest circuit, of any wiring, for each count of parts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from autosynth.base.pareto import pareto_front
from autosynth.base.progress import Progress, stage_of
from autosynth.synthesis import Design
from autosynth.tuning._between import is_smooth_between_samples
from autosynth.tuning._tuner import Tuner
from autosynth.tuning.reducing._fitter import Wiring, WiringFitter
from autosynth.tuning.reducing._moves import Moves
from autosynth.tuning.reducing._search import WiringSearch
from autosynth.tuning.reducing._starts import first_wirings, part_models
from autosynth.tuning.reducing._wiring import Edge, circuit_of

_ROUNDS, _TRIALS, _THOROUGH = 10, 110, 6
# Counts in this span get all the trials. Smaller circuits are soon exhausted, and larger ones have
# less to gain from each trial and cost more.
_RICHEST = (7, 11)
_FADE, _LEAST_SHARE = 0.7, 0.1
# A balanced circuit has about this many parts for each of its unbalanced equivalent's.
_BALANCED_PARTS = 1.5
# If nothing meets the limits once it is built, the search goes on for this share of them.
_GOALS = (1.0, 0.7, 0.4)
_FINALISTS, _CLOSE = 3, 1.03
_SEARCH_SHARE = 0.85


def reduce(tandems: Sequence[Design], tuner: Tuner, jobs: int, progress: Progress) -> list[Design]:
    """The circuits worth listing, as they will be built. An unbeaten tandem is among them."""
    if not tandems:
        return []
    search = _start(tandems, tuner, jobs)
    most = max(tandem.parts for tandem in tandems)
    rounds = _ROUNDS * (_THOROUGH if tuner.spec.effort == "thorough" else 1)
    finalists: dict[tuple[Edge, ...], Design] = {}
    built: list[Design] = []
    for goal in _GOALS if tuner.aim.limits_fit else (0.0,):
        _explore(
            search, most, rounds, goal, tuner.aim.negligible, stage_of(progress, 0, _SEARCH_SHARE)
        )
        progress(_SEARCH_SHARE, "finishing the circuits")
        built = list(_build(search, most, tuner, finalists))
        if any(map(tuner.suffices, built)) or search.least(most) > goal:
            break
        rounds = _ROUNDS // 2
    rivals = (t for t in tandems if not any(_outdoes(design, t, tuner) for design in built))
    return _worth_listing([*filter(None, map(tuner.tune, rivals)), *built], tuner)


def _start(tandems: Sequence[Design], tuner: Tuner, jobs: int) -> WiringSearch:
    aim, flattest = tuner.aim, min(tandems, key=lambda tandem: tandem.misfit).circuit
    fitter = WiringFitter.of(aim, flattest, part_models(aim, tuner.spec), jobs)
    dice = Random(tuner.spec.seed)
    one_sided = aim.match.load is not None or any(curve.mismatch for curve in aim.curves)
    search = WiringSearch(
        fitter=fitter,
        moves=Moves(aim.z0, fitter.medium.lanes.speeds[0], dice),
        dice=dice,
        reversible=flattest.symmetrical and not one_sided,
    )
    search.start(first_wirings(tandems, aim.z0))
    return search


def _explore(
    search: WiringSearch, most: int, rounds: int, goal: float, negligible: float, progress: Progress
) -> None:
    """Sweep up and down the counts, leaving out those that are more than is needed."""
    size = _BALANCED_PARTS if search.fitter.balanced else 1.0
    for done in range(rounds):
        progress(done / rounds, "fewer parts")
        for parts in range(1, most + 1)[:: -1 if done % 2 else 1]:
            if search.least(parts - 1) < negligible / 2 or search.least(parts - 2) <= goal:
                continue
            low, high = _RICHEST
            share = min(
                1, (parts / size / low) ** 3, max(_FADE ** (parts / size - high), _LEAST_SHARE)
            )
            if search.least(parts + 1) <= goal < search.least(parts - 1):
                share = max(2 * share, 1)  # Here is where a part can be saved.
            search.improve(parts, max(round(_TRIALS * share / size), 4))


def _build(
    search: WiringSearch, most: int, tuner: Tuner, finalists: dict[tuple[Edge, ...], Design]
) -> Iterator[Design]:
    """The best wirings of each count, tuned; up to one count past the first that suffices."""
    for parts in range(1, most + 1):
        found: list[Design] = []
        for tried, wiring in enumerate(search.kept[parts]):
            if _is_finalist(wiring, tried, found, search, tuner):
                design = finalists.get(tuple(wiring.edges)) or _design_of(wiring, search, tuner)
                finalists[tuple(wiring.edges)] = design
                tuned = tuner.tune(design)
                if tuned and _is_sound(tuned, design, tuner):
                    found.append(tuned)
        yield from found
        if any(map(tuner.suffices, found)):
            most = min(most, parts + 1)
        if parts >= most:
            return


def _is_finalist(
    wiring: Wiring, tried: int, found: Sequence[Design], search: WiringSearch, tuner: Tuner
) -> bool:
    """`found` holds what has come of the `tried` flatter wirings with as many parts."""
    limited = tuner.aim.limits_fit
    within = limited and wiring.misfit <= 1
    if within and all(wiring.coils < d.coils for d in filter(None, map(tuner.suffices, found))):
        return tried < 2 * _FINALISTS or all(wiring.coils < design.coils for design in found)
    # Stock values and the rows left out can still change the order of close rivals.
    to_beat = min((design.misfit for design in found), default=search.least(wiring.parts - 1))
    return tried < (1 if limited and found else _FINALISTS) and wiring.misfit * _CLOSE < to_beat


def _design_of(wiring: Wiring, search: WiringSearch, tuner: Tuner) -> Design:
    circuit = circuit_of(wiring.edges, tuner.aim.z0, balanced=search.fitter.balanced)
    return replace(
        wiring.parent,
        circuit=replace(circuit, forms=wiring.parent.circuit.forms),
        misfit=wiring.misfit,
        deviation=wiring.misfit,
        exact=False,
        shape=circuit.stages[0].kind,
    )


def _is_sound(tuned: Design, design: Design, tuner: Tuner) -> bool:
    """One that lost a whole branch in tuning is a smaller wiring, which is found as that."""
    whole = len(tuned.circuit.stages[0].branches) == len(design.circuit.stages[0].branches)
    return whole and is_smooth_between_samples(tuned.circuit, tuner.requirements)


def _outdoes(design: Design, tandem: Design, tuner: Tuner) -> bool:
    if tuner.aim.limits_fit and tuner.suffices(design):
        return design.parts < tandem.parts
    flatter = design.misfit < tandem.misfit and design.deviation <= max(tandem.deviation, 1)
    return design.parts <= tandem.parts and flatter


def _worth_listing(designs: Sequence[Design], tuner: Tuner) -> list[Design]:
    """The flattest of each count; and of those that meet the limits, that with the fewest coils."""
    requirements = tuner.requirements
    listed = pareto_front(designs, lambda d: (d.parts, d.misfit), as_good=requirements.as_flat)
    meeting = [d for d in designs if requirements.has_limits and d.deviation <= 1]
    for some in filter(None, [meeting, list(filter(tuner.suffices, meeting))]):
        listed += pareto_front(some, lambda d: (d.parts, d.misfit), as_good=requirements.as_flat)
        listed.append(min(some, key=lambda d: (d.parts, d.coils, d.misfit)))
    return list(dict.fromkeys(listed))
