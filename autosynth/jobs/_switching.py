"""A family's switch settings: how its members' errors add up, and which members to take."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import groupby

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.circuit import as_return_loss_db
from autosynth.evaluate import Curve, Goal
from autosynth.results import Candidate, Setting

_ROWS = 200
_KEPT_A_PART_COUNT = 2


@dataclass(frozen=True)
class Switching:
    goal: Goal
    step: Curve
    """What one step asks, on the goal's frequencies."""
    sizes: tuple[int, ...]
    positions: tuple[tuple[int, ...], ...]
    """The members that each setting switches in."""

    def hopeful(self, offers: dict[int, list[Candidate]]) -> list[tuple[Candidate, ...]]:
        """The most accurate families for each count of parts, from the candidates for each size.

        Errors are taken to add, as they do between exact constant-resistance sections. Sizes are
        settled from the largest down, keeping only the choices that no cheaper one beats.
        """
        step = self.step.rows(self.step.telling_rows(self.step.channel, _ROWS))
        uses = {
            size: np.array([sum(self.sizes[i] == size for i in on) for on in self.positions])
            for size in offers
        }
        partial: list[tuple[dict[int, Candidate], Floats]] = [({}, np.zeros(1))]
        for size in sorted(offers, reverse=True):
            grown = []
            for candidate in offers[size]:
                response = Goal.response(candidate.circuit.transfer(self.goal.frequency_hz))
                own = np.outer(uses[size], size * step.channel + step.added(*response))
                grown += [(chosen | {size: candidate}, errors + own) for chosen, errors in partial]
            partial = self._undominated(grown, step)
        return [tuple(chosen[size] for size in self.sizes) for chosen, _ in partial]

    def _undominated(
        self, choices: list[tuple[dict[int, Candidate], Floats]], step: Curve
    ) -> list[tuple[dict[int, Candidate], Floats]]:
        scores = []
        for index, (chosen, errors) in enumerate(choices):
            worst = np.abs(step.shares(errors)).max(axis=-1)
            parts = sum(chosen[size].parts for size in self.sizes if size in chosen)
            scores.append((parts, worst.max(), worst.mean(), index))
        kept, cheaper = [], np.inf
        for _, alike in groupby(sorted(scores), key=lambda score: score[0]):
            better = [score for score in alike if score[1] < cheaper][:_KEPT_A_PART_COUNT]
            kept += [choices[score[-1]] for score in better]
            cheaper = better[0][1] if better else cheaper
        return kept

    def judged(self, families: Sequence[Sequence[Candidate]]) -> list[tuple[Setting, ...]]:
        """Every setting of each family, with the reflections between its members."""
        scattering = cache(lambda member: member.circuit.scattering(self.goal.frequency_hz))

        def setting(members: Sequence[Candidate], on: tuple[int, ...]) -> Setting:
            s = reduce(_in_tandem, (scattering(members[i]) for i in on))
            steps = sum(self.sizes[i] for i in on)
            loss_db, phase_rad = Goal.response(s[:, 1, 0])
            corrected = steps * self.step.channel + self.step.added(loss_db, phase_rad)
            ports = [0, 1] if all(members[i].circuit.symmetrical for i in on) else [0]
            reflected = np.abs(s[self.goal.in_band][:, ports, ports])
            if self.step.is_loss:
                reference_db = reference_loss_db(self.step, steps)
                extra_loss_db = corrected[self.step.measured].max() - reference_db
            else:
                extra_loss_db = loss_db[self.goal.in_band].max()
            return Setting(
                members=on,
                steps=steps,
                error=float(self.step.ripple(corrected)),
                deviation=float(np.abs(self.step.shares(corrected)).max()),
                extra_loss_db=float(extra_loss_db),
                return_loss_db=float(as_return_loss_db(reflected).min()),
            )

        return [tuple(setting(members, on) for on in self.positions) for members in families]


def reference_loss_db(step: Curve, steps: int) -> float:
    """What extra loss is counted from: the line's own worst or, in a simulator, the aim."""
    return steps * float(step.channel[step.measured].max()) if step.level is None else step.level


def _in_tandem(first: Complexes, second: Complexes) -> Complexes:
    """The scattering matrix of two reciprocal two-ports, one after the other."""
    echoes = 1 / (1 - first[:, 1, 1] * second[:, 0, 0])
    s = np.empty_like(first)
    s[:, 0, 0] = first[:, 0, 0] + first[:, 1, 0] ** 2 * second[:, 0, 0] * echoes
    s[:, 1, 1] = second[:, 1, 1] + second[:, 1, 0] ** 2 * first[:, 1, 1] * echoes
    s[:, 0, 1] = s[:, 1, 0] = first[:, 1, 0] * second[:, 1, 0] * echoes
    return s
