"""Ripple and time by order: ours beside the best known, the floor and differential evolution.

    python experiments/benchmark.py                      every case, form and seed
    python experiments/benchmark.py lmr400 --seeds 0     the cases whose names hold these words
    python experiments/benchmark.py --quick              seconds, on built-in models

The cases are those of $AUTOSYNTH_DATA/bench/cases.json, or else built-in models. Ripple at order n
is the least over the candidates of order n or less, from one search. Times are processor times of
whole single-threaded processes. The peer (peer.py) is spared reading the instrument's file.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from cases import BUILT_IN, Case, all_cases
from numpy.typing import ArrayLike, NDArray
from scaling import scaling
from timing import timed, timed_design

import autosynth

Floats = NDArray[np.float64]
FORMS = ("lattice", "bridged-t")
# Differences in loss ripple smaller than this do not count.
NEGLIGIBLE_DB = 0.005


@dataclass(frozen=True)
class Run:
    ripple: Floats
    """At each of the case's orders."""
    seconds: float


@dataclass(frozen=True)
class Outcome:
    case: Case
    ours: dict[tuple[str, int], Run]
    """By form and seed."""
    peer: Run | None
    floor: Run | None

    def ratio(self, ripple: ArrayLike, other: ArrayLike) -> Floats:
        pad = 0.0 if self.case.is_delay else NEGLIGIBLE_DB
        return np.asarray(np.add(ripple, pad) / np.add(other, pad))

    def best_known(self, form: str) -> list[float] | None:
        return self.case.best_known.get("lattice" if self.case.is_delay else form)


def least_by_order(found: Sequence[tuple[int, float]], orders: Sequence[int]) -> Floats:
    return np.array([min((r for n, r in found if n <= top), default=np.inf) for top in orders])


def run_ours(case: Case, form: str, seed: int) -> Run:
    flags = f"{case.flags} --form {form} --seed {seed} --max-order {case.orders[-1]}"
    run, figure = (
        timed_design(case.source, flags),
        "delay_ripple_s" if case.is_delay else "ripple_db",
    )
    found = [(candidate["order"], candidate[figure]) for candidate in run.output["candidates"]]
    return Run(least_by_order(found, case.orders), run.seconds)


def run_floor(case: Case) -> Run:
    run = timed_design(case.source, f"{case.flags} --floor --max-order {case.orders[-1]}")
    return Run(np.array([run.output["floor_db"].get(str(n), 0) for n in case.orders]), run.seconds)


def run_peer(case: Case, seed: int, scratch: Path) -> Run:
    # The smallest design gives the samples and the limit just as our own runs see them.
    settled = autosynth.design(case.source, max_order=case.orders[0], **case.options)
    channel, spec = settled.channel, settled.spec
    assert spec.band is not None
    values = channel.phase_deg if case.is_delay else channel.loss_db
    assert values is not None
    (low, high), f = spec.band[0], channel.frequency_hz
    inside = (f >= low * (1 - 1e-9)) & (f <= high * (1 + 1e-9))
    np.savetxt(scratch / "samples.csv", np.column_stack([f, values])[inside], delimiter=",")
    flags = f"--flatten {spec.flatten} --extra-loss {spec.extra_loss_db} --seed {seed}"
    script = Path(__file__).with_name("peer.py")
    run = timed(script, scratch / "samples.csv", *flags.split(), "--max-order", case.orders[-1])
    found = [(int(order), ripple) for order, ripple in run.output.items()]
    return Run(least_by_order(found, case.orders), run.seconds)


def table(outcome: Outcome) -> Iterator[str]:
    case = outcome.case
    unit, scale = ("ns", 1e9) if case.is_delay else ("dB", 1.0)

    def row(label: str, ripple: ArrayLike, seconds: float | None = None) -> str:
        cells = "".join(f"{value:11.4g}" for value in np.multiply(ripple, scale))
        return f"  {label:<24}{cells}" + ("" if seconds is None else f"{seconds:9.2f} s")

    yield f"\n{case.name}, ±{unit}"
    yield f"  {'order':<24}" + "".join(f"{order:11}" for order in case.orders)
    for (form, seed), run in outcome.ours.items():
        yield row(f"{form}, seed {seed}", run.ripple, run.seconds)
    for form, ripple in case.best_known.items():
        yield row(f"best known, {form}", ripple)
    if outcome.peer:
        yield row("peer", outcome.peer.ripple, outcome.peer.seconds)
    if outcome.floor:
        yield row("floor (and a design)", outcome.floor.ripple, outcome.floor.seconds)
    if case.listed_floor:
        yield row("listed floor", case.listed_floor)


def spread(ratios: Sequence[tuple[Case, str, Floats]]) -> str:
    """The geometric mean and the worst of ratios by order, with where the worst is."""
    every = [
        (float(ratio), f"{case.name}, {label}, order {order}")
        for case, label, by_order in ratios
        for order, ratio in zip(case.orders, by_order, strict=True)
    ]
    worst, where = max(every)
    return f"geometric mean {geometric_mean(r for r, _ in every):.4f}, worst {worst:.3f} ({where})"


