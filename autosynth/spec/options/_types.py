"""The shapes that options take in Python."""

import os
from collections.abc import Iterable, Mapping
from typing import TypeAlias, TypeVar

from autosynth.spec.limit import Limit

T = TypeVar("T")

Count: TypeAlias = int | str
Path: TypeAlias = str | os.PathLike[str]
Several: TypeAlias = T | Iterable[T]
ByKind: TypeAlias = Several[T | str | Mapping[str, T | str]]
"""One value for all parts, text such as "R=E96,L=E12", or a mapping from "R", "L" and "C"."""
Bands: TypeAlias = str | Iterable[float | str | Iterable[float | str]]
"""One band or several, each as (low, high) or as "10MHz:1GHz"."""
Limits: TypeAlias = Several[float | str | Limit | Mapping[str, object]]
"""One limit or a mask, each step as 0.25, "0.25dB@1MHz:5MHz" or a `Limit`."""
Stock: TypeAlias = Several[Path | Mapping[str, Several[float | str]]]
"""Files and folders, or values by kind, as in {"R": [49.9, 75], "L": ["10nH"]}."""
