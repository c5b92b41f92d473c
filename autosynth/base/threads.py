"""Sharing compiled work among threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

# Several pieces a thread even out pieces of unequal length.
_PIECES_A_THREAD = 4


def share_out(work: Callable[[slice], object], count: int, jobs: int) -> None:
    """Do `work` on slices that cover `count` items. No item may depend on another."""
    if jobs == 1 or count < 2:
        work(slice(None))
        return
    size = -(-count // (_PIECES_A_THREAD * jobs))
    with ThreadPoolExecutor(jobs) as threads:
        list(threads.map(work, (slice(k, k + size) for k in range(0, count, size))))
