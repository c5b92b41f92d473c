"""Draw the README's pictures and print its table: python experiments/readme_pictures.py [DIR]"""

import argparse
import shutil
import tempfile
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

import autosynth

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SAVED = {"schematic.svg": "candidate-01.svg", "board.svg": "candidate-01-board.svg"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=IMAGES)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    result = autosynth.design(
        "lmr-400:100m", band="10MHz:1GHz", ripple_db=0.4, return_loss_db=16, build="0402"
    )
    with tempfile.TemporaryDirectory() as scratch:
        result.save(scratch, report=False)
        for picture, saved in SAVED.items():
            shutil.copyfile(Path(scratch, saved), folder / picture)

    figure = Figure(figsize=(9.6, 3.3), layout="constrained")
    whole, close = figure.subplots(1, 2)
    result.plot_loss(ax=whole)
    result.plot_ripple(ax=close)
    # With a fixed salt and no date, the file changes only when the picture does.
    with mpl.rc_context({"svg.hashsalt": "readme"}):
        figure.savefig(folder / "before-after.svg", metadata={"Date": None})
    print(result)


if __name__ == "__main__":
    main()
