"""What a folder of makers' models adds to a design: the first time, and after that.

    python experiments/makers_folder.py            2,000 computed files, like a maker's
    python experiments/makers_folder.py DIR        your own folder
    python experiments/makers_folder.py --quick    seconds

The computed files have 401 points each, and four tolerances of each value. Each time is that of a
whole process, and is set beside the same design with typical parts.
"""

import argparse
import os
import tempfile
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


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, metavar="DIR")
    parser.add_argument("--quick", action="store_true", help="80 files")
    given = parser.parse_args()
    print(*folder_cost(given.folder, 80 if given.quick else 2000), sep="\n")


def folder_cost(folder: Path | None = None, count: int = 2000) -> list[str]:
    with tempfile.TemporaryDirectory() as files, tempfile.TemporaryDirectory() as cache:
        if folder is None:
            write_files(folder := Path(files), count)
        timed_design(SOURCE, f"{FLAGS} --package 0402")  # The very first run compiles the kernels.
        typical = timed_design(SOURCE, f"{FLAGS} --package 0402").seconds
        lines = [f"{len(list(folder.rglob('*'))):,} files; with typical parts, {typical:.2f} s"]
        runs = {
            "The first time": FLAGS,
            "The next time": FLAGS,
            "In another band": FLAGS.replace("200MHz", "210MHz"),
        }
        with patch.dict(os.environ, XDG_CACHE_HOME=cache):
            for label, flags in runs.items():
                seconds = timed_design(SOURCE, f"{flags} --stock {folder}").seconds
                lines.append(f"{label}: {seconds - typical:+.2f} s, {seconds / typical:.1f} times")
    return lines


if __name__ == "__main__":
    main()
