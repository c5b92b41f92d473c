"""From the exact tandems to the flattest circuit, of any wiring, for each count of parts."""

from collections.abc import Iterable, Sequence
from random import Random

from autosynth.base.pareto import pareto_front
from autosynth.base.progress import Progress, stage_of
from autosynth.synthesis import Design
from autosynth.tuning._direct_current import add_direct_current_parts
from autosynth.tuning._supply import stock_of
from autosynth.tuning._tuner import Tuner
from autosynth.tuning.reducing._finishing import Finishing
from autosynth.tuning.reducing._fitter import WiringFitter
from autosynth.tuning.reducing._moves import Moves
from autosynth.tuning.reducing._search import WiringSearch
from autosynth.tuning.reducing._starts import first_wirings, part_models

_ROUNDS, _TRIALS, _THOROUGH = 10, 110, 6
# Counts in this span get all the trials. Smaller circuits are soon exhausted, and larger ones have
# less to gain from each trial and cost more.
_RICHEST = (7, 11)
_FADE, _LEAST_SHARE = 0.7, 0.1
# A balanced circuit has about this many parts for each of its unbalanced equivalent's.
_BALANCED_PARTS = 1.5
# If nothing meets the limits once it is built, the search goes on for this share of them.
_GOALS = (1.0, 0.7, 0.4)
_SEARCH_SHARE = 0.85


def reduce(tandems: Sequence[Design], tuner: Tuner, jobs: int, progress: Progress) -> list[Design]:
    """The circuits worth listing, as they will be built. An unbeaten tandem is among them."""
    if not tandems:
        return []
    # To meet a limit, a value that nobody sells is no answer, unless there is no other.
    sold = tuner.aim.limits_fit or tuner.spec.real_parts
    built = _search(tandems, tuner, jobs, progress, sold=sold)
    unmet = tuner.aim.limits_fit and not any(design.deviation <= 1 for design in built)
    unbounded = any(map(stock_of(tuner.spec).is_open, "LC"))
    if unmet and unbounded and not all(tandem.buildable for tandem in tandems):
        built += _search(tandems, tuner, jobs, progress, sold=False)
    rivals = (t for t in tandems if not any(_outdoes(design, t, tuner) for design in built))
    return _worth_listing([*filter(None, map(tuner.tune, rivals)), *built], tuner)


def _search(
    tandems: Sequence[Design], tuner: Tuner, jobs: int, progress: Progress, *, sold: bool
) -> list[Design]:
    aim, flattest = tuner.aim, min(tandems, key=lambda tandem: tandem.fit_error).circuit
    fitter = WiringFitter.of(aim, flattest, part_models(aim, tuner.spec, sold=sold), jobs)
    dice = Random(tuner.spec.seed)
    one_sided = aim.match.load is not None or any(curve.mismatch for curve in aim.curves)
    search = WiringSearch(
        fitter=fitter,
        moves=Moves(aim.z0, fitter.medium.lanes.speeds[0], dice),
        dice=dice,
        reversible=flattest.symmetrical and not one_sided,
        dc=aim.dc,
        ladders=tuner.spec.driven,
    )
    search.start(first_wirings(tandems, aim, ladders=search.ladders))

    most = max(add_direct_current_parts(t.circuit, aim)[0].part_count for t in tandems)
    finishing = Finishing(search, tuner)
    rounds = _ROUNDS * (_THOROUGH if tuner.spec.effort == "thorough" else 1)
    for goal in _GOALS if aim.limits_fit else (0.0,):
        _explore(search, most, rounds, goal, aim.negligible, stage_of(progress, 0, _SEARCH_SHARE))
        built = finishing.finish(most, stage_of(progress, _SEARCH_SHARE, 1))
        if any(map(tuner.suffices, built)) or search.least(most) > goal:
            break
        rounds //= 2
    return built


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


def _outdoes(design: Design, tandem: Design, tuner: Tuner) -> bool:
    if design.buildable and tuner.suffices(design):
        return design.parts < tandem.parts
    flatter = design.fit_error < tandem.fit_error and design.deviation <= max(tandem.deviation, 1)
    return design.parts <= tandem.parts and flatter


def _worth_listing(designs: Sequence[Design], tuner: Tuner) -> list[Design]:
    """The flattest of each count; and of those that meet the limits, that with the fewest coils."""
    requirements = tuner.requirements

    def front(some: Iterable[Design]) -> list[Design]:
        return pareto_front(some, lambda d: (d.parts, d.fit_error), as_good=requirements.as_flat)

    # Under a limit, one that cannot be built must not oust one that can.
    listed = front(designs) + front(d for d in designs if requirements.limits_fit and d.buildable)
    meeting = [d for d in designs if requirements.has_limits and d.deviation <= 1]
    for some in filter(None, [meeting, [d for d in meeting if d.buildable and tuner.suffices(d)]]):
        listed += front(some)
        listed.append(min(some, key=lambda d: (d.parts, d.coils, d.fit_error)))
    return list(dict.fromkeys(listed))
