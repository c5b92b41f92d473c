"""The search for stock values: integer least squares on a linear model, repeated.

Rounding one part moves the best value of all the others, so the parts are rounded in turn while
the best partial choices are kept. Those are judged on the real circuit, and the model is made
afresh about one of the best so far.
"""

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.tuning._evaluator import Judge, Linearised, Verdict
from autosynth.tuning._problem import Ladders, Problem
from autosynth.tuning._refit import stepped

_BEAM = 72
_MUTANTS = 56
_POOL = 16
_NEIGHBOURS = np.arange(-2, 2)
# A setting that breaks a constraint by 1 dB is as good a parent as one this much less flat.
_BREACH_COST = 6.0
_OUT_OF_REACH = 1e3


def stocked(problem: Problem, *, rounds: int, rng: np.random.Generator) -> Floats | None:
    """The flattest setting found on the ladders that obeys the constraints, if there is any."""
    judge, knobs, start = problem.judge, problem.knobs, problem.start
    pool = _allowed(problem, start, np.eye(start.size))[:1]
    verdict = judge.assess(knobs, pool)
    unit, caution = float(judge.assess(knobs, start[None]).misfit[0]), 1.0
    record, last = np.inf, rounds
    for done in range(2 * rounds + 16):
        from_pool = done > 1 and rng.random() > 0.2
        parent = pool[min(int(rng.exponential(5)), len(pool) - 1)] if from_pool else start
        proposed = _proposed(problem, parent, max(unit, judge.goal.negligible), caution, rng)
        joined = Verdict(*np.hstack([verdict, judge.assess(knobs, proposed)]))
        pool, verdict = _fittest(np.vstack([pool, proposed]), joined, judge, caution)
        # While it gains quickly, the search goes on.
        if not verdict.breach_db[0] and verdict.misfit[0] < 0.9 * record - judge.goal.negligible:
            record, last = verdict.misfit[0], max(last, done + rounds // 2)
        if done % 6 == 3 or done >= last:
            leader = pool[0]
            obeys = not judge.exactly(knobs.set_to(leader)).breach_db
            pool, verdict = _fittest(pool, judge.assess(knobs, pool), judge, caution)
            if done >= last and obeys and np.array_equal(leader, pool[0]):
                return np.asarray(leader)
        unit = verdict.misfit[:2].min()
        # Until some setting obeys the constraints, they weigh more with each round.
        caution = min(1.5 * caution, 1e4) if verdict.breach_db[0] else max(caution / 1.2, 1)
    leader = pool[0]
    return None if judge.exactly(knobs.set_to(leader)).breach_db else np.asarray(leader)


def hardest_first(problem: Problem) -> list[int]:
    """The knobs with ladders, by what rounding each costs once those before it are set freely."""
    judge, start = problem.judge, problem.start
    unit = max(float(judge.assess(problem.knobs, start[None]).misfit[0]), judge.goal.negligible)
    curvature = _curvature(judge, judge.linearise(problem.knobs, start), unit, 0.2, 0.5)
    curvature += np.diag(1 + 1e-6 * curvature.diagonal())
    gaps = {}
    for knob, ladder in enumerate(problem.ladders):
        if ladder is not None:
            gaps[knob] = np.sort(np.abs(np.log(ladder / start[knob])))[:2].sum()
    order = []
    while gaps:
        order.append(max(gaps, key=lambda knob: curvature[knob, knob] * gaps[knob] ** 2))
        del gaps[order[-1]]
        curvature = _without(curvature, order[-1])
    return order


def _fittest(
    settings: Floats, verdict: Verdict, judge: Judge, caution: float
) -> tuple[Floats, Verdict]:
    """The best setting that obeys the constraints, then the best few even if they fall short."""
    # The echo only settles near ties.
    cost = verdict.misfit + judge.goal.negligible * (1 + 0.2 * verdict.echo)
    _, kept = np.unique(cost * (1 + caution * _BREACH_COST * verdict.breach_db), return_index=True)
    kept = kept[:_POOL]
    if not verdict.breach_db.all():
        missed = judge.goal.has_limits & (verdict.misfit > 1)
        best = np.lexsort([cost, missed, verdict.breach_db != 0])[0]
        kept = np.append(best, kept[kept != best])
    return settings[kept], Verdict(*(figure[kept] for figure in verdict))


def _proposed(
    problem: Problem, parent: Floats, unit: float, caution: float, rng: np.random.Generator
) -> Floats:
    """Settings of stock values, one a row, that a model made at `parent` expects to do well."""

    # No one quadratic is right for a worst case under constraints, so each round draws its own.
    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** rng.random())

    judge = problem.judge
    local = judge.linearise(problem.knobs, parent)
    ripple_db = unit / judge.weight.max() if judge.goal.fits_loss else 0.1
    all_free = all(ladder is None for ladder in problem.ladders)
    # Rounding needs room inside the constraints. With none to do, short steps hug them instead.
    room = min(0.05 * caution, 1) if all_free else 1.0
    centre = stepped(
        problem,
        parent,
        local,
        unit=unit,
        stiffness=10 * caution**0.5,
        damping=between(0.3, 100) * (300 if all_free else 1),
        margin_db=room * between(0.02, 0.5) * min(max(ripple_db, 0.05), 0.3),
        echo=between(0.6, 1) ** room,
    )
    if all_free:
        return centre[None]
    curvature = _curvature(judge, local, unit, between(0.03, 1), caution * between(0.03, 2))
    # Long moves, and large effects that cancel, are what a linear model gets wrong.
    curvature += np.diag(between(0.2, 5) + between(1e-6, 0.05) * curvature.diagonal())
    covariance = np.asarray(np.linalg.inv(curvature), dtype=np.float64)
    jitter = 0.1 * rng.random() * np.linalg.cholesky(covariance) @ rng.standard_normal(parent.size)
    settings = _allowed(problem, centre * np.exp(jitter), covariance)
    return np.vstack([settings, _mutants(problem.ladders, parent, rng)])


