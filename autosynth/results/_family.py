"""What `family` returns."""

import os
from dataclasses import dataclass
from pathlib import Path

from autosynth.results._records import FamilyRecord
from autosynth.results._result import Candidate
from autosynth.results.showing._text import family_text
from autosynth.results.storing._document import family_json
from autosynth.results.storing._save import save_family


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(FamilyRecord):
    """Sections to switch in and out, and how every setting of the switches does."""

    members: tuple[Candidate, ...]

    def to_json(self) -> str:
        """The text of family.json."""
        return family_json(self)

    def save(self, directory: str | os.PathLike[str]) -> tuple[Path, ...]:
        """Write family.json and each member's files; return their paths."""
        return save_family(self, directory)

    def __str__(self) -> str:
        return family_text(self)

    def __repr__(self) -> str:
        figures = f"{self.parts} parts, ±{self.worst.error:.3g} {self.unit}"
        return f"<Family of {len(self.members)}: {figures}>"
