"""Does a batch grow in step with its files, in level memory, and gain from a second core?

    python experiments/batch_scaling.py [--quick] [--out DIR]

Each run is a whole `autosynth batch` process, timed by the clock, so use a quiet machine. The
memory is that of the command and its workers together.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from matplotlib.figure import Figure

import autosynth

_OUTPUT = Path(__file__).parent / "output"
_SAMPLE_S = 0.1


def write_channels(folder: Path, count: int) -> list[Path]:
    """Noisy measurements of cables, of lengths in no order, so that any first few are typical."""
    random = np.random.default_rng(0)
    paths = [folder / f"unit-{number:03}.csv" for number in range(count)]
    for path in paths:
        cable = autosynth.read_channel(f"lmr-400:{random.uniform(30, 120):.1f}m")
        loss_db = cable.loss_db + random.normal(0, 0.01, cable.loss_db.size)
        table = np.column_stack([cable.frequency_hz, loss_db])
        np.savetxt(path, table, "%.10g", ",", header="frequency_hz,loss_db", comments="")
    return paths


def run_batch(files: list[Path], jobs: int, max_order: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as out:
        flags = ["--jobs", jobs, "--max-order", max_order, "--out", out]
        command = [sys.executable, "-m", "autosynth", "batch", *map(str, [*files, *flags])]
        start = time.perf_counter()
        peak_mb = 0.0
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    tree = [process, *process.children(recursive=True)]
                    peak_mb = max(peak_mb, sum(p.memory_info().rss for p in tree) / 1e6)
                time.sleep(_SAMPLE_S)
            if process.returncode:
                raise subprocess.CalledProcessError(process.returncode, command)
        seconds = time.perf_counter() - start
    return {"channels": len(files), "jobs": jobs, "seconds": seconds, "peak_mb": peak_mb}


def plot(runs: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    labels = {"seconds": "time, s", "peak_mb": "peak memory, MB"}
    for axes, (column, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        for jobs, rows in runs.groupby("jobs"):
            axes.plot(rows["channels"], rows[column], "o-", label=f"--jobs {jobs}")
        axes.set(
            xlabel="channels", ylabel=label, xlim=(0, None), ylim=(0, 1.1 * runs[column].max())
        )
        axes.grid(alpha=0.3)
    figure.axes[0].legend()
    figure.savefig(path, dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="2 and 20 channels, at order 1")
    parser.add_argument("--out", type=Path, default=_OUTPUT, help="folder for the plot")
    arguments = parser.parse_args()
    few, max_order = (2, 1) if arguments.quick else (20, 6)
    many = 10 * few

    with tempfile.TemporaryDirectory() as folder:
        files = write_channels(Path(folder), many)
        autosynth.design(files[0], max_order=max_order)  # Compile before anything is timed.
        rows = [run_batch(files[:n], jobs, max_order) for jobs in (1, 2) for n in (few, many)]
    runs = pd.DataFrame(rows)
    print(runs.to_string(index=False, float_format="{:.1f}".format))
    short, long, _, shared = rows
    print(
        f"\n{many} channels over {few}: {long['seconds'] / short['seconds']:.1f} times the time "
        f"(aim 11), {long['peak_mb'] / short['peak_mb']:.2f} times the memory\n"
        f"Two cores over one: {long['seconds'] / shared['seconds']:.2f} times as fast (aim 1.6)"
    )
    arguments.out.mkdir(parents=True, exist_ok=True)
    plot(runs, arguments.out / "batch_scaling.png")


if __name__ == "__main__":
    main()
