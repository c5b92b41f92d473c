"""Is the compiled refiner worth having, against batched NumPy, and what does compiling cost?

    python experiments/kernel_speed.py [--quick] [--out DIR]

Both take the same Levenberg–Marquardt steps, with exact Jacobians, from the same seeds on the same
rows. A batch holds one structure, and NumPy may cut it into the chunks that suit it best. The quick
mode leaves out the largest batch and the compiling.
"""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd
from benchmark import Floats
from matplotlib.figure import Figure
from survey import Survey
from timing import timed_design

import autosynth
from autosynth.synthesis._tandem import EMPTY
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.refining._refine import _LARGEST_LOG, _LONGEST_STEP, Effort
from autosynth.synthesis.refining._response import Rows
from autosynth.synthesis.seeding._seeds import Plan, Seeder
from autosynth.synthesis.structures._template import Template
from catalog import NETWORKS

STRUCTURES = ("1b", "1b+8", "1b+8+12", "1b+1b+8+8+12")
# What the search uses at order 6.
ROWS, STEPS = 84, 36
BATCHES = (8, 64, 1024)
CHUNKS = (128, 512)
ROUNDS = 6
DB_PER_LOG_POWER = 10 / np.log(10)


@dataclass(frozen=True)
class Section:
    """e^Γ = G(s)/H(s), as matrices that serve a whole batch."""

    held: Floats
    """By element and product: 1 where the product holds the element."""
    adds_to: Floats
    """By side (G or H), product and power of s."""
    squared: Floats
    """|G|² is the sum of g[k]·g[l]·squared[k, l, m]·ω^2m."""
    even_powers: Floats

    @classmethod
    def of(cls, template: Template, omega: Floats) -> "Section":
        bits, power, in_g, in_h = map(np.array, zip(*template.products, strict=True))
        k = np.arange(power.max() + 1)
        first, second, m = np.ix_(k, k, k)
        return cls(
            (bits >> np.arange(len(template.names))[:, None] & 1).astype(float),
            np.array([in_g, in_h])[:, :, None] * (power[:, None] == k),
            (first + second == 2 * m) * (-1.0) ** (first + m),
            omega ** (2 * k[:, None]),
        )

    def power_ratio(self, logs: Floats, jacobian: Floats) -> Floats:
        """|G/H|² for each row of `logs`; `jacobian` gets the derivatives of that loss in dB."""
        count, degree = len(logs), len(self.squared)
        terms = np.exp(logs @ self.held)
        coefficients = terms @ self.adds_to
        half = (coefficients @ self.squared.reshape(degree, -1)).reshape(2, count, degree, degree)
        by_term = terms[:, :, None] * (self.adds_to[:, None] @ half)
        power = by_term.sum(axis=2) @ self.even_powers
        slopes = (self.held @ by_term).reshape(2, -1, degree) * (2 * DB_PER_LOG_POWER)
        by_element = (slopes @ self.even_powers).reshape(2, *jacobian.shape)
        by_element *= (1 / power)[:, :, None]
        np.subtract(by_element[0], by_element[1], out=jacobian)
        return np.asarray(power[0] / power[1])


def linearised(sections: list[Section], rows: Rows, logs: Floats) -> Floats:
    """For each row of `logs`, AAᵀ, where A is the Jacobian with the residual as a last row."""
    both = np.empty((len(logs), logs.shape[1] + 1, rows.omega.size))
    ratio, start = np.ones((len(logs), rows.omega.size)), 0
    for section in sections:
        own = slice(start, start := start + len(section.held))
        ratio *= section.power_ratio(logs[:, own], both[:, own])
    both[:, -1] = rows.channel - rows.ceiling + DB_PER_LOG_POWER * np.log(ratio)
    # Every row counts about the mean, and those above the ceiling count once more.
    weight = 1.0 + (both[:, -1:] > 0)
    sums = both.sum(axis=2, keepdims=True)
    return np.asarray((both * weight) @ both.mT - sums * sums.mT / rows.omega.size)


