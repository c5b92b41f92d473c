"""What is asked of an equalizer, and the one verdict on a circuit as it is connected."""

from autosynth.evaluate._build import goal_for
from autosynth.evaluate._cascade import cascade_ripple_db
from autosynth.evaluate._curve import Curve
from autosynth.evaluate._requirements import Figures, Goal
from autosynth.evaluate._tolerance import Envelope, Sensitivity, Spread, spread
from autosynth.evaluate.time._responses import (
    PulseResponse,
    StepResponse,
    pulse_response,
    step_response,
)

__all__ = [
    "Curve",
    "Envelope",
    "Figures",
    "Goal",
    "PulseResponse",
    "Sensitivity",
    "Spread",
    "StepResponse",
    "cascade_ripple_db",
    "goal_for",
    "pulse_response",
    "spread",
    "step_response",
]
