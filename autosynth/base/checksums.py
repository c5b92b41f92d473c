"""Cache files that are led by a digest, so that a stale, cut or altered one is never used.

The digest covers the content and a `context`: whatever else must be unchanged for it to hold.
"""

import hashlib
import os
from pathlib import Path

_DIGEST_BYTES = hashlib.sha256().digest_size


def read_checked(path: Path, context: bytes) -> bytes | None:
    """What `write_checked` put there in this context; None if anything is amiss."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if digest == hashlib.sha256(context + content).digest() else None


def write_checked(path: Path, context: bytes, content: bytes) -> None:
    """Replace the file in one step, since other runs may be reading it. Raises OSError."""
    draft = path.with_suffix(f".{os.getpid()}")
    try:
        draft.write_bytes(hashlib.sha256(context + content).digest() + content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
