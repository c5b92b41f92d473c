"""A progress bar, drawn by a thread of its own so that its clock runs through a long step."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_PATIENCE_S, _TICK_S = 1.0, 0.25
_USUAL_SIZE = 80, 24
_LAYOUT = "{percentage:3.0f}% |{bar:12}| {elapsed}  {desc}"
_COMPILING = "Compiling for this machine. It takes a while, and is kept for later runs."


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """A `progress` callback. It shows only on a terminal, and once the work runs long."""
    latest: tuple[float, str] | None = None

    def progress(done: float, text: str) -> None:
        nonlocal latest
        latest = done, text

    if not sys.stderr.isatty():
        yield progress
        return
    from numba.core import event

    finished = threading.Event()

    def draw(compilations: list[object]) -> None:
        finished.wait(_PATIENCE_S)
        # Until there is news, the command may be waiting for standard input to be typed.
        while not (latest or compilations or finished.wait(_TICK_S)):
            pass
        if finished.is_set():
            return
        from tqdm import tqdm

        told = False
        columns, rows = _size()
        with tqdm(total=1.0, leave=False, bar_format=_LAYOUT, ncols=columns - 1, nrows=rows) as bar:
            while not finished.is_set():
                if compilations and not told:
                    bar.write(_COMPILING, file=sys.stderr)
                    told = True
                done, text = latest or (0.0, "")
                bar.n = min(done, 1.0)
                bar.set_description_str(text)
                finished.wait(_TICK_S)

    with event.install_recorder("numba:compile") as recorder:
        drawer = threading.Thread(target=draw, args=(recorder.buffer,), daemon=True)
        drawer.start()
        try:
            yield progress
        finally:
            finished.set()
            drawer.join()


def _size() -> tuple[int, int]:
    """A container's terminal may claim to have no rows, and tqdm would then draw nothing."""
    with suppress(OSError):
        if all(size := os.get_terminal_size(sys.stderr.fileno())):
            return size.columns, size.lines
    return _USUAL_SIZE
