"""What may be done to each value of a circuit."""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.circuit import COUPLING, SOLD, Circuit, Variables
from autosynth.spec.specification import Spec
from autosynth.tuning._evaluator import Judge
from autosynth.tuning._supply import stock_of

Ladders = tuple[Floats | None, ...]
"""The rising values that each knob may take, or None where it may take any."""

# One fit may move a value by this factor. Further, and it would be another design.
_REACH = 10.0
# Coupled coils are wound to order, so beside stock coils their coupling is merely rounded.
_COUPLINGS = np.arange(1, 201) / 200


@dataclass(frozen=True, eq=False)
class Problem:
    """Variables to be set between `low` and `high` or on ladders, and the judge of each setting."""

    knobs: Variables
    judge: Judge
    low: Floats
    high: Floats
    ladders: Ladders

    @classmethod
    def of(cls, circuit: Circuit, judge: Judge, spec: Spec) -> "Problem":
        knobs = Variables.of(circuit)
        each = [_choices(*knob, spec) for knob in zip(knobs.kinds, knobs.values, strict=True)]
        low, high, ladders = zip(*each, strict=True)
        return cls(knobs, judge, np.array(low), np.array(high), ladders)

    @property
    def start(self) -> Floats:
        return np.clip(self.knobs.values, self.low, self.high)


def _choices(kind: str, value: float, spec: Spec) -> tuple[float, float, Floats | None]:
    if kind == COUPLING:
        return value / _REACH, 1.0, _COUPLINGS if "L" in {*spec.series, *spec.stock} else None
    least, most = stock_of(spec).span(kind)
    value = min(max(value, least), most)
    # A value that can be bought does not wander to one that cannot.
    smallest, largest = SOLD[kind]
    low = max(value / _REACH, least, min(smallest, value))
    high = min(value * _REACH, most, max(largest, value))
    return low, high, stock_of(spec).values(kind, low, high)
