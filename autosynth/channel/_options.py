"""What the user says about a file that the file cannot say itself."""

from collections.abc import Sequence
from dataclasses import dataclass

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
