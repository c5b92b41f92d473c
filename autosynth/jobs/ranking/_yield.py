"""What the yield came to, what stands in its way, and what would do. Every claim is simulated."""

from collections.abc import Iterator, Mapping

from autosynth.evaluate import Builds, Requirements, Spread, confidence_interval
from autosynth.jobs.ranking._tolerancing import Tolerancing
from autosynth.results import Candidate, percent
from autosynth.spec.specification import Spec

# Rows a curve, and the bounds on the builds, with which other tolerances are tried.
_ROWS, _FEWEST_BUILDS, _MOST_BUILDS = 60, 1000, 4000
# With fewer failures than this to be expected, the trials cannot tell a yield from its neighbours.
_FAILURES_TO_TELL = 5


def yield_notes(candidate: Candidate, requirements: Requirements, spec: Spec) -> Iterator[str]:
    """For the first candidate, when a yield is asked."""
    spread, asked = candidate.spread, spec.yield_share
    if spread is None or asked is None:
        return
    assert spread.yield_share is not None
    yield from assumptions(spec, limited=requirements.has_limits)
    trimmed = f", with {', '.join(spread.trimmed)} trimmed in each" * bool(spread.trimmed)
    yield f"The first candidate's {quote_yield(spread.yield_share, spread.trials)}{trimmed}."
    if spread.yield_share >= asked:
        return
    if broken := [n for n, margin in candidate.margins.items() if margin < 0 and n != "yield"]:
        yield f"It breaks the {broken[0]} even with exact parts, so no tolerance would do."
        return
    builds = Builds.of(candidate.circuit, requirements, spec, _ROWS)
    count = min(max(spec.trials, _FEWEST_BUILDS), _MOST_BUILDS)
    trial = Tolerancing(builds, count, spec.seed)
    names, share = trial.parts_in_the_way()
    in_the_way = f" Most in the way: {', '.join(names)}; made exact, {percent(share)} pass."
    yield (
        f"That is under the {percent(asked)} asked for, so it does not meet the specification. "
        f"{costliest(spread)}{in_the_way if names else ''}"
    )
    if (tolerance := trial.tolerance_for(asked, spread.tolerance)) == spread.tolerance:
        yield f"That may be chance: {count} builds do reach it. Raise --trials."
    elif tolerance:
        yield remedy(tolerance, trial.share_within(tolerance))
    else:
        name = next(iter(spread.failures))
        yield f"It has so little margin on the {name} that not even 0.1% parts would surely do."


def assumptions(spec: Spec, *, limited: bool) -> Iterator[str]:
    """What a yield was taken to mean where the options leave that open."""
    assert spec.yield_share is not None
    if not spec.tolerance:
        yield "No --tolerance was given, so the yield is for R ±1%, and L and C ±5%."
    if not limited:
        yield "No limit was set, so the yield counts the constraints alone. --ripple adds one."
    if (needed := round(_FAILURES_TO_TELL / (1 - spec.yield_share))) > spec.trials:
        yield (
            f"{spec.trials} builds are too few to confirm a yield of {percent(spec.yield_share)}. "
            f"That takes about {needed} --trials."
        )


def quote_yield(share: float, trials: int) -> str:
    low, high = map(percent, confidence_interval(share, trials))
    return f"yield is {percent(share)} of {trials} fresh builds ({low} to {high} at 95% confidence)"


def remedy(tolerance: Mapping[str, float], share: float) -> str:
    flag = ",".join(f"{kind}={percent(width)}" for kind, width in tolerance.items())
    return f"With --tolerance {flag} and these same values, the yield is {percent(share)}."


def costliest(spread: Spread) -> str:
    name, share = next(iter(spread.failures.items()))
    return f"The {name} costs the most: {percent(share)} of builds break it."
