"""Workers on this machine."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from autosynth.base.process import ONE_THREAD, set_up_worker

Value = TypeVar("Value")

_SAFE_PATH = "PYTHONSAFEPATH"


class Processes:
    """One executor a process: a death breaks a whole executor, and should cost one task only."""

    def __init__(self, jobs: int | None) -> None:
        from loky import cpu_count

        self._size: int = jobs or cpu_count()
        self._idle: list[Any] = []
        self._busy: dict[Future[Any], Any] = {}
        self._earlier_threads = set(threading.enumerate())

    def has_room(self, running: int) -> bool:
        return running < self._size

    def submit(self, task: Callable[[], Value]) -> Future[Value]:
        try:
            with _without_current_folder():
                worker = self._idle.pop() if self._idle else _new_worker()
                future: Future[Value] = worker.submit(task)
        except BrokenExecutor:  # It died while idle.
            return self.submit(task)
        self._busy[future] = worker
        return future

    def worker_died(self, future: Future[Any]) -> bool:
        worker = self._busy.pop(future)
        died = isinstance(future.exception(), BrokenExecutor)
        if not died:
            self._idle.append(worker)
        return died

    def close(self) -> None:
        for worker in (*self._idle, *self._busy.values()):
            worker.shutdown(kill_workers=True)
        # loky leaves these to free its semaphores, and warns of a leak if we exit first.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=1)


def _new_worker() -> Any:
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(
        1, initializer=set_up_worker, initargs=(os.getpid(),), env=ONE_THREAD
    )


@contextmanager
def _without_current_folder() -> Iterator[None]:
    """Python processes started meanwhile do not take a signal.py there for the standard one.

    It is set in our own environment, since loky gives its resource trackers no other.
    """
    before = os.environ.get(_SAFE_PATH)
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(_SAFE_PATH, None)
        else:
            os.environ[_SAFE_PATH] = before
