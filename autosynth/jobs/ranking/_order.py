"""Which candidate comes first, and why."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from autosynth.circuit import value_spread
from autosynth.evaluate import Requirements
from autosynth.results import Candidate
from autosynth.spec.specification import Spec

# The knee is within this factor of the flattest, or within a few negligible amounts of it.
_KNEE, _KNEE_NEGLIGIBLES = 1.15, 8
_NEAR_TIE = 1.03


def put_in_order(
    misfits: Mapping[Candidate, float], requirements: Requirements, spec: Spec
) -> tuple[tuple[Candidate, ...], str]:
    """The candidates in order and numbered, and why the first is first."""

    def flatness(c: Candidate) -> tuple[float, int, int]:
        fitted = c.meets_spec and not requirements.limits_fit
        return misfits[c] if fitted else c.deviation, c.parts, c.order

    meeting = sorted((c for c in misfits if c.meets_spec), key=flatness)
    missing = sorted((c for c in misfits if not c.meets_spec), key=flatness)
    if spec.yield_share is not None:
        missing.sort(key=lambda c: -yield_of(c))
    if not meeting and spec.yield_share is not None and yield_of(missing[0]):
        reason = "Nothing reaches the yield asked for. It comes nearest."
    elif not meeting:
        times = f"{missing[0].deviation:.3g} times the limit"
        reason = f"Nothing meets the limits. It comes nearest, at {times}."
    elif spec.rank_by == "yield":
        meeting.sort(key=lambda c: (-yield_of(c), *cost_of(c)))
        reason = "It meets the limits with the highest yield."
    elif requirements.limits_fit:
        meeting.sort(key=cost_of)
        done = "reaches the yield" if spec.yield_share else "meets the limits"
        reason = f"It {done} with the fewest parts."
    else:
        flattest, knee = meeting[0], _knee(meeting, misfits, requirements.negligible)
        meeting.sort(key=lambda c: c is not knee)
        unset = "No limit was set" + " on what is flattened" * requirements.has_limits
        reason = f"{unset}, and it is the flattest design found."
        if knee is not flattest:
            reason = (
                f"{unset}, so it is the knee: the cheapest design nearly as flat as the flattest "
                f"({flattest.structure}, {flattest.parts} parts)."
            )
    return tuple(replace(c, rank=rank) for rank, c in enumerate(meeting + missing, 1)), reason


def cost_of(candidate: Candidate) -> tuple[int, ...]:
    return candidate.parts, candidate.order


def yield_of(candidate: Candidate) -> float:
    return (candidate.spread and candidate.spread.yield_share) or 0.0


def _knee(
    candidates: Sequence[Candidate], misfits: Mapping[Candidate, float], negligible: float
) -> Candidate:
    least = min(misfits[c] for c in candidates)
    reach = max(_KNEE * least, least + _KNEE_NEGLIGIBLES * negligible)
    near = [c for c in candidates if misfits[c] <= reach]
    cheapest = min(near, key=cost_of)
    ties = [
        c
        for c in near
        if cost_of(c) == cost_of(cheapest) and misfits[c] <= _NEAR_TIE * misfits[cheapest]
    ]
    return min(ties, key=lambda c: value_spread(c.circuit))
