"""Builds of one design: each part somewhere within its tolerance, the adjustable ones trimmed.

A build is trimmed as on the bench, by turning the adjustable parts until its traces lie on the
design's. That is least squares, and one Jacobian, the design's, serves all the builds at once. A
patient hand could do a little better, so a yield with trimming errs on the low side.
"""

import math
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.circuit import Circuit, Variables
from autosynth.evaluate._verdict import Verdict, evaluate_scattering
from autosynth.evaluate.requirements._requirements import Requirements
from autosynth.spec.options import USUAL_TOLERANCE
from autosynth.spec.specification import Spec

# Rows a curve on which builds are judged. Reflections add fine ripple, which needs more.
_ROWS, _MORE_WITH_MISMATCH = 160, 3
_BATCH = 1000
_TRIMMING_PASSES, _NUDGE = 3, 1e-4
# A trimmer is left alone where its whole range would move the traces by less than this share of
# what is allowed.
_UNNOTICED = 0.02
# The normal deviate that leaves 2.5 % on each side.
_Z_95 = 1.96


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
        return self.variables.values * (self._trim(factors) if self.reaches.any() else factors)

    def scattering(self, offsets: Floats) -> Complexes:
        """S11, S21 and S22, of shape (3, builds, frequencies)."""
        return self.variables.s_parameters(self.values(offsets), self.requirements.frequency_hz)

    def judge(self, offsets: Floats) -> Verdict:
        """The verdict on each build."""
        batches = (offsets[done : done + _BATCH] for done in range(0, len(offsets), _BATCH))
        return Verdict.join([self._judge(self.scattering(batch)) for batch in batches])

    def _judge(self, s: Complexes) -> Verdict:
        circuit, requirements = self.variables.circuit, self.requirements
        return evaluate_scattering(
            s, requirements, symmetrical=circuit.symmetrical, admitted=requirements.admits(circuit)
        )

    def _analyse(self, factors: Floats) -> Complexes:
        variables = self.variables
        return variables.s_parameters(variables.values * factors, self.requirements.frequency_hz)

    def _trim(self, factors: Floats) -> Floats:
        """Each build at its last pass, or at the first at which it met every requirement."""
        turns = np.diag(self.reaches)[self.reaches > 0]
        traces = self._traces(self._analyse(1 + _NUDGE * np.vstack([0 * turns[0], turns])))
        design, slopes = traces[0], (traces[1:] - traces[0]) / _NUDGE
        damping = _UNNOTICED**2 * np.eye(len(turns))
        correction = np.linalg.solve(slopes @ slopes.T + damping, slopes).T
        settings, todo = np.zeros((len(factors), len(turns))), np.arange(len(factors))
        for _ in range(_TRIMMING_PASSES):
            s = self._analyse(factors[todo] + settings[todo] @ turns)
            if self.requirements.limits_fit:
                failing = ~self._judge(s).meets_spec
                s, todo = s[:, failing], todo[failing]
            settings[todo] = (settings[todo] - (self._traces(s) - design) @ correction).clip(-1, 1)
        return factors + settings @ turns

    def _traces(self, s: Complexes) -> Floats:
        """What an analyser shows of each build, scaled so that each trace at its limit counts 1."""
        response, match = self.requirements.response_to(s), self.requirements.match
        traces = []
        for curve in self.requirements.curves:
            corrected, weight = curve.corrected(response), 1 / curve.allowed
            if weight.any():
                floating = corrected @ weight**2 / (weight @ weight) * (curve.level is None)
                traces.append((corrected - floating[:, None]) * weight)
        scale = 10 ** (match.least_db / 20) * (match.least_db > 0)
        for port in (0, 2) if self.variables.circuit.symmetrical else (0,):
            reflection = s[port][:, match.taps] * scale / math.sqrt(2)
            traces += [reflection.real, reflection.imag]
        return np.hstack([trace / math.sqrt(trace.shape[1]) for trace in traces])


def tolerance_of(spec: Spec) -> dict[str, float]:
    """By kind, as fractions: the user's, or else rules of thumb."""
    return dict(spec.tolerance or USUAL_TOLERANCE)


def confidence_interval(share: float, trials: int) -> tuple[float, float]:
    """Wilson's 95 % interval for a share of so many trials, which holds at 0 and 1 too."""
    pull = _Z_95**2 / trials
    middle = (share + pull / 2) / (1 + pull)
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return max(min(middle - half, share), 0.0), min(max(middle + half, share), 1.0)


def surely(share: float, trials: int) -> float:
    """A yield that fresh builds will bear out: the low end of the interval, or 1 if none failed."""
    return confidence_interval(share, trials)[0] if share < 1 else 1.0
