"""What may be done to each value of a circuit."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.circuit import COUPLING, SOLD, Circuit, Twins, Variables, among_real_parts
from autosynth.evaluate import Verdict
from autosynth.parts import Stock
from autosynth.tuning.fitting._evaluator import Evaluator
from autosynth.tuning.fitting._slopes import Network

Choices = tuple[Floats | None, ...]
"""The rising values that each variable may take, or None where it may take any."""
Ranges = Mapping[str, tuple[float, float]]

# One fit may move a value by this factor. Further, and it would be another design.
_REACH = 30.0
# Coupled coils are wound to order, so beside stock coils their coupling is merely rounded.
_COUPLINGS = np.arange(1, 201) / 200


class Trial(NamedTuple):
    circuit: Circuit
    verdict: Verdict


@dataclass(frozen=True, eq=False)
class Problem:
    """Variables to set between `low` and `high` or to one of their `choices`, and an evaluator."""

    variables: Variables
    evaluator: Evaluator
    low: Floats
    high: Floats
    choices: Choices

    @classmethod
    def of(
        cls,
        circuit: Circuit,
        evaluator: Evaluator,
        stock: Stock,
        *,
        tied: Iterable[Twins] | None = None,
        ranges: Ranges = SOLD,
    ) -> "Problem":
        """A value within `ranges` stays there, and one outside them moves no further out."""
        variables = Variables.of(circuit, tied)
        values = zip(variables.kinds, variables.values.tolist(), strict=True)
        each = [_freedom(kind, value, stock, ranges) for kind, value in values]
        low, high, choices = zip(*each, strict=True)
        return cls(variables, evaluator, np.array(low), np.array(high), choices)

    @property
    def start(self) -> Floats:
        return np.clip(self.variables.values, self.low, self.high)

    def among_real_parts(self) -> "Problem":
        """With each choice of a maker's part judged by that part's own model."""
        return replace(self, variables=among_real_parts(self.variables))

    @property
    def network(self) -> Network:
        """For the compiled fit, whose variables are `logs`."""
        model, powers = self.variables.model, self.variables.powers
        return Network(
            model.plan, model.admittances, powers, *map(self.logs, (self.low, self.high))
        )

    def network_at(self, setting: Floats) -> Network:
        """The same, with the models of the parts that this setting chooses."""
        change = np.exp(self.logs(setting) @ self.variables.powers)
        admittances = self.variables.admittances(setting[None])[0]
        return self.network._replace(admittances=admittances / change)

    def logs(self, setting: Floats) -> Floats:
        return np.log(setting / self.variables.values)

    def setting(self, logs: Floats) -> Floats:
        return np.clip(self.variables.values * np.exp(logs), self.low, self.high)

    def estimate(self, settings: Floats) -> Verdict:
        return self.evaluator.estimate(self.variables, settings)

    def verify(self, setting: Floats) -> Verdict:
        return self.evaluator.verify(self.variables, setting)

    def trial(self, setting: Floats) -> Trial:
        circuit = self.variables.set_to(setting)
        if not any(map(circuit.parasitics.models_strays, "RLC")):
            return Trial(circuit, self.verify(setting))
        # With another value, a part may be another kind of thing: the next in a maker's series.
        anew = Variables.of(circuit, ())
        return Trial(circuit, self.evaluator.verify(anew, anew.values))


def _freedom(
    kind: str, value: float, stock: Stock, ranges: Ranges
) -> tuple[float, float, Floats | None]:
    if kind == COUPLING:
        return value / _REACH, 1.0, None if stock.values("L", 1.0, 1.0) is None else _COUPLINGS
    least, most = stock.span(kind)
    value = min(max(value, least), most)
    smallest, largest = ranges[kind]
    # A search on logarithms leaves a value at an end of the range a last digit outside it.
    if math.isclose(value, end := min(max(value, smallest), largest)):
        value = end
    low = max(value / _REACH, least, min(smallest, value))
    high = min(value * _REACH, most, max(largest, value))
    choices = stock.values(kind, low, high)
    if choices is not None and stock.is_open(kind) and smallest <= value <= largest:
        # The next value beyond a range would be one that nobody sells.
        choices = choices[(choices >= smallest * (1 - 1e-9)) & (choices <= largest * (1 + 1e-9))]
    return low, high, choices