def _allowed(problem: Problem, centre: Floats, covariance: Floats) -> Floats:
    """The nearest settings that have each knob on its ladder or, with none, within its range."""
    settings = _nearest(problem.ladders, centre, covariance)
    free = [ladder is None for ladder in problem.ladders]
    return np.where(free, np.clip(settings, problem.low, problem.high), settings)


def _mutants(ladders: Ladders, parent: Floats, rng: np.random.Generator) -> Floats:
    """A few nearby parts each moved a rung: on a coarse ladder, no model sees that far."""
    moves = np.zeros((_MUTANTS, parent.size), dtype=int)
    knobs = rng.integers(parent.size, size=(_MUTANTS, 1)) + rng.integers(6, size=(_MUTANTS, 4))
    np.put_along_axis(moves, knobs % parent.size, rng.integers(-1, 2, knobs.shape), axis=1)
    return _on_ladders(ladders, np.tile(parent, (_MUTANTS, 1)), moves)


def _on_ladders(ladders: Ladders, settings: Floats, moves: Ints) -> Floats:
    """Each value as the very float of its rung, or of the rung `moves` further up."""
    for knob, ladder in enumerate(ladders):
        if ladder is not None:
            place = ladder.searchsorted(settings[:, knob] * (1 - 1e-6)) + moves[:, knob]
            settings[:, knob] = ladder.take(place, mode="clip")
    return settings


def _curvature(judge: Judge, local: Linearised, unit: float, level: float, echo: float) -> Floats:
    """The mean square change of the response, as a quadratic form in the values' logarithms.

    A change of shape by `unit` counts 1. `level` and `echo` weigh those of flat loss and match.
    """
    curvature = echo * (local.echo_slopes @ local.echo_slopes.conj().T).real / local.echoes.size
    start = 0
    for curve in judge.curves:
        rows = slice(start, start := start + curve.channel.size)
        values, slopes, weight = (
            local.values[rows],
            local.slopes[:, rows],
            judge.weight[rows] / unit,
        )
        if weight.any():
            common = slopes @ weight**2 / (weight @ weight)
            # A change of level costs nothing, unless it is held or has a ceiling to meet.
            free = 1 - np.sqrt(level) * np.isfinite(curve.ceiling)
            shares = (slopes - free * (curve.level is None) * common[:, None]) * weight
            curvature += shares @ shares.T / np.count_nonzero(weight)
        else:
            top = slopes[:, values.argmax()] / max(curve.ceiling - values.max(), 0.2)
            curvature += level * np.outer(top, top)
    return np.asarray(curvature)


def _nearest(ladders: Ladders, centre: Floats, covariance: Floats) -> Floats:
    """The settings nearest `centre`, in order, by the metric that inverts `covariance`."""
    # A rung out of reach at each end spares a check of every index.
    rungs = {
        knob: np.concatenate([[-_OUT_OF_REACH], np.log(ladder), [_OUT_OF_REACH]])
        for knob, ladder in enumerate(ladders)
        if ladder is not None
    }
    means, costs = np.log(centre)[None], np.zeros(1)
    while rungs:
        # The knob that the others can least make up for goes first.
        knob = min(rungs, key=covariance.diagonal().tolist().__getitem__)
        rung, mean, variance = rungs.pop(knob), means[:, knob, None], covariance[knob, knob]
        near = rung.take(rung.searchsorted(mean) + _NEIGHBOURS, mode="clip").ravel()
        moves = near - mean.repeat(_NEIGHBOURS.size)
        totals = costs.repeat(_NEIGHBOURS.size) + moves * moves / variance
        kept = totals.argsort()[:_BEAM]
        kept = kept[np.abs(near[kept]) < _OUT_OF_REACH]
        means, costs = means.take(kept // _NEIGHBOURS.size, axis=0), totals[kept]
        means += moves[kept, None] * (covariance[knob] / variance)
        covariance = _without(covariance, knob)
    return _on_ladders(ladders, np.exp(means), np.zeros(means.shape, dtype=int))


def _without(matrix: Floats, knob: int) -> Floats:
    """The Schur complement: a covariance once the knob is fixed, or a curvature once it is free."""
    return np.asarray(matrix - matrix[knob, :, None] * (matrix[knob] / matrix[knob, knob]))
