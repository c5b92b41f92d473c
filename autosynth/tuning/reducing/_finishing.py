"""From the search's best wirings to tuned circuits. Tuning is slow, so it is spent on few."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from autosynth.base.progress import Progress
from autosynth.board import NoLayoutError
from autosynth.synthesis import Design
from autosynth.tuning._between import is_smooth_between_samples
from autosynth.tuning._tuner import Tuner
from autosynth.tuning.reducing._fitter import Wiring
from autosynth.tuning.reducing._search import WiringSearch
from autosynth.tuning.reducing._wiring import Edge, circuit_of

_FINALISTS = 3
# A wiring is worth tuning if it promises to be this much flatter than what there is.
_CLOSE = 1.03


@dataclass
class Finishing:
    search: WiringSearch
    tuner: Tuner
    _tuned: dict[tuple[Edge, ...], Design | None] = field(default_factory=dict)

    def finish(self, most: int, progress: Progress) -> list[Design]:
        """The best wirings of each count, tuned; up to one count past the first that suffices."""
        built: list[Design] = []
        for parts in range(1, most + 1):
            progress(parts / most, f"tuning circuits of {parts} parts")
            if any(d.parts < parts - 1 and self.tuner.suffices(d) for d in built):
                break
            found: list[Design] = []
            for place, wiring in enumerate(self.search.kept[parts]):
                if self._is_finalist(wiring, place, found, built):
                    found += filter(None, [self._tune(wiring)])
            built += found
        return built

    def _is_finalist(
        self, wiring: Wiring, place: int, found: Sequence[Design], smaller: Sequence[Design]
    ) -> bool:
        """`found` holds what has come of the flatter wirings with as many parts."""
        limited = self.tuner.aim.limits_fit
        if limited and wiring.fit_error <= 1 and not any(map(self.tuner.suffices, smaller)):
            # This may be the first candidate: if none suffices yet, or if it has fewer coils.
            enough = [design for design in found if self.tuner.suffices(design)]
            if enough:
                return all(wiring.coils < design.coils for design in enough)
            return place < 2 * _FINALISTS
        # Stock values, and the rows that the search left out, can change the order of close rivals.
        to_beat = min((d.fit_error for d in found), default=self.search.least(wiring.parts - 1))
        return (
            place < (1 if limited and found else _FINALISTS) and wiring.fit_error * _CLOSE < to_beat
        )

    def _tune(self, wiring: Wiring) -> Design | None:
        key = tuple(wiring.edges)
        if key not in self._tuned:
            self._tuned[key] = None
            design = self._design_of(wiring)
            with suppress(NoLayoutError):
                if (tuned := self.tuner.tune(design)) and self._is_sound(tuned, design):
                    self._tuned[key] = tuned
        return self._tuned[key]

    def _design_of(self, wiring: Wiring) -> Design:
        circuit = circuit_of(wiring.edges, self.tuner.aim.z0, balanced=self.search.fitter.balanced)
        return replace(
            wiring.parent,
            circuit=replace(circuit, forms=wiring.parent.circuit.forms),
            fit_error=wiring.fit_error,
            deviation=wiring.fit_error,
            exact=False,
            shape=circuit.stages[0].kind,
        )

    def _is_sound(self, tuned: Design, design: Design) -> bool:
        """One that lost a whole branch in tuning is a smaller wiring, which is found as that."""
        whole = len(tuned.circuit.stages[0].branches) == len(design.circuit.stages[0].branches)
        return whole and is_smooth_between_samples(tuned.circuit, self.tuner.requirements)
