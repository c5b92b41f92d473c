"""Real processes and a real Dask cluster on loopback, killed part-way."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from autosynth import InputError, design_many, sweep
from autosynth.batch import _cluster, _executor
from tests.batch.conftest import Inline, write_cable

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def results(out):
    """Every file that a user sees, by path."""
    shown = (p for p in out.glob("**/[!.]*.*") if not p.parent.name.startswith("."))
    return {str(path.relative_to(out)): path.read_bytes() for path in shown}


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """Some files, one of them bad, and the results of an undisturbed batch."""
    folder = tmp_path_factory.mktemp("batch")
    files = [write_cable(folder / f"unit{k}.csv", 3 + k / 2) for k in range(16)]
    files[-1].write_text("")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_executor, "Processes", lambda jobs: Inline())
        design_many(files, folder / "out", max_order=2)
    return files, results(folder / "out")


@pytest.fixture
def start():
    """Start Python with some arguments; whatever is still running is ended after the test."""
    with ExitStack() as stack:

        def start(*arguments, **options):
            command = [sys.executable, *map(str, arguments)]
            process = stack.enter_context(subprocess.Popen(command, **options))
            stack.callback(process.kill)
            return process

        yield start


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_a_batch_stopped_part_way_ends_the_same(batch, tmp_path, start, inline, ending):
    files, expected = batch
    command = ["-m", "autosynth", "batch", *files, "--max-order", 2, "--jobs", 1, "--out", tmp_path]
    process = start(*command, stderr=subprocess.PIPE, start_new_session=True)
    until(lambda: list(tmp_path.glob("*/result.json")))
    children = psutil.Process(process.pid).children(recursive=True)
    if ending == "SIGKILL":
        process.kill()
    else:
        os.killpg(process.pid, signal.SIGINT)  # As Ctrl-C does.
        assert process.communicate()[1] == b"autosynth: interrupted.\n"
        assert process.returncode == 130
    process.wait()
    until(lambda: all(map(_has_ended, children)))
    rows = design_many(files, tmp_path, max_order=2)
    assert 0 < sum(row.reused for row in rows) < len(files) - 1
    assert results(tmp_path) == expected


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_cluster_equals_local_cores_though_a_worker_is_killed(
    batch, tmp_path, start, monkeypatch
):
    files, expected = batch
    info, elsewhere = tmp_path / "scheduler.json", tmp_path / "elsewhere"
    elsewhere.mkdir()
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = start("-m", "dask", "scheduler", *private, "--port", 0, "--scheduler-file", info)
    until(lambda: info.exists() and info.read_text().endswith("}"))
    address = json.loads(info.read_text())["address"]
    worker = ["-m", "dask", "worker", address, *private, "--no-nanny", "--nthreads", 1]
    workers = [start(*worker, "--local-directory", elsewhere, cwd=elsewhere) for _ in range(2)]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def kill_a_worker(done, text):
        if done >= 0.25:
            workers[0].kill()

    design_many(files, tmp_path / "out", max_order=2, scheduler=address, progress=kill_a_worker)
    assert workers[0].wait() == -signal.SIGKILL
    assert results(tmp_path / "out") == expected

    # The workers run in another folder, where this name means nothing.
    monkeypatch.chdir(files[0].parent)
    assert design_many([files[0].name], tmp_path / "one", max_order=1, scheduler=address)[0].parts
    frame = sweep(files[0].name, {"max_order": [1, 2]}, scheduler=address)
    assert frame.status.tolist() == ["ok", "ok"]

    def kill_the_scheduler(done, text):
        scheduler.kill()

    monkeypatch.setattr(_cluster, "_CONNECT_S", 2)
    with pytest.raises(InputError, match="is gone"):
        design_many(files, tmp_path / "lost", scheduler=address, progress=kill_the_scheduler)
    assert "pending" in (tmp_path / "lost/summary.csv").read_text("utf-8")


def test_a_scheduler_that_does_not_answer(cables, tmp_path, monkeypatch):
    monkeypatch.setattr(_cluster, "_CONNECT_S", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            design_many(cables, tmp_path, scheduler=address)
