"""Run tasks on a pool of workers, holding only a few in memory at a time."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from autosynth.base.errors import InputError
from autosynth.batch._cluster import Cluster
from autosynth.batch._local import Processes
from autosynth.spec.options import parse_options, table

Key = TypeVar("Key")
Value = TypeVar("Value")

# A worker may die through no fault of its task, but a task that kills each one must stop somewhere.
_ATTEMPTS = 3


class Pool(Protocol):
    def has_room(self, running: int) -> bool:
        """Whether another task should be submitted, with this many unfinished."""

    def submit(self, task: Callable[[], Value]) -> Future[Value]: ...

    def worker_died(self, future: Future[Any]) -> bool:
        """Whether this finished task was lost with its worker. Raises if the pool is lost."""

    def close(self) -> None:
        """Stop at once, dropping whatever is unfinished."""


@contextmanager
def open_pool(jobs: int | None, scheduler: str | None) -> Iterator[Pool]:
    """`jobs` local processes, or the workers of the Dask scheduler at this address."""
    jobs = parse_options([table.JOBS], {"jobs": jobs}).get("jobs")
    pool: Pool = Processes(jobs) if scheduler is None else Cluster(scheduler, jobs)
    try:
        yield pool
    finally:
        pool.close()


def run_tasks(
    pool: Pool, tasks: Iterable[tuple[Key, Callable[[], Value]]]
) -> Iterator[tuple[Key, Value | BaseException]]:
    """Each task's key with its value, or with what it raised, in the order of finishing.

    `tasks` is drawn on only as workers come free.
    """
    waiting = iter(tasks)
    running: dict[Future[Value], tuple[Key, Callable[[], Value], int]] = {}
    finished: list[tuple[Key, Value | BaseException]] = []
    while True:
        # Workers get their next task before the caller deals with their last.
        while pool.has_room(len(running)) and (entry := next(waiting, None)):
            running[pool.submit(entry[1])] = (*entry, 1)
        yield from finished
        if not running:
            return
        finished = []
        # The timeout lets workers that have just joined be given tasks.
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            key, task, attempt = running.pop(future)
            if not pool.worker_died(future):
                finished.append((key, future.exception() or future.result()))
            elif attempt < _ATTEMPTS:
                running[pool.submit(task)] = (key, task, attempt + 1)
            else:
                cause = "Every worker that took it died, perhaps for lack of memory."
                finished.append((key, InputError(f"{cause} Try it alone, or with fewer --jobs.")))
