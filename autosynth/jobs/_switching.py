"""A family's switch settings: how its members' errors add up, and which members to take.

Every combination of candidates would be too many to judge. So it is a beam search over the sizes,
on errors that are taken to add; only the families that come through get a verdict at every setting,
with the reflections between their members.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.pareto import pareto_front
from autosynth.circuit import cascade, s_parameters
from autosynth.evaluate import Curve, Requirements, Terminations, evaluate_scattering
from autosynth.results import Candidate, Setting

_ROWS = 200
_KEPT_A_PART_COUNT = 2


@dataclass(frozen=True)
class Switching:
    requirements: Requirements
    """Between resistors."""
    terminations: Terminations
    step: Curve
    """What one step asks, on the requirements' frequencies."""
    sizes: tuple[int, ...]
    positions: tuple[tuple[int, ...], ...]
    """The members that each setting switches in."""
    limited: bool
    """Whether the user set a limit, rather than `step` holding a mere scale."""

    def ask(self, steps: int, share: float = 1.0) -> Requirements:
        """The requirements on so many steps, limited to this share of the family's limit."""
        step, whole = self.step, self.requirements
        curve = replace(
            step, channel=steps * step.channel, allowed=share * step.allowed, limited=True
        )
        if not step.is_loss:
            return replace(whole, curves=(*(c for c in whole.curves if not c.fitted), curve))
        # Extra loss is counted from the line's own worst or, in a simulator, from the aim.
        worst_db = float(curve.channel[step.measured].max()) if step.level is None else step.level
        return replace(whole, curves=(replace(curve, ceiling=worst_db + whole.extra_loss_db),))

    def hopeful(self, offers: dict[int, list[Candidate]]) -> list[tuple[Candidate, ...]]:
        """The most accurate families for each count of parts, from the candidates for each size.

        Errors are taken to add, as they do between exact constant-resistance sections. Sizes are
        settled from the largest down, keeping only the choices that no cheaper one beats.
        """
        step = self.step.rows(self.step.critical_samples(self.step.channel, _ROWS))
        uses = {
            size: np.array([sum(self.sizes[i] == size for i in on) for on in self.positions])
            for size in offers
        }
        partial: list[tuple[dict[int, Candidate], Floats]] = [({}, np.zeros(1))]
        for size in sorted(offers, reverse=True):
            grown = []
            for candidate in offers[size]:
                response = self.requirements.response(candidate.circuit)
                own = np.outer(uses[size], size * step.channel + step.added(response))
                grown += [(chosen | {size: candidate}, errors + own) for chosen, errors in partial]
            partial = self._undominated(grown, step)
        return [tuple(chosen[size] for size in self.sizes) for chosen, _ in partial]

    def _undominated(
        self, choices: list[tuple[dict[int, Candidate], Floats]], step: Curve
    ) -> list[tuple[dict[int, Candidate], Floats]]:
        worst = [np.abs(step.shares(errors)).max(axis=-1) for _, errors in choices]

        def score(k: int) -> tuple[float, float]:
            chosen, _ = choices[k]
            return sum(chosen[size].parts for size in self.sizes if size in chosen), worst[k].max()

        by_mean = sorted(range(len(choices)), key=lambda k: worst[k].mean())
        return [choices[k] for k in pareto_front(by_mean, score, each=_KEPT_A_PART_COUNT)]

    def evaluate(self, families: Sequence[Sequence[Candidate]]) -> list[tuple[Setting, ...]]:
        """Every setting of each family, in place and with the reflections between its members."""
        scattering = cache(lambda c: s_parameters(c.circuit, self.requirements.frequency_hz))
        in_place = cache(lambda steps: self.ask(steps).connect(self.terminations))

        def setting(members: Sequence[Candidate], on: tuple[int, ...]) -> Setting:
            steps = sum(self.sizes[i] for i in on)
            verdict = evaluate_scattering(
                reduce(cascade, (scattering(members[i]) for i in on)),
                in_place(steps),
                symmetrical=all(members[i].circuit.symmetrical for i in on),
            )
            error = verdict.ripple_db if self.step.is_loss else verdict.phase_ripple_deg
            assert error is not None
            return Setting(
                members=on,
                steps=steps,
                error=float(error),
                deviation=float(verdict.deviation),
                extra_loss_db=float(verdict.extra_loss_db),
                return_loss_db=float(verdict.return_loss_db),
            )

        return [tuple(setting(members, on) for on in self.positions) for members in families]
