"""Whatever befalls the cache of machine code, the program compiles again and goes on."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from autosynth.base.compiling import compiled, inner, interpreted_at_first, linked

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

ROOT = Path(__file__).parent.parent
SOURCE = """
from autosynth.base.compiling import compiled

@compiled
def scaled(x):
    return {factor} * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Load a kernel as a new process would. Gives its value at 7, and whether it was cached."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def started(factor=2):
        (tmp_path / "kernel.py").write_text(SOURCE.format(factor=factor))
        namespace = {"__name__": "runpy", "__file__": str(tmp_path / "kernel.py")}
        exec(compile(SOURCE.format(factor=factor), namespace["__file__"], "exec"), namespace)
        return namespace["scaled"](7), bool(namespace["scaled"].stats.cache_hits)

    return started


def cached_files(folder):
    return [path for path in (folder / "cache").rglob("*") if path.is_file()]


def test_code_is_kept_until_its_source_changes(start):
    assert [start(), start(), start(3), start(3)] == [
        (14, False),
        (14, True),
        (21, False),
        (21, True),
    ]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:400] + bytes(200) + content[600:],
    ],
    ids=["emptied", "cut", "zeroed"],
)
def test_a_damaged_file_is_made_afresh(start, tmp_path, spoil):
    start()
    for path in cached_files(tmp_path):
        path.write_bytes(spoil(path.read_bytes()))
    assert [start(), start()] == [(14, False), (14, True)]


@pytest.mark.parametrize("fault", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_cache_that_cannot_be_written_is_done_without(start, tmp_path, monkeypatch, fault):
    def write_some(path, content):
        path.touch()
        raise OSError(fault, "cannot write")

    monkeypatch.setattr(Path, "write_bytes", write_some)
    assert [start(), start()] == [(14, False), (14, False)]
    assert not cached_files(tmp_path)


def test_a_folder_in_a_files_place_is_done_without(start, tmp_path):
    start()
    [path] = cached_files(tmp_path)
    path.unlink()
    path.mkdir()
    assert start() == (14, False)


@inner
def twice(n):
    return 2 * n


@linked
def total(n):
    doubled = np.empty(n)
    for k in range(n):
        doubled[k] = twice(k)
    return doubled.sum()


@compiled
def middle(n):
    return total(n) + twice(n)


@compiled
def outer(n):
    return 10 * middle(n) + total(n)


def test_a_kernel_serves_python_and_other_kernels_alike():
    assert [outer(4), middle(4)] == [10 * (12 + 8) + 12, 12 + 8]
    assert numba.njit(lambda n: np.arange(n).sum())(4) == 6  # A user's own is not disturbed.


def test_a_part_called_from_python_runs_as_python():
    assert twice(10**30) == 2 * 10**30


def test_a_kernel_is_compiled_only_once_it_is_busy():
    kernel = compiled(lambda n: twice(n) + 1)
    patient = interpreted_at_first(kernel, calls=2)
    assert [(patient(n), len(kernel.signatures)) for n in range(3)] == [(1, 0), (3, 0), (5, 1)]


def test_a_plain_design_of_loss_compiles_only_what_it_uses(tmp_path):
    script = """
from numba.core import event
import autosynth
with event.install_recorder("numba:compile") as recorder:
    autosynth.design("lmr-400:30m", max_order=2)
print(*{each.data["dispatcher"].py_func.__name__ for _, each in recorder.buffer})
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    words = [sys.executable, "-c", script]
    names = subprocess.check_output(words, cwd=ROOT, env=environment, text=True).split()
    assert "_add_loss" in names
    assert not {"_add_delay", "_add_phase", "plan_elimination", "substitute_back"} & {*names}
