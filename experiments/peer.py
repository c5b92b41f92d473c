"""What an engineer would write instead of using autosynth: SciPy's differential evolution.

    python experiments/peer.py SAMPLES.csv --flatten loss --extra-loss 3 --max-order 6

SAMPLES.csv has no header. Its columns are hertz, then loss in dB or, for delay, phase in degrees,
in the band alone. The least ripple found at each order is printed as JSON, in dB or seconds.

Loss is fitted with every mix of 1b shelves and Network 8 sections that are lossless at resonance,
and delay with second-order all-pass sections. Each run is vectorised, on all the samples, with
default settings and no polish.
"""

import argparse
import json
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, differential_evolution

Floats = NDArray[np.float64]


def evolved(
    cost: Callable[[Floats], Floats], bounds: list[tuple[float, float]], seed: int
) -> float:
    found = differential_evolution(
        cost,  # type: ignore[arg-type]
        Bounds(*np.transpose(bounds)),
        vectorized=True,
        updating="deferred",
        polish=False,
        seed=seed,
    )
    return float(found.fun)


def tunings(frequency_hz: Floats) -> tuple[float, float]:
    """Log frequency, from a decade under the band to a decade over it."""
    return np.log(frequency_hz[frequency_hz > 0][0] / 10), np.log(frequency_hz[-1] * 10)


def loss_ripple(
    frequency_hz: Floats, loss_db: Floats, extra_db: float, shelves: int, dips: int, seed: int
) -> float:
    """The ripple, plus ten times any excess over the extra-loss limit."""
    x = frequency_hz[:, None] ** 2

    def cost(trials: Floats) -> Floats:
        power = np.ones((x.size, trials.shape[1]))
        for depth_db, corner in trials[: 2 * shelves].reshape(shelves, 2, trials.shape[1]):
            k, middle = 10 ** (depth_db / 20), np.exp(2 * corner)
            power *= (x + middle * k) / (x + middle / k)
        for depth_db, centre, width in trials[2 * shelves :].reshape(dips, 3, trials.shape[1]):
            k = 10 ** (depth_db / 20)
            off, span = (x - np.exp(2 * centre)) ** 2, x * np.exp(2 * (centre + width))
            power *= (span + off * k) / (span + off / k)
        corrected = loss_db[:, None] + 10 * np.log10(power)
        most, least = corrected.max(axis=0), corrected.min(axis=0)
        return np.asarray((most - least) / 2 + 10 * np.maximum(most - loss_db.max() - extra_db, 0))

    depths = (0.0, float(np.ptp(loss_db)) + extra_db)
    shelf, dip = [depths, tunings(frequency_hz)], [depths, tunings(frequency_hz), (-2.5, 2.5)]
    return evolved(cost, shelf * shelves + dip * dips, seed)


def delay_ripple(frequency_hz: Floats, phase_deg: Floats, sections: int, seed: int) -> float:
    f, channel = frequency_hz[:, None], -np.radians(phase_deg)[:, None]

    def cost(trials: Floats) -> Floats:
        lag = channel
        for centre, width in np.exp(trials).reshape(sections, 2, trials.shape[1]):
            lag = lag + 2 * np.arctan2(width * f, centre**2 - f**2)
        return np.asarray(np.ptp(np.gradient(lag, 2 * np.pi * frequency_hz, axis=0), axis=0) / 2)

    # A section helps only if it is tuned in or near the band, and is about as wide.
    low, high = frequency_hz[[0, -1]]
    span = high - low
    centres = np.log(max(low - span / 4, span / 20)), np.log(high + span / 4)
    widths = np.log(span / 20), np.log(span * 3)
    return evolved(cost, [centres, widths] * sections, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("samples")
    parser.add_argument("--flatten", choices=("loss", "delay"), default="loss")
    parser.add_argument("--extra-loss", type=float, default=3.0, metavar="DB")
    parser.add_argument("--max-order", type=int, default=6)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    frequency_hz, values = np.loadtxt(given.samples, delimiter=",", unpack=True)

    def ripple(order: int) -> float:
        if given.flatten == "delay":
            return delay_ripple(frequency_hz, values, order // 2, given.seed)
        return min(
            loss_ripple(frequency_hz, values, given.extra_loss, order - 2 * dips, dips, given.seed)
            for dips in range(order // 2 + 1)
        )

    step = 2 if given.flatten == "delay" else 1
    print(json.dumps({order: ripple(order) for order in range(step, given.max_order + 1, step)}))


if __name__ == "__main__":
    main()
