import io
import os
import subprocess
import sys

import pytest

from autosynth.cli import _terminal

PROGRAM = [sys.executable, "-m", "autosynth"]


def test_an_ascii_terminal_and_standard_input():
    done = subprocess.run(
        [*PROGRAM, "inspect", "-", "--z0", "75"],
        input=b"frequency_hz,loss_db\n1,1\n2,2\n3,3\n",
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"75 ohm" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PROGRAM, "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


class _Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "patience_s", "drawn"),
    [(_Screen, 0, True), (_Screen, 1e9, False), (io.StringIO, 0, False)],
)
def test_a_bar_needs_a_terminal_and_a_long_search(run, monkeypatch, stream, patience_s, drawn):
    screen = stream()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(_terminal, "_PATIENCE_S", patience_s)
    assert run("design lmr-400:10m --max-order 1 --json").document["candidates"]
    assert ("%" in screen.getvalue()) == drawn
