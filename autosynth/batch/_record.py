"""Each file's folder in a batch, with a record of what its result was made from."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, fields, is_dataclass
from itertools import count
from pathlib import Path

import numpy as np

from autosynth.batch._outcome import Outcome
from autosynth.export import write_files
from autosynth.results import RESULT_FILE, RESULT_PATTERNS
from autosynth.spec.specification import Spec

_RECORD_FILE = "batch.json"
_LONGEST_NAME = 50
_FIRST_FIELDS = {
    "band", "z0", "flatten", "delay", "tilt_db", "target", "ripple_db", "delay_ripple_s",
    "phase_ripple_deg", "extra_loss_db", "return_loss_db", "least_loss_db", "max_order",
    "form", "networks", "exclude", "series", "stock", "two_parts", "part_range", "coil_q",
    "coil_q_hz", "coil_resonance_hz", "capacitor_q", "capacitor_q_hz",
    "lead_inductance_h", "tolerance", "trials", "rank_by", "floor", "effort", "time_s", "study",
    "seed", "starts", "refine", "sampler", "bit_rate",
}  # fmt: skip


@dataclass(frozen=True)
class Origin:
    """Which file a result is for, and a digest of all that decided it."""

    source: str
    fingerprint: str


@dataclass(frozen=True)
class _Record:
    origin: Origin
    outcome: Outcome
    digests: dict[str, str]


def fingerprint(*inputs: object) -> str:
    """A digest that is the same for equal inputs in any process, as a pickle's would not be."""
    return _digest(json.dumps(inputs, default=_plain, sort_keys=True).encode())


def _plain(value: object) -> object:
    if isinstance(value, bytes | np.ndarray):
        return _digest(value if isinstance(value, bytes) else value.tobytes())
    if is_dataclass(value):
        named = {field.name: getattr(value, field.name) for field in fields(value) if field.init}
        return [type(value).__name__, _as_first_recorded(value, named)]
    return getattr(value, "__qualname__", None) or repr(value)


def _as_first_recorded(value: object, named: dict[str, object]) -> dict[str, object]:
    """Leave out later fields where they are not used, so that an older batch is not done again.

    It is done again where its figures did not count the terminations or the circuit's own delay,
    or lacked the eye.
    """
    if not isinstance(value, Spec):
        return named
    used = {k: v for k, v in named.items() if k in _FIRST_FIELDS or v != getattr(Spec(), k)}
    timed = value.flatten in ("delay", "both") or value.delay_ripple_s or value.bit_rate
    return used | {"in_place": True} if value.real_parts or value.tolerance or timed else used


def claim_folder(out: Path, name: str, origin: Origin, claimed: set[str]) -> Path:
    """The file's folder: its stem, or stem-2 and so on where that is another file's."""
    stem = re.sub(r"[^\w.-]+", "_", name)[:_LONGEST_NAME].strip(".-") or "channel"
    folders = (out / (stem if number == 1 else f"{stem}-{number}") for number in count(1))
    folder = next(f for f in folders if f.name.casefold() not in claimed and _is_free(f, origin))
    claimed.add(folder.name.casefold())
    return folder


def _is_free(folder: Path, origin: Origin) -> bool:
    if (record := _read(folder)) is None:
        designed_alone = (folder / RESULT_FILE).exists() and not (folder / _RECORD_FILE).exists()
        return not designed_alone and (folder.is_dir() or not folder.exists())
    return record.origin.source == origin.source or record.origin.fingerprint == origin.fingerprint


def saved_outcome(folder: Path, origin: Origin) -> Outcome | None:
    """The outcome of an earlier run, if it had the same inputs and its files are all whole."""
    record = _read(folder)
    if record is None or record.origin.fingerprint != origin.fingerprint:
        return None
    try:
        whole = all(_digest((folder / n).read_bytes()) == d for n, d in record.digests.items())
    except OSError:
        return None
    return record.outcome if whole else None


def save_outcome(folder: Path, origin: Origin, outcome: Outcome, files: dict[str, str]) -> None:
    digests = {n: _digest(text.encode("utf-8", "backslashreplace")) for n, text in files.items()}
    record = json.dumps(asdict(_Record(origin, outcome, digests)), indent=1)
    # The record goes first, so that even a killed run leaves the folder marked as the batch's.
    write_files(folder, {_RECORD_FILE: record + "\n"} | files, outdates=RESULT_PATTERNS)


def _read(folder: Path) -> _Record | None:
    try:
        data = json.loads((folder / _RECORD_FILE).read_bytes())
        return _Record(Origin(**data["origin"]), Outcome(**data["outcome"]), dict(data["digests"]))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
