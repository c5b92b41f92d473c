"""How far are tandems from the floor, and what do the floor's factors gain as seeds?

    python experiments/floor_gap.py [--quick] [--out DIR]

Each loss case is searched with the floor and without it.
"""

import pandas as pd
from benchmark import NEGLIGIBLE_DB
from cases import Case
from survey import Survey, by_order, candidates, flattest, plot_ratios, verdict


def against_floor(case: Case) -> pd.DataFrame:
    found, plain = candidates(case, floor=True), by_order(case)
    seeded = flattest(found, "order", case.orders)
    seeded["floor_db"] = seeded["order"].map(found.attrs["floor_db"])
    return seeded.merge(plain, on=["case", "order"], suffixes=("", "_plain"))


def main() -> None:
    survey = Survey.from_command_line(__doc__, floor=True)
    runs = pd.concat(against_floor(case) for case in survey.cases if not case.is_delay)

    table = runs.set_index(["case", "order"])
    gaps = (table["padded"] / (table["floor_db"] + NEGLIGIBLE_DB)).unstack("order")
    gain = (table["padded"] / table["padded_plain"]).to_frame("with the floor's seeds")
    tables = {
        "Ripple over the floor": gaps,
        "The same over all cases": pd.DataFrame(
            {
                "median": gaps.median(),
                "worst": gaps.max(),
                "within 10 %": (gaps <= 1.1).sum(),
                "below the floor": (gaps < 1).sum(),
                "of": gaps.count(),
            }
        ),
        "Ripple over that of the plain search": verdict(gain).assign(
            won=(table["seed_method"] == "floor").sum(),
            seconds=table["seconds"].mean(),
            plain_seconds=table["seconds_plain"].mean(),
        ),
    }
    figure = plot_ratios(gaps.add_prefix("order "), "Ripple over the floor")
    survey.publish("floor_gap", runs, tables, figure)


if __name__ == "__main__":
    main()
