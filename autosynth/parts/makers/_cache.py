"""Results kept on disk, so that a folder is read only once.

An entry is JSON behind its own checksum, and its name is a hash of all that went into it, this
package's code included. So a stale, cut or altered entry is never used, and a cache that cannot be
written only costs time.
"""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from autosynth.base.checksums import read_checked, write_checked
from autosynth.base.version import __version__

_MOST_ENTRIES = 64


def remember(inputs: object, compute: Callable[[], Any]) -> Any:
    """What `compute` gives, or gave before for these `inputs`. Both must be fit for JSON."""
    key = hashlib.sha256(json.dumps([_code_digest(), inputs]).encode()).hexdigest()
    with suppress(OSError, RuntimeError):
        if content := read_checked(_folder() / key, key.encode()):
            return json.loads(content)
    result = compute()
    with suppress(OSError, RuntimeError):
        _store(key, json.dumps(result).encode())
    return result


def _folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(base, "autosynth", "parts")


@cache
def _code_digest() -> str:
    code = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(__version__.encode() + code).hexdigest()


def _store(key: str, content: bytes) -> None:
    folder = _folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_checked(folder / key, key.encode(), content)
    for old in sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-_MOST_ENTRIES]:
        old.unlink()
