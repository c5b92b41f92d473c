"""Does Optuna earn a place in --reduce?

    python experiments/steered_moves.py [--quick] [--out DIR]

The search over wirings changes circuits at random. Here Optuna's sampler steers it instead: for
each count of parts it learns how many parts a change should add, and how much to favour the
flattest parents. Both get the same rounds of --effort thorough, and are set against default effort.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from unittest.mock import patch

import optuna
import pandas as pd
from cases import BUILT_IN, Case
from scaling import searched
from survey import Survey, plot_ratios, verdict

from autosynth.tuning.reducing._search import WiringSearch

PARTS = range(6, 12)
NEGLIGIBLE_DB = 0.02
BATCHES = 4


@dataclass(kw_only=True)
class SteeredSearch(WiringSearch):
    studies: dict[int, optuna.Study] = field(default_factory=dict)

    def improve(self, parts: int, trials: int) -> None:
        """Each batch of changes is one trial, scored by how much flatter the kept wirings get."""
        if parts not in self.studies:
            self.studies[parts] = optuna.create_study(
                sampler=optuna.samplers.TPESampler(seed=parts)
            )
        study = self.studies[parts]
        for _ in range(BATCHES):
            trial, before = study.ask(), self._standing(parts)
            self.changes = [trial.suggest_categorical("change", [-2, -1, 0, 1, 2])]
            self.greed = trial.suggest_float("greed", 0.5, 8, log=True)
            super().improve(parts, math.ceil(trials / BATCHES))
            study.tell(trial, self._standing(parts) - before)

    def _standing(self, parts: int) -> float:
        kept = self.kept[parts]
        return sum(math.log(wiring.fit_error + 1e-9) for wiring in kept) / max(len(kept), 1)


def runs_of(case: Case, *, quick: bool) -> Iterator[dict[str, Any]]:
    options = {"reduce": True, "form": "bridged-t", "max_order": 1 if quick else 4}
    longer = "default" if quick else "thorough"
    for name, search, effort in (
        ("default", WiringSearch, "default"),
        ("random", WiringSearch, longer),
        ("Optuna", SteeredSearch, longer),
    ):
        with patch("autosynth.tuning.reducing._reduce.WiringSearch", search):
            result, seconds = searched(case, effort=effort, **options)
        for parts in PARTS:
            ripple = min(c.ripple_db for c in result.candidates if c.parts <= parts)
            yield {"case": case.name, "moves": name, "parts": parts, "ripple": ripple, "s": seconds}


def main() -> None:
    survey = Survey.from_command_line(__doc__)
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    cases = BUILT_IN[:1] if survey.quick else [c for c in survey.cases if not c.is_delay][::3]
    runs = pd.DataFrame(row for case in cases for row in runs_of(case, quick=survey.quick))
    ripple = runs.pivot(index=["case", "parts"], columns="moves", values="ripple") + NEGLIGIBLE_DB
    ratios = ripple[["random", "Optuna"]].div(ripple["default"], axis=0)
    table = verdict(ratios).assign(seconds=runs.groupby("moves")["s"].mean())
    label = "Ripple over that of default effort"
    survey.publish("steered_moves", runs, {label: table}, plot_ratios(ratios, label))


if __name__ == "__main__":
    main()
