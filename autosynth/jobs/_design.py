"""The main job: search, realize, judge and rank."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from autosynth.base.errors import InputError
from autosynth.floor import Floor, floors, why_unmet
from autosynth.jobs._candidates import built_entry, exact_entries, judged
from autosynth.jobs._ranking import Entry, no_worse, ranked, shortlist
from autosynth.jobs._request import Measurements, Request, request_for
from autosynth.results import Candidate, Result
from autosynth.spec.options import SpecSource
from autosynth.synthesis import Search, check_study_file

Progress = Callable[[float, str], None]

_ABSURD_DB = 200.0


def design(
    channel: Measurements,
    spec: SpecSource = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Ranked equalizers for a channel.

    Args:
        channel: A file, a model such as "lmr-400:100m", a `Channel`, a scikit-rf Network or a
            tuple of arrays (frequency_hz, loss_db[, phase_deg]). A list of these is several
            measurements of one channel, and the worst case is fitted.
        spec: A `Spec`, or the path of a TOML file.
        jobs: Threads to use; by default one a core. The result is the same for any number.
        progress: Called now and then with the share done, from 0 to 1, and what is under way.
        **options: Fields of `Spec`, which override `spec`, and keywords of `read_channel`.
            Quantities may be numbers in SI units and dB, or text such as "10MHz:1GHz".

    Raises:
        InputError: For input that cannot be used, or constraints that no circuit found obeys.
    """
    return design_for(request_for(channel, spec, options), jobs=jobs, progress=progress)


def design_for(
    request: Request, *, jobs: int | None = None, progress: Progress | None = None
) -> Result:
    progress = progress or (lambda done, text: None)
    bounds = floors_for(request, progress)
    search = search_for(request, request.spec.form, jobs)
    entries, notes = searched(search, request, bounds, progress)
    return result_of(candidates_from(entries, search, request), request, bounds, notes)


def floors_for(request: Request, progress: Progress) -> dict[int, Floor]:
    if request.spec.study is not None:
        check_study_file(request.spec.study)
    if not request.spec.floor:
        return {}
    progress(0.0, "the floor")
    bounds = floors(request.goal, request.max_order)
    # Where no network of an order can obey the constraints, its floor is as high as one likes.
    return {order: floor for order, floor in bounds.items() if floor.ripple_db < _ABSURD_DB}


