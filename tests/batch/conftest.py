from concurrent.futures import Future

import pytest

from autosynth.batch import _executor


def write_cable(path, top_db):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = "".join(f"{mhz},{top_db * (mhz / 1000) ** 0.5}\n" for mhz in range(50, 1001, 50))
    path.write_text("frequency_mhz,loss_db\n" + rows)
    return path


@pytest.fixture
def cables(tmp_path):
    return [write_cable(tmp_path / "in" / f"unit{k}.csv", 3 + k) for k in range(3)]


class Inline:
    """A pool that runs each task on the spot, to spare tests the start of a process."""

    def __init__(self):
        self.submitted = 0

    def has_room(self, running):
        return running < 2

    def submit(self, task):
        self.submitted += 1
        future = Future()
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)
        return future

    def worker_died(self, future):
        return False

    def close(self):
        pass


@pytest.fixture
def inline(monkeypatch):
    pool = Inline()
    monkeypatch.setattr(_executor, "Processes", lambda jobs: pool)
    return pool
