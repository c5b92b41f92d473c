"""What the tolerance of its parts does to a circuit, by Monte Carlo."""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.circuit import Circuit, Variables, as_return_loss_db, reflection
from autosynth.evaluate._requirements import Figures, Goal
from autosynth.spec.specification import Spec

USUAL_TOLERANCE = {"R": 0.01, "L": 0.05, "C": 0.05}
_PERCENTILES = (5, 50, 95)
_ROWS = 160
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
    """The share of builds, from 0 to 1, that meet the ripple limits; None with no limits."""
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


def spread(
    circuit: Circuit, goal: Goal, spec: Spec, *, default_tolerance: bool = False
) -> Spread | None:
    """`spec.trials` builds within `spec.tolerance`; a kind that it does not name is exact.

    With no tolerance at all this is None, unless `default_tolerance` asks for rules of thumb.
    """
    tolerance = dict(spec.tolerance or (USUAL_TOLERANCE if default_tolerance else {}))
    if not tolerance:
        return None
    knobs = Variables.of(circuit, tied=())
    widths = np.array([tolerance.get(kind, 0.0) for kind in knobs.kinds])
    goal = goal.thinned(circuit.transfer(goal.frequency_hz), _ROWS)

    def built(offsets: Floats) -> Complexes:
        return knobs.s_parameters(knobs.values * (1 + widths * offsets), goal.frequency_hz)

    def return_losses_db(waves: Complexes) -> Floats:
        return as_return_loss_db(reflection(waves, circuit.symmetrical)[:, goal.in_band])

    rng = np.random.default_rng(spec.seed)
    figures, matches = [], []
    for done in reversed(range(0, spec.trials, _BATCH)):  # The last batch is whole, for the plots.
        waves = built(rng.uniform(-1, 1, (min(_BATCH, spec.trials - done), widths.size)))
        figures.append(goal.figures(waves[1]))
        matches.append(return_losses_db(waves).min(axis=-1))
    matched = np.concatenate(matches)

    def gathered(name: str) -> Floats:
        return np.concatenate([getattr(batch, name) for batch in figures])

    size = widths.size
    corners = built(np.vstack([np.zeros(size), np.eye(size), -np.eye(size)]))[1]
    change = goal.response(waves[1] / corners[0])
    changes = {
        curve.quantity.split()[-1]: _envelope(curve.frequency_hz, curve.added(*change))
        for curve in reversed(goal.curves)
        if curve.quantity in ("loss", "group delay", "phase delay")
    }
    return Spread(
        trials=spec.trials,
        tolerance=tolerance,
        assumed=not spec.tolerance,
        yield_share=float(gathered("meets_limits").mean()) if goal.has_limits else None,
        matched_share=float(np.mean(matched >= spec.return_loss_db)),
        deviation=_percentiles(gathered("deviation")),
        ripple_db=_percentiles(gathered("ripple_db")),
        delay_ripple_s=_percentiles(gathered("delay_ripple_s")) if "delay" in changes else None,
        return_loss_db=_percentiles(matched),
        sensitivities=_sensitivities(knobs, widths, goal.figures(corners)),
        loss_change_db=changes["loss"],
        delay_change_s=changes.get("delay"),
        return_losses_db=_envelope(goal.frequency_hz[goal.in_band], return_losses_db(waves)),
    )


def _percentiles(values: Floats) -> Percentiles:
    return tuple(np.percentile(values, _PERCENTILES).tolist())


def _envelope(frequency_hz: Floats, values: Floats) -> Envelope:
    low, high = np.percentile(values, _PERCENTILES[::2], axis=0).tolist()
    return Envelope(tuple(frequency_hz.tolist()), tuple(low), tuple(high))


def _sensitivities(knobs: Variables, widths: Floats, corners: Figures) -> tuple[Sensitivity, ...]:
    """`corners` are the figures as designed, then with each part high, then with each low."""

    def rise(figure: Floats, knob: int) -> float:
        return float(max(figure[1 + knob], figure[1 + widths.size + knob], figure[0]) - figure[0])

    each = (
        Sensitivity(
            knobs.names[knob][0],
            rise(corners.deviation, knob),
            rise(corners.ripple_db, knob),
            None if corners.delay_ripple_s is None else rise(corners.delay_ripple_s, knob),
        )
        for knob in np.flatnonzero(widths).tolist()
    )
    return tuple(sorted(each, key=lambda one: -one.deviation))
