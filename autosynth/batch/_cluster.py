"""Workers of a Dask cluster."""

import logging
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any, TypeVar

from autosynth.base.errors import InputError

Value = TypeVar("Value")

_CONNECT_S = 10


class Cluster:
    """A client of the scheduler at `address`, with at most `jobs` tasks under way if given."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it with: pip install 'zobel-autosynth[cluster]'"
            ) from None
        try:
            if not address.strip():
                raise ValueError("no address")
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at '{address}' ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        self._address, self._jobs = address, jobs
        self._executor = self._client.get_executor(pure=False)
        if not self._threads():
            logging.getLogger("autosynth").warning(
                "Waiting for a worker. Start one with: dask worker %s", address
            )

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except (OSError, RuntimeError, AttributeError):
            raise self._lost() from None

    def _lost(self) -> InputError:
        return InputError(f"The Dask scheduler at {self._address} is gone. Start it and run again.")

    def has_room(self, running: int) -> bool:
        # A task in reserve for each thread hides the time that tasks and results travel.
        return running < (self._jobs or 2 * max(self._threads(), 1))

    def submit(self, task: Callable[[], Value]) -> Future[Value]:
        if self._client.status != "running":
            raise self._lost()
        future: Future[Value] = self._executor.submit(task)
        return future

    def worker_died(self, future: Future[Any]) -> bool:
        from distributed import KilledWorker

        if future.cancelled() or isinstance(future.exception(), CancelledError):
            raise self._lost()
        return isinstance(future.exception(), KilledWorker)

    def close(self) -> None:
        self._client.close()
