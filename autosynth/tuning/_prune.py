"""Taking out the parts that do nothing."""

from collections.abc import Iterator

import numpy as np

from autosynth.catalog import Element, OnePort, Parallel, Section, Series
from autosynth.circuit import Circuit, Variables, substitute
from autosynth.tuning._evaluator import Judge

_FAR = 1e9
_TEE_ARMS = ("im", "mo", "jn", "np", "mp", "no")  # The last two are those of a crossed output.


def pruned(circuit: Circuit, judge: Judge, *, slack_db: float = 0.0) -> Circuit:
    """The circuit less, one after another, each part that makes a negligible difference.

    A fit that is still to come can mend a breach of `slack_db` more.
    """
    verdict = judge.exactly(circuit)
    breach_db = float(verdict.breach_db) + slack_db
    while True:
        misfit = float(verdict.misfit) + judge.goal.negligible
        if judge.goal.has_limits and verdict.misfit <= 1:
            misfit = min(misfit, 1.0)
        for lighter in _lighter(circuit, judge, misfit, breach_db):
            verdict = judge.exactly(lighter)
            if verdict.misfit <= misfit and verdict.breach_db <= breach_db:
                circuit = lighter
                break
        else:
            return circuit


def _lighter(circuit: Circuit, judge: Judge, misfit: float, breach: float) -> Iterator[Circuit]:
    """The circuit less one part and its mirror image, for those that a quick trial can spare."""
    knobs = Variables.of(circuit)
    factors = {name: factor for stage in circuit.stages for name, factor in _removals(stage)}
    away = np.array([factors.get(group[0], 1.0) for group in knobs.names])
    misfits, breaches, _ = judge.assess(knobs, knobs.values * away ** np.eye(away.size))
    for knob in np.argsort(misfits):
        if away[knob] != 1 and misfits[knob] <= misfit and breaches[knob] <= breach:
            yield substitute(circuit, dict.fromkeys(knobs.names[knob]))


def _removals(stage: Section) -> Iterator[tuple[str, float]]:
    """The parts that can go, each with a factor on its value that is as good as its going.

    A branch of one part goes by being opened. The series arms of a T stay: the rest hangs on them.
    """
    for branch in stage.branches:
        if branch.a + branch.b not in _TEE_ARMS or not isinstance(branch.arm, Element):
            yield from _factors(branch.arm, shorted=False)


def _factors(arm: OnePort, *, shorted: bool) -> Iterator[tuple[str, float]]:
    if isinstance(arm, Series | Parallel):
        for part in arm.parts:
            yield from _factors(part, shorted=isinstance(arm, Series))
    elif isinstance(arm, Element):
        yield arm.name, _FAR if shorted == (arm.kind == "C") else 1 / _FAR
