"""How does ripple trade against extra loss and order?

    python experiments/extra_loss.py [--quick] [--out DIR]

One sweep of the limit on extra loss for each built-in cable.
"""

from collections.abc import Iterator, Sequence

import pandas as pd
from cases import BUILT_IN, Case
from matplotlib.figure import Figure
from survey import Survey, flattest

import autosynth

LIMITS_DB = (0.1, 0.3, 1, 3, 6, 12)


def swept(case: Case, limits_db: Sequence[float]) -> Iterator[pd.DataFrame]:
    frame = autosynth.sweep(
        case.source,
        {"extra_loss_db": limits_db},
        all_candidates=True,
        max_order=case.orders[-1],
        jobs=1,
        **case.options,
    )
    for _, found in frame.assign(case=case.name, ripple=frame["ripple_db"]).groupby(
        "extra_loss_db"
    ):
        yield flattest(found, "order", case.orders)


def plot(tables: dict[str, pd.DataFrame]) -> Figure:
    figure = Figure(figsize=(1 + 3 * len(tables), 3.4), layout="constrained")
    for ax, (title, table) in zip(
        figure.subplots(1, len(tables), squeeze=False)[0], tables.items(), strict=True
    ):
        ax.loglog(table, "o-", markersize=3, label=[f"order {n}" for n in table.columns])
        ax.set(title=title, xlabel="Extra loss allowed, dB")
        ax.set_xticks(table.index, [f"{limit:g}" for limit in table.index])
        ax.grid(alpha=0.3)
    figure.legend(handles=figure.axes[0].lines, loc="outside right center", frameon=False)
    return figure


def main() -> None:
    survey = Survey.from_command_line(__doc__)
    cases, limits_db = (survey.cases, LIMITS_DB[::2]) if survey.quick else (BUILT_IN, LIMITS_DB)
    runs = pd.concat(run for case in cases if not case.is_delay for run in swept(case, limits_db))
    tables = {
        f"{name}, ripple in ±dB": run.pivot(index="extra_loss_db", columns="order", values="ripple")
        for name, run in runs.groupby("case", sort=False)
    }
    survey.publish("extra_loss", runs, tables, plot(tables))


if __name__ == "__main__":
    main()
