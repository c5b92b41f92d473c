"""What is asked of an equalizer at each frequency, and the figures that say how well it does."""

from autosynth.goal._build import goal_for
from autosynth.goal._curve import Curve
from autosynth.goal._goal import Figures, Goal
from autosynth.goal._spec import Limit, Spec

__all__ = ["Curve", "Figures", "Goal", "Limit", "Spec", "goal_for"]
