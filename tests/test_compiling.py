"""Whatever befalls the cache of machine code, the program compiles again and goes on."""

import errno
from pathlib import Path

import numba
import pytest

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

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
