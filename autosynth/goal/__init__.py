"""What is asked of an equalizer at each frequency, and the figures that say how well it does."""

from autosynth.goal._between import interpolate
from autosynth.goal._build import goal_for
from autosynth.goal._compile import compiled, inner
from autosynth.goal._curve import Curve
from autosynth.goal._goal import Figures, Goal
from autosynth.goal._minimax import minimax_step, worst_and_excess
from autosynth.goal._spec import Band, Form, Limit, Spec

__all__ = [
    "Band",
    "Curve",
    "Figures",
    "Form",
    "Goal",
    "Limit",
    "Spec",
    "compiled",
    "goal_for",
    "inner",
    "interpolate",
    "minimax_step",
    "worst_and_excess",
]
