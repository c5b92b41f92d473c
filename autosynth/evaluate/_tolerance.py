"""What the tolerance of its parts does to a circuit, by Monte Carlo."""

from dataclasses import dataclass, field

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.circuit import Circuit, Variables
from autosynth.evaluate._verdict import Verdict, evaluate_scattering
from autosynth.evaluate.requirements._requirements import Requirements
from autosynth.spec.specification import Spec

USUAL_TOLERANCE = {"R": 0.01, "L": 0.05, "C": 0.05}
_PERCENTILES = (5, 50, 95)
# Rows a curve on which builds are judged. Reflections add fine ripple, which needs more.
_ROWS, _ROWS_WITH_MISMATCH = 160, 480
_BATCH = 1000

Percentiles = tuple[float, ...]
"""The 5th, the 50th and the 95th."""


@dataclass(frozen=True)
class Envelope:
    """The 5th and 95th percentiles at each frequency."""

    frequency_hz: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class Sensitivity:
    """How much worse each figure gets when this part alone is at an end of its tolerance."""

    name: str
    deviation: float
    ripple_db: float
    delay_ripple_s: float | None


@dataclass(frozen=True, kw_only=True)
class Spread:
    """The figures of many builds, each part drawn on its own, evenly within its tolerance."""

    trials: int
    tolerance: dict[str, float]
    """As fractions, by kind: "R", "L" and "C"."""
    assumed: bool
    """Whether the tolerances are rules of thumb rather than the user's."""
    yield_share: float | None
    """The share of builds that meet every limit and constraint; None with no limits."""
    matched_share: float
    """The share that holds the return loss asked for."""
    deviation: Percentiles
    ripple_db: Percentiles
    delay_ripple_s: Percentiles | None
    return_loss_db: Percentiles
    sensitivities: tuple[Sensitivity, ...]
    """One for each part that has a tolerance, the part that matters most first."""
    loss_change_db: Envelope
    """The departure from the nominal loss; add it to the corrected loss to plot it."""
    delay_change_s: Envelope | None
    """The same for the delay that is judged, group or phase."""
    return_losses_db: Envelope
    failures: dict[str, float] = field(default_factory=dict)
    """The share of builds that break each requirement, the costliest first."""


def spread(
    circuit: Circuit, requirements: Requirements, spec: Spec, *, default_tolerance: bool = False
) -> Spread | None:
    """`spec.trials` builds within `spec.tolerance`; a kind that it does not name is exact.

    With no tolerance at all this is None, unless `default_tolerance` asks for rules of thumb.
    """
    tolerance = dict(spec.tolerance or (USUAL_TOLERANCE if default_tolerance else {}))
    if not tolerance:
        return None
    variables = Variables.of(circuit, tied=())
    widths = np.array([tolerance.get(kind, 0.0) for kind in variables.kinds])
    mismatched = any(curve.mismatch for curve in requirements.curves)
    requirements = requirements.thin(circuit, _ROWS_WITH_MISMATCH if mismatched else _ROWS)

    def build(offsets: Floats) -> tuple[Complexes, Verdict]:
        settings = variables.values * (1 + widths * offsets)
        s = variables.s_parameters(settings, requirements.frequency_hz)
        return s, evaluate_scattering(s, requirements, symmetrical=circuit.symmetrical)

    rng = np.random.default_rng(spec.seed)
    verdicts = []
    for done in reversed(range(0, spec.trials, _BATCH)):  # The last batch is whole, for the plots.
        s, verdict = build(rng.uniform(-1, 1, (min(_BATCH, spec.trials - done), widths.size)))
        verdicts.append(verdict)

    def gather(name: str) -> Floats:
        return np.concatenate([getattr(batch, name) for batch in verdicts])

    failures = {
        name: float(np.mean(np.concatenate([batch.margins[name] for batch in verdicts]) < 0))
        for name in verdict.margins
    }
    nominal, built = requirements.response(circuit), requirements.response_to(s)
    changes = {
        c.quantity.split()[-1]: _envelope(c.frequency_hz, c.added(built) - c.added(nominal))
        for c in reversed(requirements.curves)
        if c.quantity in ("loss", "group delay", "phase delay")
    }
    match = requirements.match
    _, corners = build(np.vstack([0 * widths, np.eye(widths.size), -np.eye(widths.size)]))
    return Spread(
        trials=spec.trials,
        tolerance=tolerance,
        assumed=not spec.tolerance,
        yield_share=float(gather("meets_spec").mean()) if requirements.has_limits else None,
        matched_share=1 - failures.get("return loss", 0.0),
        deviation=_percentiles(gather("deviation")),
        ripple_db=_percentiles(gather("ripple_db")),
        delay_ripple_s=_percentiles(gather("delay_ripple_s")) if "delay" in changes else None,
        return_loss_db=_percentiles(gather("return_loss_db")),
        sensitivities=_sensitivities(variables, widths, corners),
        loss_change_db=changes["loss"],
        delay_change_s=changes.get("delay"),
        return_losses_db=_envelope(
            requirements.frequency_hz[match.taps], match.return_losses_db(s, circuit.symmetrical)
        ),
        failures=dict(sorted(failures.items(), key=lambda failure: -failure[1])),
    )


def _percentiles(values: Floats) -> Percentiles:
    return tuple(np.percentile(values, _PERCENTILES).tolist())


def _envelope(frequency_hz: Floats, values: Floats) -> Envelope:
    low, high = np.percentile(values, _PERCENTILES[::2], axis=0).tolist()
    return Envelope(tuple(frequency_hz.tolist()), tuple(low), tuple(high))


def _sensitivities(
    variables: Variables, widths: Floats, corners: Verdict
) -> tuple[Sensitivity, ...]:
    """`corners` are the figures as designed, then with each part high, then with each low."""

    def rise(figure: Floats, part: int) -> float:
        return float(max(figure[1 + part], figure[1 + widths.size + part], figure[0]) - figure[0])

    each = (
        Sensitivity(
            variables.names[part][0],
            rise(corners.deviation, part),
            rise(corners.ripple_db, part),
            None if corners.delay_ripple_s is None else rise(corners.delay_ripple_s, part),
        )
        for part in np.flatnonzero(widths).tolist()
    )
    return tuple(sorted(each, key=lambda one: -one.deviation))
