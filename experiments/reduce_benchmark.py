"""How flat is --reduce for each count of parts, and what does it cost?

    AUTOSYNTH_DATA=DIR python experiments/reduce_benchmark.py [--seeds N] [--others]

The cases of bench/reduced.json are set against its best known circuits. With --others, the other
loss cases are set against a run with --effort thorough and another seed. Each run is a whole
process, timed against a plain search of the same case.
"""

import argparse
import json
from statistics import geometric_mean

import pandas as pd
from cases import Case, all_cases, data_folder
from timing import Timed, timed_design

PARTS = range(6, 12)
# Added to both sides of each ratio, so that ripples too small to matter do not count.
NEGLIGIBLE_DB = 0.02


def reduce(case: Case, more: str) -> Timed:
    z0 = case.options["z0"]
    flags = f"{case.flags} --source {z0} --form bridged-t --max-order 4 --reduce {more}"
    return timed_design(case.source, flags)


def flattest(run: Timed, parts: int) -> float:
    return float(min(c["ripple_db"] for c in run.output["candidates"] if c["parts"] <= parts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--others", action="store_true")
    given = parser.parse_args()
    if (folder := data_folder()) is None:
        parser.error("AUTOSYNTH_DATA must name the folder that holds bench/reduced.json")
    known = json.loads((folder / "bench" / "reduced.json").read_text(encoding="utf-8"))
    cases = [c for c in all_cases() if not c.is_delay and (c.name in known) != given.others]
    reduce(cases[0], "--max-order 1")  # Any compiling is done before the timing starts.

    rows = []
    for case in cases:
        if given.others:
            longer = reduce(case, "--effort thorough --seed 99")
            best = {parts: flattest(longer, parts) for parts in PARTS}
        else:
            best = {parts: known[case.name][str(parts)]["ripple_db"] for parts in PARTS}
        plain = timed_design(case.source, f"{case.flags} --form bridged-t")
        for seed in range(given.seeds):
            run = reduce(case, f"--seed {seed}")
            ratios = {
                str(n): (flattest(run, n) + NEGLIGIBLE_DB) / (best[n] + NEGLIGIBLE_DB)
                for n in PARTS
            }
            cost = {"time": run.seconds / plain.seconds, "MB": run.peak_mb}
            rows.append({"case": case.name, "seed": seed, **ratios, **cost})
    table = pd.DataFrame(rows).set_index(["case", "seed"])
    every = table[[str(n) for n in PARTS]].to_numpy().ravel()
    print(table.to_string(float_format="{:.2f}".format))
    print(f"Over the best: geometric mean {geometric_mean(every):.3f}, worst {every.max():.2f}")
    times = table["time"]
    print(f"Time over a plain search: mean {times.mean():.1f}, worst {times.max():.1f}")


if __name__ == "__main__":
    main()
