"""Named structures side by side, and a saved design on another measurement."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from autosynth.base.errors import InputError
from autosynth.catalog import NETWORKS, Network
from autosynth.jobs._candidates import built_entry, exact_entries, judged
from autosynth.jobs._design import (
    Progress,
    candidates_from,
    floors_for,
    nothing_obeys,
    result_of,
    search_for,
    searched,
)
from autosynth.jobs._ranking import ranked
from autosynth.jobs._request import Measurements, Request, request_for
from autosynth.results import Candidate, Result, load
from autosynth.spec.options import SpecSource, make_spec
from autosynth.spec.options.table import MAX_ORDER
from autosynth.synthesis import Search


def compare(
    channel: Measurements,
    structures: Sequence[str],
    spec: SpecSource = None,
    *,
    forms: Sequence[str] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Fit each structure, such as "1b+8", in each of `forms`, beside the search's own best.

    The other arguments are those of `design`. Unless `max_order` is given, the search goes as high
    as the largest structure named. A structure may name networks of your own from `networks`.
    """
    progress = progress or (lambda done, text: None)
    request = request_for(channel, spec, options)
    names = [structures] if isinstance(structures, str) else list(dict.fromkeys(structures))
    tandems = {name: _networks(name, request) for name in names}
    if not tandems:
        raise InputError("No structure was named. Name some, such as 1b+8 12.")
    if request.order_defaulted:
        highest = max(sum(network.order for network in tandem) for tandem in tandems.values())
        request = replace(request, spec=replace(request.spec, max_order=highest))
    named_forms = [forms] if isinstance(forms, str) else forms or [request.spec.form]
    every_form = dict.fromkeys(make_spec(form=form).form for form in named_forms)
    request = replace(request, spec=replace(request.spec, form=next(iter(every_form))))
    bounds = floors_for(request, progress)

    candidates, notes = [], []
    for form in every_form:
        search = search_for(request, form, jobs)
        for name, networks in tandems.items():
            progress(0.0, name)
            if found := _fitted(networks, search, request, form):
                candidates.append(found)
            else:
                notes.append(f"{name} was left out in {form} form: no fit obeys the constraints.")
    if not candidates:
        raise InputError(nothing_obeys(request))

    search = search_for(request, request.spec.form, jobs)
    entries, search_notes = searched(search, request, bounds, progress)
    if own := candidates_from(entries, search, request):
        best = ranked(own, request.goal, request.spec.rank_by)[0][0]
        notes.append(f"The search's own best up to order {request.max_order} is {best.structure}.")
        if not any(_alike(best, named, request) for named in candidates):
            candidates.append(replace(best, notes=("The search's own choice.", *best.notes)))
    return result_of(candidates, request, bounds, [*notes, *search_notes])


def check(
    result: "Result | str | os.PathLike[str]", channel: Measurements, **options: Any
) -> Result:
    """Judge a result's circuits, unchanged and in their order, on another measurement.

    `result` may be the path of a result.json. `options` are those of `design`; they override the
    saved band and limits, and say how to read the channel.
    """
    if not isinstance(result, Result):
        result = load(result)
    request = request_for(channel, replace(result.spec, floor=False), options)
    if request.spec.z0 != result.spec.z0:
        raise InputError(
            f"The saved circuits are for {result.spec.z0:g} Ω, not {request.spec.z0:g} Ω. Leave "
            "out --z0, or design again."
        )
    candidates = []
    for saved in result.candidates:
        candidate, obeys = judged(saved.sections, saved.circuit, saved.seed, request)
        notes = candidate.notes if obeys else (_breach(candidate, request), *candidate.notes)
        candidates.append(replace(candidate, rank=saved.rank, notes=notes))
    return Result(
        channels=request.channels,
        spec=request.spec,
        candidates=tuple(candidates),
        reason=f"It was first in the design for {result.channel.name}; the order is kept.",
        floor_db={},
        notes=(*request.notes, *candidates[0].notes),
    )


def _breach(candidate: Candidate, request: Request) -> str:
    spec = request.spec
    if candidate.return_loss_db < spec.return_loss_db:
        found = f"its return loss is {candidate.return_loss_db:.1f} dB, under"
        return f"Here {found} the {spec.return_loss_db:g} dB asked for."
    if candidate.extra_loss_db > spec.extra_loss_db:
        found = f"its extra loss is {candidate.extra_loss_db:.3f} dB, over"
        return f"Here {found} the {spec.extra_loss_db:g} dB allowed."
    return "Here it breaks the extra loss between samples, or the least loss asked for."


def _networks(structure: str, request: Request) -> list[Network]:
    own = {n.name: n for n in request.spec.networks or () if isinstance(n, Network)}
    known = {name.lower(): network for name, network in {**NETWORKS, **own}.items()}
    networks = []
    for name in str(structure).split("+"):
        if (network := known.get(name.strip().lower())) is None:
            raise InputError(
                f"The structure {structure!r} names no network {name.strip()!r}. Join names from "
                f"{', '.join(n.name for n in known.values())} with +, as in 1b+8."
            )
        if not (request.goal.fits_phase if network.all_pass else request.goal.fits_loss):
            does = "changes only phase" if network.all_pass else "changes the loss"
            raise InputError(
                f"Network {network.name} in {structure} {does}, which --flatten "
                f"{request.spec.flatten} does not fit. Leave it out, or use --flatten both."
            )
        networks.append(network)
    if sum(network.order for network in networks) > MAX_ORDER:
        raise InputError(f"{structure} has an order above {MAX_ORDER}. Name fewer sections.")
    return networks


def _fitted(
    networks: list[Network], search: Search, request: Request, form: str
) -> Candidate | None:
    for exact in exact_entries(search.named(networks), request, form):
        if (entry := built_entry(exact, request)) and (
            found := candidates_from([entry], search, request)
        ):
            return replace(found[0], notes=(*_left_out(found[0]), *found[0].notes))
    return None


def _left_out(candidate: Candidate) -> Iterator[str]:
    for section in candidate.sections:
        gone = [e for e in section.network.elements if e.name not in section.elements]
        if any(element.kind != "R" for element in gone):
            names = ", ".join(element.name for element in gone)
            yield f"Network {section.network.name} fits best without {names}, at a lower order."


def _alike(own: Candidate, named: Candidate, request: Request) -> bool:
    same = sorted(own.structure.split("+")) == sorted(named.structure.split("+"))
    flat = request.goal.as_flat(named.deviation, own.deviation)
    return same and flat and named.parts <= own.parts
