"""The files of a folder or a zip. They are only ever read: nothing is unpacked to disk, or run."""

import io
import lzma
import os
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, NoReturn

from autosynth.base.errors import InputError

# One maker's whole range of chip parts is some 20,000 files of 75 kB.
MOST_FILES = 50_000
MOST_BYTES = 2_000_000_000
# A bundle of a whole series comes to some tens of megabytes.
MOST_FILE_BYTES = 200_000_000
# Makers zip each series, and then the lot.
_DEEPEST_ZIP = 2
# A zip within a zip is held in memory, so it counts this many times against MOST_BYTES.
_HELD_ZIP_WEIGHT = 4
_READ_FAULTS = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)

TOUCHSTONE = (".s1p", ".s2p", ".ts")
MDIF = (".mdf", ".mdif")
SPICE = (".lib", ".mod", ".cir", ".sub", ".subckt", ".ckt", ".sp", ".spi", ".spice", ".inc")
_MODELS = (*TOUCHSTONE, *MDIF, *SPICE)


@dataclass(frozen=True)
class File:
    """`name` is the path within the folder, and `stamp` changes whenever the content does."""

    name: str
    size: int
    stamp: str
    open: Callable[[], IO[bytes]]

    def read(self) -> bytes:
        if self.size > MOST_FILE_BYTES:
            raise InputError(f"it is over the limit of {MOST_FILE_BYTES / 1e6:g} MB for one file.")
        try:
            with self.open() as stream:
                return stream.read(self.size)
        except _READ_FAULTS as error:
            cause = getattr(error, "strerror", None) or "it is damaged or encrypted"
            raise InputError(f"it cannot be read: {cause}.") from None


@contextmanager
def open_files(path: Path) -> Iterator[list[File]]:
    """Every file at or under `path`, with zips opened, in order of name."""
    if not path.exists():
        raise InputError(f"There is no {path}. Give a folder or a zip of makers' models.")
    with ExitStack() as archives:
        listing = _Listing(path, archives)
        for file in _on_disk(path):
            listing.add(file, depth=0)
        yield sorted(listing.files, key=lambda file: file.name)


class _Listing:
    """Gathers the files, and stops as soon as they are too many or too large."""

    def __init__(self, top: Path, archives: ExitStack) -> None:
        self.top, self.archives = top, archives
        self.files: list[File] = []
        self.count = self.size = 0

    def add(self, file: File, depth: int) -> None:
        name = file.name.lower()
        zipped = name.endswith(".zip")
        self.count += 1
        self.size += file.size * (_HELD_ZIP_WEIGHT if zipped and depth else name.endswith(_MODELS))
        if self.count > MOST_FILES or self.size > MOST_BYTES:
            many = self.count > MOST_FILES
            limit = f"{MOST_FILES:,} files" if many else f"{MOST_BYTES / 1e9:g} GB of models"
            raise InputError(f"{self.top} holds over {limit}. Give only the series that you use.")
        if not zipped:
            self.files.append(file)
            return
        for member in self._members(file, depth):
            self.add(member, depth + 1)

    def _members(self, file: File, depth: int) -> Iterator[File]:
        if depth == _DEEPEST_ZIP:
            self.files.append(_refusal(file.name, "it lies too deep within other zips."))
            return
        try:
            stream = self.archives.enter_context(io.BytesIO(file.read()) if depth else file.open())
            archive = zipfile.ZipFile(stream)
        except (*_READ_FAULTS, ValueError):
            self.files.append(_refusal(file.name, "it cannot be opened as a zip."))
            return
        folder = f"{file.name}/" if depth or self.top.is_dir() else ""
        for member in archive.infolist():
            if not member.is_dir() and all(map(_is_visible, member.filename.split("/"))):
                opener = partial(archive.open, member)
                yield File(folder + member.filename, member.file_size, str(member.CRC), opener)


def _on_disk(top: Path) -> Iterator[File]:
    if not top.is_dir():
        yield _disk_file(top, top.name)
    # Links to folders are not followed: they may run in a circle.
    for folder, inner, names in os.walk(top):
        inner[:] = filter(_is_visible, inner)
        for name in filter(_is_visible, names):
            path = Path(folder, name)
            yield _disk_file(path, path.relative_to(top).as_posix())


def _is_visible(name: str) -> bool:
    return name == "." or not name.startswith((".", "__MACOSX"))


def _disk_file(path: Path, name: str) -> File:
    try:
        status = path.stat()
    except OSError as error:
        return _refusal(name, f"it cannot be read: {error.strerror}.")
    if not stat.S_ISREG(status.st_mode):  # Reading a pipe would never end.
        return _refusal(name, "it is not an ordinary file.")
    stamp = f"{status.st_mtime_ns} {status.st_ctime_ns}"
    return File(name, status.st_size, stamp, lambda: path.open("rb"))


def _refusal(name: str, reason: str) -> File:
    def refuse() -> NoReturn:
        raise InputError(reason)

    return File(name, 0, reason, refuse)
