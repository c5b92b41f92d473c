"""What does each refinement step gain?

    python experiments/refinement.py [--quick] [--out DIR]

The whole search is run with its seeds left as they are, with least squares alone, and with least
squares and then minimax, which is the default.
"""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd
from cases import Case
from survey import Survey, by_order, plot_ratios, verdict

import autosynth

STEPS = ["none", "least-squares", "minimax"]


def at_each_step(case: Case) -> Iterator[pd.DataFrame]:
    for step in STEPS:
        # Only minimax holds the extra loss firmly, so without it no design may obey the limit.
        with suppress(autosynth.InputError):
            yield by_order(case, refine=step).assign(refine=step)


def main() -> None:
    survey = Survey.from_command_line(__doc__)
    runs = pd.concat(run for case in survey.cases for run in at_each_step(case))

    padded = runs.pivot(index=["case", "order"], columns="refine", values="padded")
    ratios = padded[STEPS[:-1]].div(padded["minimax"], axis=0)
    seconds = runs.groupby("refine")["seconds"].mean()
    tables = {
        "Ripple over that after minimax": verdict(ratios),
        "The same by order, as medians": ratios.groupby("order").median().T,
        "Cost, and orders left without a design": pd.DataFrame(
            {"seconds": seconds, "no design": padded.isna().sum()}
        ).loc[STEPS],
    }
    survey.publish("refinement", runs, tables, plot_ratios(ratios, "Ripple over minimax"))


if __name__ == "__main__":
    main()
