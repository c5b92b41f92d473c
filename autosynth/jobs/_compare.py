"""Named structures side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from autosynth.base.errors import InputError
from autosynth.base.progress import Progress
from autosynth.catalog import NETWORKS, Network
from autosynth.jobs._droop import correct_droop
from autosynth.jobs._feasible import check_feasible
from autosynth.jobs._public import public_job
from autosynth.jobs._request import Measurements, Request, request_for
from autosynth.jobs.ranking._advice import nothing_obeys
from autosynth.jobs.ranking._order import put_in_order
from autosynth.jobs.ranking._rank import keep_obeying, rank
from autosynth.results import Result
from autosynth.spec.options import SpecSource, is_list, make_spec, offered, parse_options
from autosynth.spec.options.keywords import DesignOptions
from autosynth.spec.options.table import FORMS, MAX_ORDER
from autosynth.synthesis import Design, synthesize
from autosynth.tuning import Tuner, tune


@public_job(offered.DESIGN)
def compare(
    channel: Measurements,
    structures: Sequence[str],
    spec: SpecSource = None,
    *,
    forms: Sequence[str] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[DesignOptions],
) -> Result:
    """Fit the structures that you name, beside the search's own best.

    Unless `max_order` is given, the search goes as high as the largest structure named.

    Args:
        channel: A file, a model or data, as for `design`.
        structures: Networks in tandem, such as ["1b+8", "12"]: names from `catalog.NETWORKS`, or
            of your own `networks`.
        spec: A `Spec`, or the path of a TOML file. The options below override it.
        forms: The forms to fit each in, such as ["lattice", "bridged-t"]. By default they are
            those of `form`, which here may list several.
        jobs: Threads to use; by default one a core.
        progress: Called now and then with the share done, from 0 to 1, and what is under way.

    Returns:
        A `Result` with a candidate for each structure in each form, and the search's best if it is
        another; a note says which that is. `to_frame()` sets them side by side.

    Raises:
        InputError: For input that cannot be used, or constraints that no structure named obeys.

    Example:
        >>> from autosynth import compare
        >>> result = compare("lmr-400:30m", ["1b"], forms=["lattice", "bridged-t"])
        >>> sorted(candidate.parts for candidate in result.candidates)
        [5, 8]
    """
    _refuse_structure_as(spec, structures)
    if forms is None and (is_list(form := options.get("form")) or "," in str(form)):
        forms = parse_options([FORMS], {"form": options.pop("form")})["form"]
    request = request_for(channel, spec, options, jobs=jobs, progress=progress)
    check_feasible(request)
    tandems = {name: _networks(name, request) for name in _names(structures, request)}
    if not tandems:
        raise InputError("No structure was named. Name some, such as 1b+8 12.")
    if request.order_defaulted:
        highest = max(sum(network.order for network in tandem) for tandem in tandems.values())
        request = replace(request, spec=replace(request.spec, max_order=highest))
    named_forms = [forms] if isinstance(forms, str) else forms or [request.spec.form]
    in_each_form = [
        replace(request, spec=replace(request.spec, form=form))
        for form in dict.fromkeys(make_spec(form=form).form for form in named_forms)
    ]
    request, tuner = in_each_form[0], Tuner(request.requirements, request.spec)

    named, notes = _fit_named(tandems, in_each_form, tuner)
    if not named:
        raise InputError(nothing_obeys(request))
    own, search_notes = _best_of_search(request, tuner)
    own = own and next((design for design in named if _alike(own, design, request)), own)
    designs = list(dict.fromkeys([*named, own] if own else named))
    result = rank(designs, request, [*notes, *search_notes])

    remarks = []
    for candidate in result.candidates:
        # A candidate's circuit is a copy, without the makers' models that it does not use.
        design = next(d for d in designs if d.circuit.stages is candidate.circuit.stages)
        best = f"the search's own best up to order {request.max_order}"
        if design not in named:
            remarks.append(f"Candidate {candidate.rank} was not named: it is {best}.")
            continue
        remarks += (f"In candidate {candidate.rank}, {remark}" for remark in _left_out(design))
        if design is own:
            remarks.append(f"Candidate {candidate.rank} is also {best}.")
    return replace(result, notes=(*result.notes, *remarks))


def _refuse_structure_as(spec: SpecSource, structures: Sequence[str]) -> None:
    """As on the command line, each structure may have been given an argument of its own."""
    like_one = isinstance(spec, str) and all(name in NETWORKS for name in spec.split("+"))
    if like_one and not Path(str(spec)).exists():
        raise InputError(f"The structures go in one list. Write {[structures, spec]}.")


def _names(structures: Sequence[str], request: Request) -> Iterator[str]:
    """Commas part structures, as they do for --networks, unless a network's own name has one."""
    own = (n.name for n in request.spec.networks or () if isinstance(n, Network))
    whole = any("," in name for name in own)
    for text in map(str, [structures] if isinstance(structures, str) else structures):
        yield from [text] if whole else text.split(",")


