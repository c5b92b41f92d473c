"""A folder of makers' models, read but not yet fitted to any band."""

import base64
import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from autosynth.base.arrays import Complexes, Floats
from autosynth.base.errors import InputError
from autosynth.parts.makers._cache import remember
from autosynth.parts.makers._curves import Skipped, read_curves
from autosynth.parts.makers._files import File, open_files
from autosynth.parts.makers._fit import Curve

_LONGEST_NAME = 300


@dataclass(frozen=True)
class Folder:
    """Its contents go with it to a worker, which needs no disk, but not into a saved result."""

    path: str
    digest: str
    """Of the parts in it, so that a changed folder is another."""
    _contents: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Folder":
        """A folder, a zip or a single file."""
        place = Path(path).expanduser()
        with open_files(place) as files:
            stamps = [(file.name, file.size, file.stamp) for file in files]
            contents = remember([str(place.resolve()), stamps], partial(_read_files, files))
        if not contents["curves"]:
            raise no_parts(os.fspath(path), contents["skipped"])
        folder = cls(os.fspath(path), contents["digest"])
        folder._contents.update(contents)
        return folder

    def opened(self) -> "Folder":
        """Itself; or, if it came from a saved result, what is at its path now."""
        return self if self._contents else self.read(self.path)

    @property
    def files(self) -> int:
        return int(self._contents["files"])

    @property
    def curves(self) -> list[Curve]:
        return list(map(_unpack, self._contents["curves"]))

    @property
    def skipped(self) -> list[Skipped]:
        return [(name, reason) for name, reason in self._contents["skipped"]]


def no_parts(where: str, skipped: Sequence[Skipped]) -> InputError:
    cause = "{} was skipped: {}".format(*skipped[0]) if skipped else "It is empty."
    return InputError(
        f"{where} holds no usable part. {cause} Give makers' Touchstone (.s2p), MDIF (.mdf) or "
        "SPICE (.lib) models of resistors, coils or capacitors."
    )


def _read_files(files: Sequence[File]) -> dict[str, Any]:
    curves, skipped = [], []
    for entry in (entry for file in files for entry in read_curves(file)):
        if isinstance(entry, Curve):
            curves.append(_pack(entry))
        else:
            skipped.append(_printable(entry))
    digest = hashlib.sha256(json.dumps(curves).encode()).hexdigest()[:32]
    return {"files": len(files), "curves": curves, "skipped": skipped, "digest": digest}


def _pack(curve: Curve) -> list[Any]:
    names = _printable((curve.part_number, curve.file))
    sweeps = _encode(curve.frequency_hz, curve.impedance), _encode(*curve.noise)
    return [curve.kind, curve.value, *names, *sweeps]


def _unpack(packed: list[Any]) -> Curve:
    kind, value, part_number, file, clear, noise = packed
    return Curve(kind, value, part_number, file, *_decode(clear), _decode(noise))


def _encode(frequency_hz: Floats, impedance: Complexes) -> str:
    numbers = np.array([frequency_hz, impedance.real, impedance.imag], "<f4")
    return base64.b64encode(numbers.tobytes()).decode()


def _decode(numbers: str) -> tuple[Floats, Complexes]:
    hertz, real, imag = np.frombuffer(base64.b64decode(numbers), "<f4").reshape(3, -1).astype(float)
    return hertz, real + 1j * imag


def _printable(texts: Iterable[str]) -> list[str]:
    return ["".join(c if c.isprintable() else "?" for c in text[:_LONGEST_NAME]) for text in texts]
