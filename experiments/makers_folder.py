"""What a folder of makers' models adds to a design. `benchmark.py --scaling` runs this.

The files are computed, with 401 points each and four tolerances of each value. Each time is that of
a whole process, and is set beside the same design with typical parts.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
from timing import timed_design

SOURCE = "lmr-400:50m"
FLAGS = "--band 200MHz:4GHz --ripple 0.5dB --return-loss 12dB --max-order 2"
TOLERANCES = "BCGJ"


def write_files(folder: Path, count: int) -> None:
    frequency_hz = np.geomspace(50e6, 20e9, 401)
    s, skin = 2j * np.pi * frequency_hz, np.sqrt(1j * frequency_hz / 1e9)
    for size in np.geomspace(1, 99, count // (2 * len(TOLERANCES))):
        impedances = {
            f"{size:.3g}nH": 1 / (1 / (s * size * 1e-9 + size * (0.01 + 0.16 * skin)) + s * 70e-15),
            f"{size / 4:.3g}pF": 4e12 / (s * size) + 0.15 + 0.05 * skin + s * 0.3e-9,
        }
        for value, impedance in impedances.items():
            s21 = 100 / (100 + impedance)
            terms = np.column_stack((1 - s21, s21, s21, 1 - s21)).view(float)
            rows = np.column_stack((frequency_hz, terms))
            for tolerance in TOLERANCES:
                file = folder / f"X{tolerance}_{value}.s2p"
                np.savetxt(file, rows, "%.16g", header="Hz S RI R 50")


def folder_cost(scratch: Path, count: int = 2000) -> Iterator[str]:
    (folder := scratch / "maker").mkdir()
    write_files(folder, count)
    flags = f"{FLAGS} --package 0402"
    timed_design(SOURCE, flags)  # The very first run compiles the kernels.
    typical = timed_design(SOURCE, flags).seconds
    runs = {
        "the first time (aim 10 s)": flags,
        "the next time": flags,
        "in another band": flags.replace("200MHz", "210MHz"),
    }
    for label, given in runs.items():
        with patch.dict(os.environ, XDG_CACHE_HOME=str(scratch / "cache")):
            seconds = timed_design(SOURCE, f"{given} --stock {folder}").seconds
        yield (
            f"A folder of {count:,} files, {label}: {seconds - typical:+.1f} s, "
            f"{seconds / typical:.1f} times the design with typical parts"
        )
