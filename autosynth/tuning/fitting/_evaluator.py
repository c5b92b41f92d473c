"""The verdict on the few frequencies that decide it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.circuit import Circuit, Variables
from autosynth.evaluate import Requirements, Verdict, evaluate_scattering
from autosynth.tuning.fitting._rows import Rows, rows_of

# So many rows carry the extremes of any longer sweep to well within the guard.
_MOST_ROWS, _GUARD_DB = 4000, 5e-4
# The error of a minimax fit swings once for each coil or capacitor. These rows show each swing.
_FEWEST_ROWS, _ROWS_A_REACTANCE = 28, 4
_ROWS_ADDED_AT_ONCE = 4


class Evaluator:
    """Judges circuits near `circuit` on a subset of the rows.

    The subset grows wherever `verify` finds it wanting. It can only flatter, so a setting that is
    still the best after `verify` has seen it is truly the best.
    """

    def __init__(
        self, requirements: Requirements, circuit: Circuit, rows: int | None = None
    ) -> None:
        """`rows` is how many a curve starts with; by default, enough for this circuit."""
        needed = tuple(curve for curve in requirements.curves if curve.fitted or curve.is_loss)
        requirements = replace(requirements, curves=needed).thin(circuit, _MOST_ROWS)
        self.requirements = requirements.add_margin(_GUARD_DB)
        self._symmetrical = circuit.symmetrical
        self._phase_rad = requirements.response(circuit).phase_rad
        # A balanced circuit has each reactance twice.
        reactances = sum(e.kind != "R" for e in circuit.elements) // (1 + circuit.balanced)
        count = rows or _FEWEST_ROWS + _ROWS_A_REACTANCE * reactances
        self._rows, self._match_rows = requirements.critical_samples(circuit, count)

    @cached_property
    def subset(self) -> Requirements:
        return self.requirements.subset(self._rows, self._match_rows, self._phase_rad)

    @cached_property
    def rows(self) -> Rows:
        """The subset, for the compiled fit."""
        return rows_of(self.subset, symmetrical=self._symmetrical)

    def estimate(self, variables: Variables, settings: Floats) -> Verdict:
        """The verdict on each row of `settings`, on the subset."""
        s = variables.s_parameters(settings, self.subset.frequency_hz)
        return evaluate_scattering(s, self.subset, symmetrical=self._symmetrical)

    def verify(self, variables: Variables, setting: Floats) -> Verdict:
        """The verdict on every row. Those that the subset was wrong to leave out then join it."""
        whole = self.requirements
        s = variables.s_parameters(setting[None], whole.frequency_hz)[:, 0]
        response, rows = whole.response_to(s), []
        for curve, known in zip(whole.curves, self._rows, strict=True):
            corrected = curve.corrected(response)
            shares = [curve.shares(corrected)] if curve.fitted else []
            sides = [corrected - curve.ceiling, *shares, *(-side for side in shares)]
            rows.append(
                np.unique(np.concatenate([known, *(_missed_peaks(x, known) for x in sides)]))
            )
        short_db = whole.match.least_db - whole.match.return_losses_db(s, self._symmetrical)
        short = 10 ** (short_db / 20) if whole.match.fitted else short_db
        match_rows = np.union1d(self._match_rows, _missed_peaks(short, self._match_rows))
        if sum(map(len, [*rows, match_rows])) > sum(map(len, [*self._rows, self._match_rows])):
            self._rows, self._match_rows = rows, match_rows
            for stale in ("subset", "rows"):
                vars(self).pop(stale, None)
        return evaluate_scattering(s, whole, symmetrical=self._symmetrical)


def _missed_peaks(values: Floats, known: Ints) -> Ints:
    """Of the rows above 0 and above every known row, the highest of each of a few stretches."""
    above = np.flatnonzero(values > max(values[known].max(), 0))
    above = above[np.argsort(-values[above])]
    _, first = np.unique(np.searchsorted(known, above), return_index=True)
    return above[np.sort(first)[:_ROWS_ADDED_AT_ONCE]]
