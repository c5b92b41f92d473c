"""Whole processes, timed on one core, so that imports count. Needs Linux or macOS."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from typing import Any

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_RSS_UNIT_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Timed:
    output: Any
    """The JSON that the process printed."""
    seconds: float
    """Processor time, which other work on the machine disturbs less than it does the clock."""
    peak_mb: float


def timed(*words: object) -> Timed:
    """Run Python with these arguments."""
    command = [sys.executable, *map(str, words)]
    with tempfile.TemporaryFile() as printed:
        process = subprocess.Popen(command, stdout=printed, env=os.environ | _ONE_THREAD)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        printed.seek(0)
        seconds = usage.ru_utime + usage.ru_stime
        return Timed(json.load(printed), seconds, usage.ru_maxrss * _RSS_UNIT_BYTES / 1e6)


def timed_design(source: object, flags: str, *, jobs: int = 1) -> Timed:
    return timed("-m", "autosynth", "design", source, *flags.split(), "--jobs", jobs, "--json")
