"""Fit many wirings at once, compiled, each part with the parasitics of its kind."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.base.compiling import compiled, linked
from autosynth.base.fitting.descent import Effort
from autosynth.circuit import (
    CAPACITOR,
    LOAD,
    LOAD_RETURN,
    RESISTOR,
    SOURCE,
    SOURCE_RETURN,
    TERMINALS,
    plan_elimination,
)
from autosynth.parts import Kind, PartModel, Stray
from autosynth.tuning.fitting._kernel import fit_network
from autosynth.tuning.fitting._problem import Ranges
from autosynth.tuning.fitting._rows import Rows
from autosynth.tuning.fitting._slopes import Network
from autosynth.tuning.reducing._wiring import COM, IN, KINDS, OUT, PINS

_WIRE = 1e30
# In a model, these stand for the part's two ends and the common. Its own nodes follow.
_NODES = {"a": 0, "b": 1, "com": 2}
_OWN = 3


class Models(NamedTuple):
    """The edges that stand for one part of each kind, one kind after another."""

    first: Ints
    """Where each kind's edges start, and where the last one's end."""
    kinds: Ints
    ends: Ints
    log_admittances: Floats
    """For a part whose value is 1."""
    powers: Floats
    bounds: Floats
    """By kind, the least and the greatest logarithm of a value."""


def models_of(models: Mapping[Kind, PartModel], ranges: Ranges, z0: float) -> Models:
    rows, first = [], [0]
    for model in (models[kind] for kind in KINDS):
        nodes = defaultdict(count(_OWN).__next__, _NODES)
        for stray in (Stray(model.kind, model.value, *model.body, power=1), *model.strays):
            sign = 1 if stray.kind == "C" else -1
            log = math.log(z0) + sign * (
                math.log(stray.value) - stray.power * math.log(model.value)
            )
            between = nodes[stray.a], nodes[stray.b]
            rows.append((KINDS.index(stray.kind), between, log, sign * float(stray.power)))
        first.append(len(rows))
    kinds, ends, logs, powers = map(np.array, zip(*rows, strict=True))
    return Models(np.array(first), kinds, ends, logs, powers, np.log([ranges[k] for k in KINDS]))


@compiled
def fit_wirings(
    models: Models, rows: Rows, effort: Effort, parts: Ints, logs: Floats, costs: Floats
) -> None:
    """Refine each row of `logs` in place, and write its cost.

    A row of `parts` holds each part's kind, its two nodes and how many it stands for; it ends at
    the first of which there are none.
    """
    for trial in range(parts.shape[0]):
        size = 0
        while size < parts.shape[1] and parts[trial, size, 3]:
            size += 1
        own = logs[trial, :size]
        network, steps = _network(models, parts[trial, :size], own), np.zeros(size)
        costs[trial] = fit_network(network, rows, effort, 0.0, steps)
        for j in range(size):
            own[j] += min(max(steps[j], network.low[j]), network.high[j])


@linked
def _network(models: Models, parts: Ints, logs: Floats) -> Network:
    """The logarithms are first brought within their bounds."""
    count, nodes = 3, PINS
    for j in range(logs.size):
        count += models.first[parts[j, 0] + 1] - models.first[parts[j, 0]]
        nodes = max(nodes, parts[j, 1] + 1, parts[j, 2] + 1)
    nodes += TERMINALS - 1
    kinds, ends = np.full(count, RESISTOR), np.full((count, 2), 0)
    admittances, powers = np.empty(count), np.zeros((logs.size, count))
    low, high = np.empty(logs.size), np.empty(logs.size)
    ends[0, 0], ends[0, 1], admittances[0] = SOURCE, _node(IN), 1.0
    ends[1, 0], ends[1, 1], admittances[1] = LOAD, _node(OUT), 1.0
    ends[2, 0], ends[2, 1], admittances[2] = SOURCE_RETURN, LOAD_RETURN, _WIRE
    edge = 3
    for j in range(logs.size):
        kind, many = parts[j, 0], parts[j, 3]
        # Each of two real parts has half the impedance of the one that stands for them.
        halved = np.log(many) * (1 if kind == CAPACITOR else -1)
        real = min(max(logs[j] + halved, models.bounds[kind, 0]), models.bounds[kind, 1])
        logs[j], low[j], high[j] = (
            real - halved,
            models.bounds[kind, 0] - real,
            models.bounds[kind, 1] - real,
        )
        base = nodes - _OWN
        for k in range(models.first[kind], models.first[kind + 1]):
            for side in range(2):
                end = models.ends[k, side]
                ends[edge, side] = (
                    base + end if end >= _OWN else _node(parts[j, 1 + end] if end < 2 else COM)
                )
                nodes = max(nodes, ends[edge, side] + 1)
            kinds[edge], powers[j, edge] = models.kinds[k], models.powers[k]
            admittances[edge] = np.exp(models.log_admittances[k] + models.powers[k] * real) / many
            # A pad on the common has nothing across it.
            edge += ends[edge, 0] != ends[edge, 1]
            if edge < count:
                powers[j, edge] = 0.0
    for unused in range(edge, count):
        kinds[unused], admittances[unused] = RESISTOR, 0.0
        ends[unused, 0], ends[unused, 1] = SOURCE_RETURN, LOAD_RETURN
    return Network(plan_elimination(kinds, ends, nodes), admittances, powers, low, high)


@linked
def _node(number: int) -> int:
    return SOURCE_RETURN if number == COM else TERMINALS + number - (number > COM)
