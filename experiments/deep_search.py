"""Does the deep search beat random choices, or plain restarts, at equal time?

    python experiments/deep_search.py [--quick] [--out DIR]

The cases are those whose best known designs are farthest from the floor. `time_s` goes by the
clock, so on a busy machine see that the two samplers' processor times agree. Restarts of the
default search, with other seeds, get the mean of the two.
"""

from dataclasses import replace

import pandas as pd
from benchmark import NEGLIGIBLE_DB
from cases import Case
from survey import Survey, best_after, by_order, plot_ratios, restarts, verdict

SECONDS_BY_ORDER = {6: 6.0, 9: 12.0}
SAMPLERS = ("tpe", "random")
CASES = 4


def room_above_floor(case: Case) -> float:
    if case.listed_floor is None:
        return 1.0
    return (case.best_known["lattice"][-1] + NEGLIGIBLE_DB) / (
        case.listed_floor[-1] + NEGLIGIBLE_DB
    )


def contest(case: Case, time_s: float) -> pd.DataFrame:
    default = by_order(case).assign(method="default")
    deep = pd.concat(by_order(case, time_s=time_s, sampler=s).assign(method=s) for s in SAMPLERS)
    seconds = deep["seconds"].mean()
    again = restarts(lambda seed: by_order(case, seed=seed), default, seconds)
    best = default[["case", "order"]].assign(
        method="restarts", padded=best_after(again, seconds), seconds=seconds
    )
    return pd.concat([default, deep, best])


def main() -> None:
    survey = Survey.from_command_line(__doc__, time_s=0.1)
    cases = sorted((c for c in survey.cases if not c.is_delay), key=room_above_floor, reverse=True)
    runs = pd.concat(
        contest(replace(case, orders=(order,)), time_s)
        for order, time_s in ({3: 0.3} if survey.quick else SECONDS_BY_ORDER).items()
        for case in cases[:CASES]
    )

    padded, ripple, seconds = (
        runs.pivot(index=["order", "case"], columns="method", values=column)
        for column in ("padded", "ripple", "seconds")
    )
    ratios = padded[[*SAMPLERS, "restarts"]].div(padded["default"], axis=0)
    tables = {
        "Ripple over that of one default search": ratios.assign(default_db=ripple["default"]),
        "The same over all cases": verdict(ratios),
        "Processor seconds": seconds,
    }
    figure = plot_ratios(ratios, "Ripple over one default search")
    survey.publish("deep_search", runs, tables, figure)


if __name__ == "__main__":
    main()
