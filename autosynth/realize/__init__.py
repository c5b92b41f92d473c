"""From an exact design to the circuit that will be built, and how that circuit behaves."""

from autosynth.realize._assemble import assemble
from autosynth.realize._circuit import Circuit
from autosynth.realize._parts import Parasitics, Part

__all__ = ["Circuit", "Parasitics", "Part", "assemble"]