def against_best_known(outcomes: Sequence[Outcome], seeds: Sequence[int]) -> Iterator[str]:
    aim = "1.05 and 1.3" if outcomes[0].case.is_delay else "1.02 and 1.15"
    for wanted in seeds:
        ratios = [
            (outcome.case, form, outcome.ratio(run.ripple, best))
            for outcome in outcomes
            for (form, seed), run in outcome.ours.items()
            if seed == wanted and (best := outcome.best_known(form))
        ]
        if ratios:
            yield f"Over best known, seed {wanted}: {spread(ratios)}; aim {aim}"


def against_peer(outcomes: Sequence[Outcome]) -> Iterator[str]:
    ratios, speeds, behind = [], [], []
    for outcome in outcomes:
        if peer := outcome.peer:
            pad = 0.0 if outcome.case.is_delay else NEGLIGIBLE_DB
            for (form, seed), run in outcome.ours.items():
                label = f"{form}, seed {seed}"
                ratios.append((outcome.case, label, outcome.ratio(run.ripple, peer.ripple)))
                speeds.append(peer.seconds / run.seconds)
                behind += list(run.ripple > np.maximum(1.02 * peer.ripple, peer.ripple + pad))
    if ratios:
        yield f"Over the peer: {spread(ratios)}"
        yield f"Notably less flat than the peer: {sum(behind)} of {len(behind)}; aim 0"
        yield (
            f"The peer's time over ours: geometric mean {geometric_mean(speeds):.1f}, "
            f"least {min(speeds):.1f}; aim 3, then 20"
        )


def against_floor(outcomes: Sequence[Outcome]) -> Iterator[str]:
    above, near = [], []
    for outcome in outcomes:
        if floor := outcome.floor:
            ours = [run.ripple for run in outcome.ours.values()]
            # The best known are printed to four digits.
            known = [np.multiply(ripple, 1.0005) for ripple in outcome.case.best_known.values()]
            above += list(floor.ripple > np.min([*ours, *known], axis=0))
            if listed := outcome.case.listed_floor:
                near += list(np.abs(outcome.ratio(floor.ripple, listed) - 1) <= 0.2)
    if above:
        yield f"Floors above a real design: {sum(above)} of {len(above)}; aim 0"
    if near:
        yield f"Floors within 20 % of those listed: {sum(near)} of {len(near)}; aim nine in ten"


def summary(outcomes: Sequence[Outcome], seeds: Sequence[int]) -> Iterator[str]:
    for title, is_delay in (("Loss", False), ("Delay", True)):
        if alike := [outcome for outcome in outcomes if outcome.case.is_delay == is_delay]:
            seconds = geometric_mean(run.seconds for o in alike for run in o.ours.values())
            yield f"\n{title}: {len(alike)} cases, {seconds:.2f} s a run as a geometric mean"
            lines = (*against_best_known(alike, seeds), *against_peer(alike), *against_floor(alike))
            yield from (f"  {line}" for line in lines)


def arguments() -> tuple[argparse.Namespace, list[Case]]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="CASE", help="part of a case's name")
    parser.add_argument("--flatten", choices=("loss", "delay"), help="only the cases of this kind")
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=FORMS)
    parser.add_argument("--seeds", nargs="+", type=int, default=(0, 1, 2))
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--no-floor", action="store_true")
    parser.add_argument("--scaling", action="store_true", help="also time limits, size and order")
    parser.add_argument("--quick", action="store_true", help="one seed and form, to order 2")
    given = parser.parse_args()
    if given.quick:
        given.forms, given.seeds = given.forms[:1], given.seeds[:1]
        offered = [replace(c, orders=tuple(n for n in c.orders if n <= 2)) for c in BUILT_IN[:2]]
    else:
        offered = list(all_cases())
    cases = [
        case
        for case in offered
        if any(name in case.name for name in given.names or [""])
        and given.flatten in (None, case.options["flatten"])
    ]
    if not cases:
        parser.error(f"no case matches. There are: {', '.join(case.name for case in offered)}")
    return given, cases


def main() -> None:
    given, cases = arguments()
    smallest = ("lmr-400:1m", "--max-order 1")
    timed_design(*smallest)  # The very first run compiles the kernels.
    print(f"Start-up (the smallest design): {timed_design(*smallest).seconds:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        outcomes = []
        for case in cases:
            ours = {(f, seed): run_ours(case, f, seed) for f in given.forms for seed in given.seeds}
            peer = None if given.no_peer else run_peer(case, given.seeds[0], Path(folder))
            floor = None if given.no_floor or case.is_delay else run_floor(case)
            outcomes.append(Outcome(case, ours, peer, floor))
            print(*table(outcomes[-1]), sep="\n", flush=True)
        print(*summary(outcomes, given.seeds), sep="\n", flush=True)
        if given.scaling and (loss_cases := [case for case in cases if not case.is_delay]):
            print("\nScaling")
            for line in scaling(loss_cases, Path(folder)):
                print(f"  {line}", flush=True)


if __name__ == "__main__":
    main()
