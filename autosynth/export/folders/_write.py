"""Put a set of files into a folder: all of them or none, and never over anyone else's."""

import hashlib
import json
import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

from autosynth.base.errors import InputError

# For each file we wrote, the digests that mark it as still ours.
_LEDGER = ".autosynth-files.json"
_STAGING = ".autosynth-staging-"
_ABANDONED_S = 3600

Ledger = dict[str, list[str]]


def write_files(
    directory: str | os.PathLike[str], files: Mapping[str, str], *, keep_earlier: bool = False
) -> tuple[Path, ...]:
    """Write `files`, a text for each plain name, into `directory`, and return their paths.

    A failure or an interrupt leaves the folder as it was. A file that this function did not write,
    or that has been edited since, is never replaced or removed. Other files from earlier calls are
    removed, unless `keep_earlier`.
    """
    folder = Path(directory)
    for name in files:
        if not _is_plain(name):
            raise InputError(f"{name!r} cannot be written: give a file name with no folder in it.")
    check_replaceable(folder, files)
    contents = {name: text.encode("utf-8", "backslashreplace") for name, text in files.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _sweep(folder)
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
            _commit(folder, Path(staging), contents, keep_earlier)
    except OSError as error:
        raise _unwritable(folder, error.strerror or str(error)) from error
    return tuple(folder / name for name in files)


def check_replaceable(folder: Path, names: Iterable[str]) -> None:
    """Raise `InputError` unless files of these names may be written there. Changes nothing."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise _unwritable(folder, f"{nearest} is not a folder")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise _unwritable(folder, f"{nearest} is read-only")
        ledger = _read_ledger(folder)
        foreign = [
            name
            for name in names
            if os.path.lexists(folder / name) and not _is_ours(folder / name, ledger)
        ]
    except OSError as error:
        raise _unwritable(folder, error.strerror or str(error)) from error
    if foreign:
        raise InputError(
            f"{folder} already holds {', '.join(sorted(foreign))}, which autosynth did not write "
            "or which has been edited since. Move it away, or choose another folder with --out."
        )


def _commit(folder: Path, staging: Path, contents: dict[str, bytes], keep_earlier: bool) -> None:
    earlier = _read_ledger(folder)
    written = {name: [_digest(data)] for name, data in contents.items()}
    others = {name: digests for name, digests in earlier.items() if name not in written}
    stale = [] if keep_earlier else [name for name in others if _is_ours(folder / name, earlier)]
    # Until the last step the ledger owns both versions, so that even a kill blocks no later run.
    both = others | {name: earlier.get(name, []) + digests for name, digests in written.items()}
    after = (others if keep_earlier else {}) | written

    steps: list[tuple[str, bytes | None]] = [
        (_LEDGER, json.dumps(both).encode()),
        *contents.items(),
        *((name, None) for name in stale),
        (_LEDGER, json.dumps(after, indent=1).encode()),
    ]
    moves = [
        (
            folder / name,
            _stage(staging / f"new-{k}", data),
            _back_up(folder / name, staging / f"{k}"),
        )
        for k, (name, data) in enumerate(steps)
    ]
    begun = 0
    try:
        for path, new, _ in moves:
            begun += 1
            _put(new, path)
    except BaseException:
        for path, _, old in reversed(moves[:begun]):
            _put(old, path)
        raise


def _stage(path: Path, data: bytes | None) -> Path | None:
    if data is None:
        return None
    path.write_bytes(data)
    return path


def _back_up(path: Path, copy: Path) -> Path | None:
    if not path.exists():
        return None
    try:
        copy.hardlink_to(path)
    except OSError:  # Memory sticks and some network drives have no hard links.
        shutil.copy2(path, copy)
    return copy


def _put(source: Path | None, path: Path) -> None:
    if source is None:
        path.unlink(missing_ok=True)
    else:
        source.replace(path)


def _sweep(folder: Path) -> None:
    """Remove what a killed run left behind."""
    for staging in folder.glob(_STAGING + "*"):
        if time.time() - staging.lstat().st_mtime > _ABANDONED_S:
            shutil.rmtree(staging, ignore_errors=True)


def _read_ledger(folder: Path) -> Ledger:
    try:
        entries = json.loads((folder / _LEDGER).read_bytes()).items()
        return {name: list(digests) for name, digests in entries if _is_plain(name)}
    except (FileNotFoundError, ValueError, AttributeError, TypeError):
        return {}  # With no record to go by, nothing is ours.


def _is_ours(path: Path, ledger: Ledger) -> bool:
    if path.name not in ledger or path.is_symlink() or not path.is_file():
        return False
    return _digest(path.read_bytes()) in ledger[path.name]


def _is_plain(name: str) -> bool:
    return name == Path(name).name and name not in ("", "..", _LEDGER)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _unwritable(folder: Path, cause: str) -> InputError:
    return InputError(f"Cannot write to {folder}: {cause}. Choose another folder with --out.")
