"""What some folders hold: one fitted part for each kind and value, and what was left out."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from statistics import median
from typing import Any

import numpy as np

from autosynth.parts._makers import MakerPart, MakerParts
from autosynth.parts.makers._cache import remember
from autosynth.parts.makers._curves import Skipped
from autosynth.parts.makers._fit import Curve, fit_curve
from autosynth.parts.makers._folder import Folder, no_parts
from autosynth.parts.makers._names import stated_size

# An error of 2 % in one part's reflection can move a ripple by about 0.05 dB.
GOOD_FIT = 0.02
# Measured files are all noisy. Among those a part goes if it is much worse than the rest, or this.
_TIMES_MEDIAN, _WORST_FIT = 2.0, 0.15
# Of the parts of one value, this many are fitted in search of a good one.
_MOST_TRIED = 4
# With no band given, each part is fitted up to where it departs this far from its nominal.
_USEFUL_DEPARTURE, _USEFUL_SPAN = 0.5, 30.0

Band = tuple[float, float]


@dataclass(frozen=True)
class Inventory:
    parts: MakerParts
    files: int
    merged: int
    """How many parts gave way to another of the same kind and value, or of the size asked for."""
    skipped: tuple[Skipped, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.skipped:
            return ()
        (name, reason), others = self.skipped[0], len(self.skipped) - 1
        rest = f" So were {others:,} more; autosynth stock lists them." if others else ""
        return (f"Of the makers' models, {name} was skipped: {reason}{rest}",)


@lru_cache(maxsize=8)
def take_inventory(
    folders: tuple[Folder, ...],
    band_hz: Band | None,
    z0: float,
    sizes: tuple[tuple[str, str], ...] = (),
    *,
    only_those: bool = False,
) -> Inventory:
    """The parts in these folders, fitted over the band and about `z0` ohms.

    `sizes` pairs kinds with the size to prefer among equal parts. With `only_those`, parts known to
    be of another size are left out, unless that leaves none of their kind.
    """
    if not folders:
        return Inventory(MakerParts(), 0, 0, ())
    opened = [folder.opened() for folder in folders]
    digests = [folder.digest for folder in opened]

    def fit() -> dict[str, Any]:
        curves = [curve for folder in opened for curve in folder.curves]
        fitted = _fit_all(_of_size(curves, dict(sizes), only_those), band_hz, z0)
        return fitted | {"merged": len(curves) - len(fitted["parts"]) - len(fitted["poor"])}

    fitted = remember([digests, band_hz, z0, sizes, only_those], fit)
    poor = [(name, reason) for name, reason in fitted["poor"]]
    if not fitted["parts"]:
        raise no_parts(", ".join(folder.path for folder in folders), poor)
    return Inventory(
        MakerParts.of(map(MakerPart.from_data, fitted["parts"])),
        sum(folder.files for folder in opened),
        fitted["merged"],
        (*(skipped for folder in opened for skipped in folder.skipped), *poor),
    )


def _of_size(curves: list[Curve], sizes: dict[str, str], only_those: bool) -> list[Curve]:
    def is_wanted(curve: Curve) -> bool:
        return curve.kind not in sizes or stated_size(curve.part_number) in (
            None,
            sizes[curve.kind],
        )

    def rivalry(curve: Curve) -> object:
        return curve.kind if only_those else (curve.kind, curve.value)

    served = {rivalry(curve) for curve in curves if is_wanted(curve)}
    return [curve for curve in curves if is_wanted(curve) or rivalry(curve) not in served]


def _fit_all(curves: list[Curve], band_hz: Band | None, z0: float) -> dict[str, Any]:
    equals: dict[tuple[str, float], list[Curve]] = defaultdict(list)
    for curve in curves:
        equals[curve.kind, curve.value].append(curve)
    parts, poor = _weed([_choose(alike, band_hz, z0) for alike in equals.values()])
    return {"parts": [part.to_data() for part in parts], "poor": poor}


def _choose(curves: list[Curve], band_hz: Band | None, z0: float) -> MakerPart:
    """Of equal parts, the most nearly ideal of those whose data reach furthest and fit well."""
    band = band_hz or _useful_band(curves[0])
    parts = []
    for curve in sorted(curves, key=partial(_shortcomings, band=band, z0=z0))[:_MOST_TRIED]:
        model, error = fit_curve(curve, band, z0)
        model = replace(model, part_number=curve.part_number, file=curve.file)
        low, high = (float(f"{end:.6g}") for end in curve.frequency_hz[[0, -1]])
        parts.append(MakerPart(model, (low, high), error))
        if error < GOOD_FIT / 4:
            break
    return min(parts, key=lambda part: part.error)


def _ideal(curve: Curve) -> Any:
    s = 2j * np.pi * curve.frequency_hz
    return {"R": curve.value, "L": s * curve.value, "C": 1 / (s * curve.value)}[curve.kind]


def _shortcomings(curve: Curve, band: Band, z0: float) -> tuple[float, float]:
    """The octaves at the band's top that have no data, and the departure from an ideal part."""
    missing = max(math.log2(band[1] / curve.frequency_hz[-1]), 0)
    departure = np.abs(z0 / (z0 + curve.impedance) - z0 / (z0 + _ideal(curve)))
    in_band = np.interp(np.linspace(*band, 9), curve.frequency_hz, departure)
    return round(missing, 1), round(float(in_band.mean()), 5)


def _useful_band(curve: Curve) -> Band:
    useful = np.abs(curve.impedance / _ideal(curve) - 1) < _USEFUL_DEPARTURE
    high = float(curve.frequency_hz[useful if useful.any() else slice(None)][-1])
    return high / _USEFUL_SPAN, high


def _weed(parts: list[MakerPart]) -> tuple[list[MakerPart], list[Skipped]]:
    """The parts that their models describe, and the rest."""
    errors = defaultdict(list)
    for part in parts:
        errors[part.model.kind].append(part.error)
    limits = {
        kind: min(max(GOOD_FIT, _TIMES_MEDIAN * median(found)), _WORST_FIT)
        for kind, found in errors.items()
    }
    poor = [
        (
            str(p.model.part_number),
            f"no small passive model fits it in the band ({p.error:.1%} off).",
        )
        for p in parts
        if p.error > limits[p.model.kind]
    ]
    return [part for part in parts if part.error <= limits[part.model.kind]], poor
