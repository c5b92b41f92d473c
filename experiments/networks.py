"""Which networks earn their place?

    python experiments/networks.py [--quick] [--out DIR]

The search is denied some networks, and compared with the full one at equal order and at equal
parts. Networks with the same responses go together, or one would stand in for another. The full
search with another seed shows how much is chance.
"""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from cases import Case
from survey import Survey, candidates, flattest, plot_ratios, verdict

LOSS: dict[str, dict[str, Any]] = {
    "loss: all, another seed": {"seed": 1},
    "without 4 and 5": {"exclude": ["4a", "4b", "5a", "5b"]},
    "without 6 and 7": {"exclude": ["6", "7"]},
    **{f"without {name}": {"exclude": [name]} for name in ("8", "9", "10", "11", "12")},
    "only 1b, 2a, 8, 11, 12": {"networks": ["1b", "2a", "8", "11", "12"]},
    "only 1b, 2a, 8": {"networks": ["1b", "2a", "8"]},
    "only 1b, 2a": {"networks": ["1b", "2a"]},
}
DELAY: dict[str, dict[str, Any]] = {
    "delay: all, another seed": {"seed": 1},
    "only 13, 14": {"networks": ["13", "14"]},
    "only 14": {"networks": ["14"]},
}
FULL = "all"


def with_each_repertoire(case: Case) -> Iterator[pd.DataFrame]:
    full = candidates(case)
    parts = flattest(full, "order", case.orders)["parts"].unique().tolist()
    for name, options in {FULL: {}, **(DELAY if case.is_delay else LOSS)}.items():
        found = candidates(case, **options) if options else full
        for equal, limits in (("order", case.orders), ("parts", parts)):
            best = flattest(found, equal, limits)
            yield best.assign(repertoire=name, equal=equal, limit=best[equal])


def over_full(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    table = runs.pivot(index=["case", "limit"], columns="repertoire", values=column)
    return table[[*LOSS, *DELAY]].div(table[FULL], axis=0)


def main() -> None:
    survey = Survey.from_command_line(__doc__)
    runs = pd.concat(run for case in survey.cases for run in with_each_repertoire(case))

    at_order, at_parts = (runs[runs["equal"] == equal] for equal in ("order", "parts"))
    ratios = over_full(at_order, "padded")
    costs = {name: verdict(over_full(at_order, name)).iloc[:, 0] for name in ("parts", "seconds")}
    winners = at_order.loc[at_order["repertoire"] == FULL, "structure"]
    tables = {
        "Ripple over that with all networks, at equal order": verdict(ratios).assign(**costs),
        "The same, at equal parts": verdict(over_full(at_parts, "padded")),
        "Sections in the full search's flattest designs": (
            winners.str.split("+").explode().value_counts().to_frame().T
        ),
    }
    figure = plot_ratios(ratios, "Ripple over that with all networks")
    survey.publish("networks", runs, tables, figure)


if __name__ == "__main__":
    main()
