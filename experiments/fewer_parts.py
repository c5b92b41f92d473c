"""How many parts does each decibel of return loss cost?

    python experiments/fewer_parts.py [--quick] [--out DIR]

One search with --reduce for each built-in cable and each return loss from 10 to 40 dB. The table
gives the fewest parts that reach each ripple, beside those of Zobel's exact sections.
"""

from collections.abc import Iterator, Sequence

import pandas as pd
from cases import BUILT_IN, Case
from matplotlib.figure import Figure
from survey import Survey

import autosynth

RETURN_LOSSES_DB = (10, 14, 20, 26, 32, 40)
RIPPLES_DB = (1.0, 0.5, 0.25, 0.1)
EXACT = "exact"


def sweep(case: Case, return_losses_db: Sequence[float]) -> Iterator[dict[str, object]]:
    options = {**case.options, "max_order": min(case.orders[-1], 4), "form": "bridged-t"}
    for least_db in return_losses_db:
        result = autosynth.design(case.source, reduce=True, return_loss_db=least_db, **options)
        for c in result.candidates:
            yield {"case": case.name, "match": least_db, "parts": c.parts, "ripple": c.ripple_db}
    for tandem in result.exact:
        yield {"case": case.name, "match": EXACT, "parts": tandem.parts, "ripple": tandem.ripple_db}


def fewest_parts(run: pd.DataFrame, ripples_db: Sequence[float]) -> pd.DataFrame:
    columns = {
        f"±{limit:g} dB": run[run["ripple"] <= limit].groupby("match", sort=False)["parts"].min()
        for limit in ripples_db
    }
    return pd.DataFrame(columns).rename_axis("return loss, dB")


def plot(runs: pd.DataFrame) -> Figure:
    cases = runs.groupby("case", sort=False)
    figure = Figure(figsize=(1.5 + 3.4 * len(cases), 3.6), layout="constrained")
    for ax, (name, run) in zip(
        figure.subplots(1, len(cases), squeeze=False)[0], cases, strict=True
    ):
        for match, rows in run.groupby("match", sort=False):
            front = rows.groupby("parts")["ripple"].min().cummin()
            style, label = ("o--k", EXACT) if match == EXACT else ("o-", f"{match} dB")
            ax.semilogy(front, style, markersize=3, label=label)
        ax.set(title=name, xlabel="Parts", ylabel="Ripple, ±dB")
        ax.locator_params(axis="x", integer=True)
        ax.grid(alpha=0.3)
    figure.legend(handles=figure.axes[0].lines, loc="outside right center", frameon=False)
    return figure


def main() -> None:
    survey = Survey.from_command_line(__doc__)
    cases = [c for c in (survey.cases[:1] if survey.quick else BUILT_IN[:3]) if not c.is_delay]
    matches, ripples = (
        (RETURN_LOSSES_DB[::5], (1.0,)) if survey.quick else (RETURN_LOSSES_DB, RIPPLES_DB)
    )
    runs = pd.DataFrame(row for case in cases for row in sweep(case, matches))
    tables = {
        f"{name}, fewest parts": fewest_parts(run, ripples)
        for name, run in runs.groupby("case", sort=False)
    }
    survey.publish("fewer_parts", runs, tables, plot(runs))


if __name__ == "__main__":
    main()
