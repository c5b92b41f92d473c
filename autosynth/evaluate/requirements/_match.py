"""The return loss that is asked for, frequency by frequency."""

from dataclasses import dataclass, replace

from autosynth.base.arrays import Bools, Complexes, Floats, Ints
from autosynth.circuit import worst_return_loss_db
from autosynth.evaluate.requirements._terminations import input_reflection


@dataclass(frozen=True, eq=False, kw_only=True)
class Match:
    """The return loss asked for, with a row for each frequency at which it is judged."""

    taps: Ints
    least_db: Floats
    """0 where any will do."""
    in_band: Bools
    load: Complexes | None
    """The reflection of a load that the user gave. Then only the input counts, with it attached."""
    fitted: bool = False
    """Whether the least reflection is the aim, and `least_db` a limit rather than a constraint."""

    def reflections(self, s: Complexes, symmetrical: bool) -> Complexes:
        """At each port that counts, on the first axis."""
        if self.load is None:
            return s[:: 2 if symmetrical else 3][..., self.taps]
        return input_reflection(s[..., self.taps], self.load)[None]

    def return_losses_db(self, s: Complexes, symmetrical: bool) -> Floats:
        return worst_return_loss_db(self.reflections(s, symmetrical))

    def rows(self, keep: Ints) -> "Match":
        return replace(
            self,
            taps=self.taps[keep],
            least_db=self.least_db[keep],
            in_band=self.in_band[keep],
            load=None if self.load is None else self.load[keep],
        )