def _fit_named(
    tandems: dict[str, list[Network]], in_each_form: Sequence[Request], tuner: Tuner
) -> tuple[list[Design], list[str]]:
    """Each structure's design in each form, and notes on those left out."""
    designs, notes = [], []
    for request in in_each_form:
        search, form = request.search(), request.spec.form
        for name, networks in tandems.items():
            request.progress(0.0, name)
            tuned = filter(None, map(tuner.tune, search.named(networks)))
            if design := next((d for d in tuned if keep_obeying([d], request)), None):
                designs.append(design)
            else:
                notes.append(f"{name} was left out in {form} form: no fit obeys the constraints.")
    return designs, notes


def _best_of_search(request: Request, tuner: Tuner) -> tuple[Design | None, list[str]]:
    tandems, notes = synthesize(request.search(), tuner.suffices, request.stage("synthesis"))
    circuits = tune(tandems, tuner, request.jobs, request.stage("tuning"))
    candidates = keep_obeying(correct_droop(circuits, request), request)
    if not candidates:
        return None, notes
    fit_errors = {candidate: design.fit_error for design, candidate in candidates.items()}
    first = put_in_order(fit_errors, request.requirements, request.spec)[0][0]
    return next(d for d, c in candidates.items() if c.circuit is first.circuit), notes


def _networks(structure: str, request: Request) -> list[Network]:
    own = {n.name: n for n in request.spec.networks or () if isinstance(n, Network)}
    known = {name.lower(): network for name, network in {**NETWORKS, **own}.items()}
    networks = []
    for name in structure.split("+"):
        if (network := known.get(name.strip().lower())) is None:
            raise InputError(
                f"The structure {structure!r} names no network {name.strip()!r}. Join names from "
                f"{', '.join(n.name for n in known.values())} with +, as in 1b+8. To compare "
                "wirings, name a structure and add --form lattice,bridged-t."
            )
        if not (
            request.requirements.fits_phase if network.all_pass else request.requirements.fits_loss
        ):
            does = "changes only phase" if network.all_pass else "changes the loss"
            raise InputError(
                f"Network {network.name} in {structure} {does}, which --flatten "
                f"{request.spec.flatten} does not fit. Leave it out, or use --flatten both."
            )
        networks.append(network)
    if sum(network.order for network in networks) > MAX_ORDER:
        raise InputError(f"{structure} has an order above {MAX_ORDER}. Name fewer sections.")
    return networks


def _left_out(design: Design) -> Iterator[str]:
    for section in design.sections:
        gone = [e for e in section.network.elements if e.name not in section.elements]
        if any(element.kind != "R" for element in gone):
            names = ", ".join(element.name for element in gone)
            yield (
                f"Network {section.network.name} fits best without the catalogue's {names}, so "
                f"its order is {section.order}, not {section.network.order}."
            )


def _alike(own: Design, named: Design, request: Request) -> bool:
    flat = request.requirements.as_flat(named.deviation, own.deviation)
    return (
        (own.structure, own.shape) == (named.structure, None) and flat and named.parts <= own.parts
    )
