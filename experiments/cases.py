"""The benchmark's cases: those of the folder that AUTOSYNTH_DATA names, or else built-in models."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_KEYWORDS = {
    "--band": "band",
    "--z0": "z0",
    "--flatten": "flatten",
    "--extra-loss": "extra_loss_db",
    "--columns": "columns",
}


@dataclass(frozen=True)
class Case:
    """Figures are by order, in dB for loss and in seconds for delay."""

    name: str
    source: str
    flags: str
    orders: tuple[int, ...]
    best_known: dict[str, list[float]] = field(default_factory=dict)
    """By form. All-pass sections have one response in any form, so theirs is under "lattice"."""
    listed_floor: list[float] | None = None

    @property
    def options(self) -> dict[str, Any]:
        """The flags as keywords of `autosynth.design`."""
        words = self.flags.split()
        return {_KEYWORDS[flag]: value for flag, value in zip(words[::2], words[1::2], strict=True)}

    @property
    def is_delay(self) -> bool:
        return bool(self.options["flatten"] == "delay")


_LOSS_ORDERS, _DELAY_ORDERS = (1, 2, 3, 4, 5, 6), (2, 4, 6, 8)
BUILT_IN = (
    Case("lmr400", "lmr-400:100m", "--band 1e7:1e9 --z0 50 --flatten loss", _LOSS_ORDERS),
    Case(
        "loaded_cable",
        "loaded:length=50mi,r=42/mi,c=62nF/mi,coil=44mH,spacing=6000ft",
        "--band 300:4000 --z0 800 --flatten delay",
        _DELAY_ORDERS,
    ),
    Case("cat5e", "cat5e:100m", "--band 1e6:1e8 --z0 100 --flatten loss", _LOSS_ORDERS),
    Case("submarine", "zobel-submarine", "--band 0:25 --z0 58.12 --flatten loss", _LOSS_ORDERS),
)


def data_folder() -> Path | None:
    folder = os.environ.get("AUTOSYNTH_DATA")
    return Path(folder).resolve() if folder else None


def all_cases() -> tuple[Case, ...]:
    if (folder := data_folder()) is None:
        return BUILT_IN
    listed = json.loads((folder / "bench" / "cases.json").read_text(encoding="utf-8"))
    return tuple(
        Case(
            name,
            str(folder / case["file"]),
            case["options"],
            tuple(case["orders"]),
            case.get("best_known_db") or {"lattice": case["best_known_s"]},
            case.get("floor_db"),
        )
        for name, case in listed.items()
    )