def levenberg_marquardt(sections: list[Section], rows: Rows, seeds: Floats) -> Floats:
    logs, normal = seeds.copy(), linearised(sections, rows, seeds)
    damping, identity = normal[:, -1, -1].copy(), np.eye(logs.shape[1])
    for _ in range(STEPS):
        gradient = normal[:, :-1, -1:]
        damped = normal[:, :-1, :-1] + damping[:, None, None] * identity
        step = -np.linalg.solve(damped, gradient)[..., 0]
        promised = (step * (damping[:, None] * step - gradient[..., 0])).sum(axis=1)
        step *= _LONGEST_STEP / np.abs(step).max(axis=1, keepdims=True, initial=_LONGEST_STEP)
        tried = np.clip(logs + step, -_LARGEST_LOG, _LARGEST_LOG)
        there = linearised(sections, rows, tried)
        gain = normal[:, -1, -1] - there[:, -1, -1]
        moved = gain > 0
        damping *= np.select([gain > 0.7 * promised, gain > promised / 4, moved], [0.25, 1, 2], 5)
        logs[moved], normal[moved] = tried[moved], there[moved]
    return logs


def cable_rows() -> Rows:
    """A cable's loss, with 3 dB to spare and no bound on how sharp a resonance may be."""
    cable, omega = autosynth.read_channel("lmr-400:100m"), np.geomspace(0.01, 1, ROWS)
    loss_db, ones = np.interp(1e9 * omega, cable.frequency_hz, cable.loss_db), np.ones(ROWS)
    group, ceiling = np.zeros(ROWS, dtype=int), (loss_db.max() + 3) * ones
    return Rows(omega, loss_db, ones, ones, group, ceiling, ROWS, ROWS, np.array([[1.0], [0.0]]))


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def race(structure: str, count: int) -> dict[str, object]:
    rows, fitter = cable_rows(), Fitter(jobs=1)
    templates = [Template.whole(NETWORKS[name]) for name in structure.split("+")]
    plan = Plan(EMPTY, tuple(map(fitter.number, templates)), exact=True)
    seeds = Seeder(fitter, rows, np.random.default_rng(0)).seeds([plan] * count)
    # The seeder may put the sections in another order.
    sections = [Section.of(fitter.templates[n], rows.omega) for n in seeds[0].templates]
    logs = np.array([seed.logs for seed in seeds])

    def batched(chunk: int) -> Floats:
        parts = (logs[k : k + chunk] for k in range(0, count, chunk))
        return np.concatenate([levenberg_marquardt(sections, rows, part) for part in parts])

    # With no tolerance, the kernel never stops early.
    compiled = partial(fitter.refined, seeds, rows, Effort(STEPS, 0, 0.0, 1.0))
    ends = np.array([tandem.logs for tandem in compiled()]), batched(count)
    ours, theirs = (np.sqrt(linearised(sections, rows, end)[:, -1, -1] / ROWS) for end in ends)
    # Taking turns lets both meet the machine's quiet spells.
    rivals: list[Callable[[], object]] = [compiled]
    rivals += [partial(batched, chunk) for chunk in {min(n, count) for n in CHUNKS}]
    compiled_s, *chunked_s = np.min([list(map(seconds, rivals)) for _ in range(ROUNDS)], axis=0)
    numpy_s = min(chunked_s)
    return {
        "structure": structure,
        "batch": count,
        "compiled, µs a fit": 1e6 * compiled_s / count,
        "NumPy, µs a fit": 1e6 * numpy_s / count,
        "ratio": numpy_s / compiled_s,
        "costs within 0.1 %": np.isclose(ours, theirs, rtol=1e-3, atol=0).mean(),
        "median rms dB, compiled": np.median(ours),
        "NumPy": np.median(theirs),
    }


def first_runs() -> Iterator[tuple[str, float]]:
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        for start in ("empty cache", "cached"):
            yield start, timed_design("lmr-400:100m", "--max-order 1").seconds


def main() -> None:
    survey = Survey.from_command_line(__doc__)
    batches = BATCHES[:-1] if survey.quick else BATCHES
    runs = pd.DataFrame(race(structure, count) for structure in STRUCTURES for count in batches)
    tables = {f"{ROWS} rows, {STEPS} steps": runs.set_index(["structure", "batch"])}
    if not survey.quick:
        tables["A whole design of order 1"] = pd.DataFrame(dict(first_runs()), index=["seconds"])
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    runs.pivot(index="batch", columns="structure", values="ratio").plot(
        ax=figure.subplots(), style="o-", logx=True, grid=True
    ).set(
        xlabel="Seeds of one structure in a batch", ylabel="NumPy's time over the kernel's", ylim=0
    )
    survey.publish("kernel_speed", runs, tables, figure)


if __name__ == "__main__":
    main()
