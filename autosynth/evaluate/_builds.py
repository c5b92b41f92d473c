"""Builds of one design: each part somewhere within its tolerance, the adjustable ones trimmed."""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.circuit import Circuit, Variables
from autosynth.evaluate._trimming import trim
from autosynth.evaluate._verdict import Verdict, evaluate_scattering
from autosynth.evaluate.requirements._requirements import Requirements
from autosynth.spec.options import USUAL_TOLERANCE
from autosynth.spec.specification import Spec

# Rows a curve on which builds are judged. Reflections add fine ripple, which needs more.
_ROWS, _MORE_WITH_MISMATCH = 160, 3
# Builds analysed at once, which bounds the memory.
_BATCH = 1000


@dataclass(frozen=True, eq=False)
class Builds:
    """A build is a row of offsets from −1 to 1: where each part lies in its tolerance."""

    variables: Variables
    requirements: Requirements
    """On the rows that carry the design's extremes."""
    widths: Floats
    """Each part's tolerance as a fraction; 0 for one that is adjustable."""
    reaches: Floats
    """How far each part can be adjusted from its value, as a fraction."""

    @classmethod
    def of(
        cls, circuit: Circuit, requirements: Requirements, spec: Spec, rows: int = _ROWS
    ) -> "Builds":
        """Within `tolerance_of(spec)`; a kind that it does not name is exact."""
        variables, tolerance = Variables.of(circuit, tied=()), tolerance_of(spec)
        parts = [(name, name[0]) for (name,) in variables.names]
        adjustable = spec.adjustable
        reaches = np.array([adjustable.get(name, adjustable.get(k, 0.0)) for name, k in parts])
        widths = np.array([tolerance.get(kind, 0.0) for _, kind in parts]) * (reaches == 0)
        if any(curve.mismatch for curve in requirements.curves):
            rows *= _MORE_WITH_MISMATCH
        return cls(variables, requirements.thin(circuit, rows), widths, reaches)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Each part on its own, evenly within its tolerance."""
        return rng.uniform(-1, 1, (count, self.widths.size))

    def values(self, offsets: Floats) -> Floats:
        """Those of each build's parts, after any trimming."""
        factors = 1 + self.widths * offsets
        if self.reaches.any():
            both = self.variables.circuit.symmetrical
            factors = trim(
                self._analyse, factors, self.reaches, self.requirements, symmetrical=both
            )
        return self.variables.values * factors

    def scattering(self, offsets: Floats) -> Complexes:
        """S11, S21 and S22, of shape (3, builds, frequencies)."""
        return self.variables.s_parameters(self.values(offsets), self.requirements.frequency_hz)

    def evaluate(self, offsets: Floats) -> Verdict:
        """The verdict on each build."""
        batches = (offsets[done : done + _BATCH] for done in range(0, len(offsets), _BATCH))
        return Verdict.join([self._verdict_on(self.scattering(batch)) for batch in batches])

    def _verdict_on(self, s: Complexes) -> Verdict:
        circuit, requirements = self.variables.circuit, self.requirements
        return evaluate_scattering(
            s, requirements, symmetrical=circuit.symmetrical, admitted=requirements.admits(circuit)
        )

    def _analyse(self, factors: Floats) -> Complexes:
        variables = self.variables
        return variables.s_parameters(variables.values * factors, self.requirements.frequency_hz)


def tolerance_of(spec: Spec) -> dict[str, float]:
    """By kind, as fractions: the user's, or else rules of thumb."""
    return dict(spec.tolerance or USUAL_TOLERANCE)
