"""How far are tandems from the floor?

python experiments/floor_gap.py [--quick] [--out DIR]
"""

import pandas as pd
from benchmark import NEGLIGIBLE_DB
from cases import Case
from survey import Survey, candidates, flattest, plot_ratios


def against_floor(case: Case) -> pd.DataFrame:
    found = candidates(case, floor=True)
    best = flattest(found, "order", case.orders)
    return best.assign(floor_db=best["order"].map(found.attrs["floor_db"]))


def main() -> None:
    survey = Survey.from_command_line(__doc__, floor=True)
    runs = pd.concat(against_floor(case) for case in survey.cases if not case.is_delay)

    table = runs.set_index(["case", "order"])
    gaps = (table["padded"] / (table["floor_db"] + NEGLIGIBLE_DB)).unstack("order")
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
    }
    figure = plot_ratios(gaps.add_prefix("order "), "Ripple over the floor")
    survey.publish("floor_gap", runs, tables, figure)


if __name__ == "__main__":
    main()
