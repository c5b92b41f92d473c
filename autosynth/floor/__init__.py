"""The ripple that no exact design of an order can beat."""

from autosynth.floor._floor import Floor, floors, why_unmet

__all__ = ["Floor", "floors", "why_unmet"]