def search_for(request: Request, form: str, jobs: int | None) -> Search:
    if jobs is not None and (not isinstance(jobs, int | np.integer) or jobs < 1):
        raise InputError(f"--jobs must be a whole number, 1 or more, not {jobs!r}.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    stocked = {kind: (min(values), max(values)) for kind, values in request.spec.stock.items()}
    spec = replace(request.spec, part_range=stocked | request.spec.part_range)
    auto = ("lattice", "balanced-bridged-t") if request.differential else ("bridged-t",)
    forms = auto if form == "auto" else (form,)
    return Search(request.goal, spec, forms, min(jobs or 8, cores or 1))


def searched(
    search: Search, request: Request, bounds: dict[int, Floor], progress: Progress
) -> tuple[list[Entry], list[str]]:
    """The entries worth listing, as they will be built, and notes on the search."""
    goal, top = request.goal, request.max_order
    built = cache(partial(built_entry, request=request))
    exact: list[Entry] = []
    most_parts = math.inf
    enumerated = 0.1 if request.spec.deep else 0.8
    for order in range(1, top + 1):
        progress(enumerated * ((order - 1) / top) ** 2, f"order {order}")
        designs = search.at_order(order, most_parts=most_parts, floor=bounds.get(order))
        exact += exact_entries(designs, request, request.spec.form)
        if most_parts < math.inf:
            break
        if goal.has_limits and request.spec.rank_by != "yield":
            # Once the limits are met, only a design of fewer parts could still rank higher.
            met = (
                built(entry) for entry in shortlist(exact, goal, rivals=0) if entry.deviation <= 1
            )
            most_parts = min((e.parts - 1 for e in met if e and e.deviation <= 1), default=math.inf)
    exact += exact_entries(search.past_enumeration(), request, request.spec.form)
    listed, notes = shortlist(exact, goal), []
    if request.spec.deep:
        designs, note = search.deepened(
            lambda done: progress(enumerated + (0.9 - enumerated) * done, "the deep search")
        )
        exact += exact_entries(designs, request, request.spec.form)
        listed, notes = no_worse(shortlist(exact, goal), listed), [note]

    entries: list[Entry] = []
    for count, entry in enumerate(listed):
        progress(0.9 + 0.1 * count / len(listed), "real parts")
        entries += filter(None, [built(entry)])
    return shortlist(entries, goal) if request.spec.real_parts else entries, notes


def candidates_from(entries: Sequence[Entry], search: Search, request: Request) -> list[Candidate]:
    every = (
        judged(e.design.sections, e.circuit, search.seed_of(e.design), request) for e in entries
    )
    return [candidate for candidate, obeys in every if obeys]


def result_of(
    candidates: Sequence[Candidate],
    request: Request,
    bounds: dict[int, Floor],
    notes: Sequence[str],
) -> Result:
    if not candidates:
        raise InputError(nothing_obeys(request))
    floor_db = {order: floor.ripple_db for order, floor in bounds.items()}
    in_order, reason = ranked(
        [replace(candidate, floor_db=floor_db.get(candidate.order)) for candidate in candidates],
        request.goal,
        request.spec.rank_by,
    )
    advice = _advice(in_order[0], request, bounds)
    return Result(
        channels=request.channels,
        spec=request.spec,
        candidates=in_order,
        reason=reason,
        floor_db=floor_db,
        notes=(*request.notes, *notes, *advice, *in_order[0].notes),
    )


def nothing_obeys(request: Request) -> str:
    spec = request.spec
    real = spec.real_parts
    ways_out = {
        f"allow more than {spec.extra_loss_db:g} dB of --extra-loss": True,
        f"ask for less than {spec.return_loss_db:g} dB of --return-loss": (
            real or spec.return_loss_db > 100
        ),
        "ask for less --least-loss": spec.least_loss_db,
        "widen --part-range": spec.part_range,
        "offer more or better parts": real,
        "allow more --networks, or --form lattice": spec.networks or spec.exclude,
        "raise --max-order": spec.networks or spec.exclude or spec.least_loss_db,
    }
    listed = "; ".join(way for way, applies in ways_out.items() if applies)
    return f"No circuit was found that obeys the constraints. Try one of these: {listed}."


def _advice(best: Candidate, request: Request, bounds: dict[int, Floor]) -> Iterator[str]:
    goal, spec = request.goal, request.spec
    bare = goal.uncorrected
    if not spec.least_loss_db:
        if goal.has_limits and bare.meets_limits:
            yield "The channel meets the limits as it is, with no equalizer."
        elif goal.as_flat(float(bare.deviation), best.deviation):
            yield "No equalizer found is flatter than the channel is without one."
    for section, form in zip(best.sections, best.circuit.forms, strict=True):
        if section.network.all_pass and spec.form in ("ladder", "balanced-bridged-t"):
            yield f"An all-pass section has no {spec.form} form, and is built as a {form}."
            break
    if best.spread and best.spread.yield_share is not None and best.spread.yield_share < 0.9:
        yield (
            f"Within its tolerances only {best.spread.yield_share:.0%} of builds of the first "
            "candidate meet the limits."
            + (" Try --rank-by yield." if spec.rank_by != "yield" else "")
        )
    if not best.meets_spec and spec.ripple_db and goal.fits_loss:
        if bounds:
            yield why_unmet(goal, request.max_order, bounds)
        else:
            yield "--floor tells whether any passive network could meet the ripple limit."
    elif (following := bounds.get(best.order + 1)) and not (goal.fits_phase or spec.real_parts):
        gain_db = best.ripple_db - following.ripple_db
        yield (
            f"One more order could take at most {gain_db:.3f} dB off the first candidate's ripple: "
            f"the floor at order {best.order + 1} is ±{following.ripple_db:.3f} dB."
        )
