"""What the user says about a file that the file cannot say itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from autosynth.base.errors import InputError

Pairs = str | Sequence[Sequence[int]]
Columns = str | Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read_channel` that the readers of files need."""

    z0: float | None = None
    trace: str | None = None
    pairs: Pairs | None = None
    columns: Columns | None = None
    length_m: float | None = None
    decimal: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.length_m is not None:
            check_length(self.length_m)

    def ignored(self, source: str, *used: str) -> list[str]:
        """A note for each option given that means nothing for this kind of source."""
        if self.length_m is not None and "length_m" not in used:
            raise InputError(f"--length is for a cable model or a loss per length, not {source}.")
        return [
            f"--{key} does not apply to {source} and is not used."
            for key, value in vars(self).items()
            if value is not None and key not in ("z0", *used)
        ]


def check_length(length_m: float) -> None:
    if not 1e-6 <= length_m <= 1e8:
        raise InputError(f"A cable's length must be from 1 µm to 100,000 km, not {length_m:g} m.")
