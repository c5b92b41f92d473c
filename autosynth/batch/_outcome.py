"""One design, cut down to a row of a table."""

from dataclasses import dataclass
from typing import Literal

from autosynth.base.errors import InputError
from autosynth.catalog import CatalogError
from autosynth.results import Candidate, Result


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A candidate's figures, in the units of their names, or why there is no candidate."""

    status: Literal["ok", "unmet", "failed", "pending"]
    structure: str | None = None
    parts: int | None = None
    ripple_db: float | None = None
    order: int | None = None
    delay_ripple_s: float | None = None
    phase_ripple_deg: float | None = None
    extra_loss_db: float | None = None
    return_loss_db: float | None = None
    floor_db: float | None = None
    error: str = ""
    notes: str = ""
    yield_share: float | None = None
    eye_height: float | None = None
    eye_width: float | None = None


def outcome_of(candidate: Candidate, result: Result) -> Outcome:
    return Outcome(
        status="ok" if candidate.meets_spec else "unmet",
        structure=candidate.structure,
        parts=candidate.parts,
        ripple_db=candidate.ripple_db,
        order=candidate.order,
        delay_ripple_s=candidate.delay_ripple_s,
        phase_ripple_deg=candidate.phase_ripple_deg,
        extra_loss_db=candidate.extra_loss_db,
        return_loss_db=candidate.return_loss_db,
        floor_db=candidate.floor_db,
        yield_share=candidate.spread.yield_share if candidate.spread else None,
        eye_height=candidate.eye_height,
        eye_width=candidate.eye_width,
        notes=" ".join(dict.fromkeys([*result.notes, *candidate.notes])),
    )


def failure(error: BaseException) -> Outcome:
    expected = isinstance(error, InputError | CatalogError)
    return Outcome(
        status="failed", error=str(error) if expected else f"{type(error).__name__}: {error}"
    )
