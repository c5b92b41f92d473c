"""From the search's exact designs to built circuits, and from those to judged candidates."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.catalog import CatalogError, Solution
from autosynth.circuit import Circuit, assemble, value_warnings
from autosynth.evaluate import Goal, cascade_ripple_db, spread
from autosynth.jobs._ranking import Entry
from autosynth.jobs._request import Request
from autosynth.results import Candidate
from autosynth.synthesis import Design, Seed
from autosynth.tuning import realize

_NOTABLY_WORSE, _NOTABLE_DB = 1.05, 0.01


def exact_entries(designs: Iterable[Design], request: Request, form: str) -> Iterator[Entry]:
    """Those of the designs that this form can hold, with exact values."""
    goal = request.goal
    limits_differ = goal.has_limits and any(curve.fitted != curve.limited for curve in goal.curves)
    for design in designs:
        with suppress(CatalogError):
            circuit = assemble(design.sections, form, differential=request.differential)
            yield Entry(
                design, circuit, _deviation(circuit, goal) if limits_differ else design.misfit
            )


def built_entry(exact: Entry, request: Request) -> Entry | None:
    """The entry with real parts, or None if none were found that obey the constraints."""
    circuit = realize(exact.circuit, request.goal, request.spec)
    if circuit is exact.circuit:
        return exact
    if circuit is None:
        return None
    return Entry(exact.design, circuit, _deviation(circuit, request.goal))


def _deviation(circuit: Circuit, goal: Goal) -> float:
    return float(goal.figures(circuit.transfer(goal.frequency_hz)).deviation)


def judged(
    sections: Sequence[Solution], circuit: Circuit, seed: Seed, request: Request
) -> tuple[Candidate, bool]:
    """A candidate with every figure from nodal analysis, and whether it obeys the constraints."""
    goal, spec = request.goal, request.spec
    transfer = circuit.transfer(goal.frequency_hz)
    figures = goal.figures(transfer)
    return_loss_db = circuit.return_loss_db(goal.frequency_hz[goal.in_band])
    top_hz = float(goal.frequency_hz[goal.in_band][-1])
    candidate = Candidate(
        rank=0,
        sections=tuple(sections),
        circuit=circuit,
        seed=seed,
        meets_spec=bool(figures.meets_limits),
        deviation=float(figures.deviation),
        ripple_db=float(figures.ripple_db),
        delay_ripple_s=_plain(figures.delay_ripple_s),
        phase_ripple_deg=_plain(figures.phase_ripple_deg),
        extra_loss_db=float(figures.extra_loss_db),
        return_loss_db=return_loss_db,
        cascade_ripple_db=cascade_ripple_db(circuit, request.channels, goal),
        spread=spread(circuit, goal, spec),
        notes=(
            *_between_samples(goal, transfer, float(figures.ripple_db)),
            *value_warnings(circuit, top_hz),
        ),
    )
    return candidate, bool(figures.obeys_constraints) and return_loss_db >= spec.return_loss_db


def _plain(figure: Floats | None) -> float | None:
    return None if figure is None else float(figure)


def _between_samples(goal: Goal, transfer: Complexes, ripple_db: float) -> Iterator[str]:
    sparse = [c for c in goal.curves if c.quantity == "loss" and not c.measured.all()]
    between_db = max((np.ptp(c.corrected(*goal.response(transfer))) / 2 for c in sparse), default=0)
    if between_db > _NOTABLY_WORSE * ripple_db + _NOTABLE_DB:
        yield (
            f"The samples are sparse: on a smooth curve between them the ripple is "
            f"±{between_db:.3f} dB, against ±{ripple_db:.3f} dB at the samples."
        )
