"""What do Zobel's exact seeds gain over random starts, at equal time?

    python experiments/exact_seeds.py [--quick] [--out DIR]

Each kind of start is run with seeds 0, 1, … for as long as the slowest kind takes over three
searches, and keeps its flattest design at each order. Every other case is used.
"""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from cases import Case
from survey import Survey, best_after, by_order, plot_ratios, restarts, verdict

STARTS = ("random", "equations", "mixed")


def search(case: Case, starts: str, seed: int) -> pd.DataFrame:
    return by_order(case, starts=starts, seed=seed).assign(starts=starts)


def at_equal_time(case: Case, searches: int) -> Iterator[pd.DataFrame]:
    first = {starts: search(case, starts, 0) for starts in STARTS}
    budget_s = searches * max(run["seconds"].iloc[0] for run in first.values())
    for starts, run in first.items():
        yield restarts(partial(search, case, starts), run, budget_s).assign(budget_s=budget_s)


def over_random(padded: "pd.Series[float]") -> pd.DataFrame:
    table = padded.unstack("starts")
    return table.drop(columns="random").div(table["random"], axis=0)


def main() -> None:
    survey = Survey.from_command_line(__doc__)
    cases, searches = (survey.cases, 1) if survey.quick else (survey.cases[::2], 3)
    runs = pd.concat(run for case in cases for run in at_equal_time(case, searches))

    groups = runs.groupby(["case", "order", "starts"])[["padded", "seconds", "budget_s"]]
    timed = over_random(groups.apply(lambda run: best_after(run, run["budget_s"].iloc[0])))
    single = over_random(runs.set_index(["case", "order", "seed", "starts"])["padded"]).dropna()
    each = runs.groupby(["case", "starts"]).agg({"seconds": "mean", "seed": "nunique"})
    origins = runs.groupby("starts")["seed_method"].value_counts(normalize=True).to_frame()
    tables = {
        "Ripple over that from random starts, at equal time": verdict(timed),
        "The same, search for search": verdict(single),
        "Seconds a search, and seeds tried, as means": each.groupby("starts").mean(),
        "How the winners' last sections were seeded (unphysical fits fall back on random)": origins,
    }
    figure = plot_ratios(timed, "Ripple over that from random starts")
    survey.publish("exact_seeds", runs, tables, figure)


if __name__ == "__main__":
    main()
