"""The search for stock values: integer least squares on a linear model, repeated.

Rounding one part moves the best value of all the others, so the parts are rounded in turn while
the best few hundred partial choices are kept. Those are judged on the real circuit, and the model
is made afresh about one of the best.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autosynth._arrays import Floats
from autosynth.realize._judge import Judge, Linearised
from autosynth.realize._refit import Problem

Ladders = Sequence[Floats | None]
"""The rising values that each knob may take, or None where it may take any."""

P = dict(
    beam=192,
    elite=24,
    lam=(0.02, 0.5),
    ridge=(0.3, 10),
    damp=(0.3, 30),
    echo=(0.6, 1.0),
    margin=0.5,
    lev=(0.03, 1),
    home=0.2,
    pick=4,
)
_NEIGHBOURS = np.arange(-2, 2)


def propose(
    problem: Problem, ladders: Ladders, parent: Floats, unit: float, rng: np.random.Generator
) -> Floats:
    """Settings of stock values, one a row, that a model made at `parent` expects to do well."""

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** rng.random())

    judge = problem.judge
    local = judge.linearise(problem.knobs, parent)
    # No one quadratic is right for a worst case under constraints, so each round draws its own.
    centre = problem.stepped(
        parent,
        local,
        unit=unit,
        stiffness=10.0,
        damping=between(*P["damp"]),
        margin_db=P["margin"] * rng.random() * min(unit / judge.weight.max(), 0.3)
        if judge.goal.fits_loss
        else 0.01,
        echo=between(*P["echo"]),
    )
    curvature = _curvature(judge, local, unit, between(*P["lev"]), between(*P["lam"]))
    curvature += between(*P["ridge"]) * 0.1 * np.eye(parent.size)
    return _nearest(problem, ladders, centre, np.linalg.inv(curvature))


def _curvature(judge: Judge, local: Linearised, unit: float, level: float, echo: float) -> Floats:
    """The mean square change of the response, as a quadratic form in the logarithms."""
    curvature = echo * (local.echo_slopes @ local.echo_slopes.conj().T).real / local.echoes.size
    start = 0
    for curve in judge.curves:
        rows = slice(start, start := start + curve.channel.size)
        slopes, weight = local.slopes[:, rows], judge.weight[rows] / unit
        if weight.any():
            common = slopes @ weight**2 / (weight @ weight)
            # A change of level costs nothing, unless there is a ceiling to meet.
            free = 1 - np.sqrt(level) * np.isfinite(curve.ceiling)
            shares = (slopes - free * common[:, None]) * weight
            curvature += shares @ shares.T / np.count_nonzero(weight)
    return np.asarray(curvature)


def _nearest(problem: Problem, ladders: Ladders, centre: Floats, covariance: Floats) -> Floats:
    """The settings nearest `centre`, by the metric that is the inverse of `covariance`."""
    means, costs = np.log(centre)[None], np.zeros(1)
    rungs = [None if ladder is None else np.log(ladder) for ladder in ladders]
    chosen = np.empty((1, centre.size))
    waiting = np.array([0.0 if ladder is not None else np.inf for ladder in ladders])
    for _ in range(np.count_nonzero(waiting == 0)):
        # The knob that the others can least make up for goes first.
        knob = int(np.argmin(covariance.diagonal() + waiting))
        waiting[knob] = np.inf
        rung, variance = rungs[knob], covariance[knob, knob]
        near = np.searchsorted(rung, means[:, knob])[:, None] + _NEIGHBOURS
        moves = rung.take(near, mode="clip") - means[:, knob, None]
        totals = (costs[:, None] + moves**2 / variance).ravel()
        kept = np.flatnonzero((near >= 0) & (near < rung.size))
        if kept.size > P["beam"]:
            kept = kept[np.argpartition(totals[kept], P["beam"])[: P["beam"]]]
        pull, parents = covariance[knob] / variance, kept // _NEIGHBOURS.size
        means, costs = means[parents] + moves.ravel()[kept, None] * pull, totals[kept]
        chosen = chosen[parents]
        chosen[:, knob] = ladders[knob][near.ravel()[kept]]
        covariance = covariance - np.outer(covariance[knob], pull)
    free = [ladder is None for ladder in ladders]
    return np.where(free, np.clip(np.exp(means), problem.low, problem.high), chosen)


def score(problem: Problem, settings: Floats) -> Floats:
    misfit, breach, echo = problem.judge.assess(problem.knobs, settings)
    scores = misfit + 0.2 * problem.judge.goal.negligible * echo + (breach > 0) * 1e6 * (1 + breach)
    return np.nan_to_num(scores, nan=np.inf)


def search(problem: Problem, ladders: Ladders, start: Floats, rounds: int, rng) -> Floats:
    judge = problem.judge
    elite, scores = np.empty((0, start.size)), np.empty(0)
    unit = max(float(judge.assess(problem.knobs, start[None])[0][0]), judge.goal.negligible)
    for k in range(rounds):
        home = k < 2 or rng.random() < P["home"]
        parent = start if home else elite[min(int(rng.exponential(P["pick"])), len(elite) - 1)]
        settings = propose(problem, ladders, parent, unit, rng)
        pool = np.concatenate([elite, settings])
        scores, first = np.unique(
            np.concatenate([scores, score(problem, settings)]), return_index=True
        )
        elite, scores = pool[first[: P["elite"]]], scores[: P["elite"]]
        if scores[0] < 1e6:
            unit = max(scores[0], judge.goal.negligible)
        if k % 12 == 5:
            judge.exactly(problem.knobs.set_to(elite[0]))
            scores = score(problem, elite)
    return elite
