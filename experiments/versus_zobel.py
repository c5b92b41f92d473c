"""Our designs beside Zobel's own, for sections 4.2, 4.4 and 4.6 of the paper.

    python experiments/versus_zobel.py [--quick] [--out DIR]

His are solved afresh from his printed points, so that rounding does not count against them. The
line of 4.4 was only drawn, so a stand-in for it is read from $AUTOSYNTH_DATA. The table and the
plot go to versus_zobel.txt and versus_zobel.png.
"""

import argparse
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from cases import data_folder
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray
from paper_part4 import EXAMPLES, by_loss, by_phase

import autosynth
from autosynth import Candidate, Channel, Circuit
from catalog import Solution, build

Floats = NDArray[np.float64]
Look = dict[str, Any]
HIS: Look = {"color": "#b3541e", "linestyle": "--"}
OURS: Look = {"color": "#1f5f9e"}
ALSO_OURS: Look = {"color": "#3a8f6b"}


def built(*sections: tuple[Solution, str]) -> Circuit:
    """Each solution in its form, in tandem."""
    return Circuit.of(build(arm, s.z0, form) for s, form in sections for arm in s.arms)


def loss_db(circuit: Circuit, frequency_hz: Floats) -> Floats:
    return np.asarray(-20 * np.log10(np.abs(circuit.transfer(frequency_hz))))


def lag_deg(circuit: Circuit, frequency_hz: Floats) -> Floats:
    """The phase constant, followed up from 0 Hz so as to count whole turns."""
    lead_hz = np.linspace(0, frequency_hz[0], 200)[1:]
    transfer = circuit.transfer(np.concatenate([lead_hz, frequency_hz]))
    return np.asarray(-np.degrees(np.unwrap(np.angle(transfer)))[lead_hz.size :])


def about_middle(values: Floats) -> Floats:
    return np.asarray(values - (values.max() + values.min()) / 2)


def row(*cells: object) -> str:
    return f"  {cells[0]!s:<34}" + "".join(f"{cell!s:>15}" for cell in cells[1:])


def flattest(result: autosynth.Result) -> Candidate:
    return min(result.candidates, key=lambda candidate: candidate.deviation)


def loss_cells(line: Channel, circuit: Circuit) -> tuple[object, ...]:
    corrected_db = line.loss_db + loss_db(circuit, line.frequency_hz)
    extra_db = corrected_db.max() - line.loss_db.max()
    return circuit.part_count, f"±{np.ptp(corrected_db) / 2:.2f} dB", f"{extra_db:.2f} dB"


def submarine(ax: Axes, quick: bool) -> Iterator[str]:
    section = by_loss("8", EXAMPLES["4.2-equalizer"]["inputs"])
    his = built((section, "ladder"), (section, "ladder"))
    line = autosynth.read_channel("zobel-submarine")
    extra_db = (line.loss_db + loss_db(his, line.frequency_hz)).max() - line.loss_db.max()
    above_hz = np.linspace(50, 100, 51)
    options = {"form": "ladder", "extra_loss_db": extra_db, "max_order": 2 if quick else 4}
    free = flattest(autosynth.design(line, None, **options))
    designs = {
        "Zobel, 8+8": (his, 4, HIS),
        f"ours, {free.structure}": (free.circuit, free.order, OURS),
    }
    if not quick:
        # He also wanted loss above the band, against interference from other cables.
        stop = f"{loss_db(his, above_hz).min()}dB@50:100"
        held = flattest(autosynth.design(line, None, least_loss_db=stop, **options))
        designs[f"ours, {held.structure}, his loss above"] = (held.circuit, held.order, ALSO_OURS)

    yield "4.2  Submarine cable, 0 to 25 Hz: ladder sections, within his extra loss"
    yield row("", "order", "parts", "ripple", "extra loss", "50 to 100 Hz")
    for name, (circuit, order, look) in designs.items():
        least = f"≥ {loss_db(circuit, above_hz).min():.1f} dB"
        yield row(name, order, *loss_cells(line, circuit), least)
        corrected_db = line.loss_db + loss_db(circuit, line.frequency_hz)
        ax.plot(line.frequency_hz, about_middle(corrected_db), label=name, **look)
    ax.set(title="4.2 Submarine cable", xlabel="Hz", ylabel="Loss error, dB")


def television(axes: Sequence[Axes], folder: Path, quick: bool) -> Iterator[str]:
    given = EXAMPLES["4.4-phase"]["inputs"]
    lags = given["C_rad_per_Hz"] * np.array(given["f_Hz"]) - given["D_rad"]
    his = built(
        (by_loss("1b", EXAMPLES["4.4-low"]["inputs"]), "balanced-bridged-t"),
        (by_loss("8", EXAMPLES["4.4-high"]["inputs"]), "balanced-bridged-t"),
        (by_phase(given, lags.tolist()), "lattice"),
    )
    result = autosynth.design(
        folder / "bench" / "television_standin.csv",
        z0=600,
        extra_loss_db=4,
        flatten="both",
        delay="phase",
        form="lattice",
        ripple_db=1,
        delay_ripple_s=["500us@10Hz:400Hz", "10us@400Hz:20kHz"],
        max_order=3 if quick else 6,
    )
    line, best = result.channel, result.best
    assert line.phase_deg is not None
    frequency_hz = line.frequency_hz
    upper = frequency_hz >= 400

    yield "4.4  Television, on a STAND-IN for his line: ±1 dB, ±500 µs to 400 Hz, ±10 µs to 20 kHz"
    yield row("", "order", "parts", "ripple", "extra loss", "delay, low", "delay, high")
    for name, circuit, order, look in (
        ("Zobel, 1b+8+16", his, 6, HIS),
        (f"ours, {best.structure}", best.circuit, best.order, OURS),
    ):
        delay_us = 1e6 * (lag_deg(circuit, frequency_hz) - line.phase_deg) / (360 * frequency_hz)
        delay_us -= (delay_us[upper].max() + delay_us[upper].min()) / 2
        delays = (f"±{np.abs(delay_us[part]).max():.1f} µs" for part in (~upper, upper))
        yield row(name, order, *loss_cells(line, circuit), *delays)
        corrected_db = line.loss_db + loss_db(circuit, frequency_hz)
        axes[0].semilogx(frequency_hz, about_middle(corrected_db), label=name, **look)
        axes[1].semilogx(frequency_hz, delay_us / np.where(upper, 10, 500), label=name, **look)
    title = "4.4 Television, on a stand-in line"
    axes[0].set(title=title, xlabel="Hz", ylabel="Loss error, dB (limit ±1)", ylim=(-1.05, 1.05))
    axes[1].set(title=title, xlabel="Hz", ylabel="Delay error over its limit", ylim=(-1.05, 1.05))


def transatlantic(ax: Axes, quick: bool) -> Iterator[str]:
    ours = autosynth.family(
        phase_step_deg=10,
        at_hz=50e3,
        members=2 if quick else 5,
        band=(50e3, 65e3),
        z0=600,
        form="lattice",
    )
    frequency_hz = np.linspace(50e3, 65e3, 301)
    errors_deg, parts = [], []

    yield "4.6  Fixed phase sections, 50 to 65 kHz: lattices"
    yield row("", "Zobel's parts", "our parts", "Zobel's error", "our error")
    for member, size in zip(ours.members, ours.sizes, strict=True):
        given = EXAMPLES[f"4.6-table-IV-{10 * size}"]["inputs"]
        his = built((by_phase(given, list(map(math.radians, given["B_deg"]))), "lattice"))
        ideal_deg = 10 * size * frequency_hz / 50e3
        errors_deg.append([lag_deg(c, frequency_hz) - ideal_deg for c in (his, member.circuit)])
        parts.append([his.part_count, member.parts])
        yield row(
            f"{10 * size}°", *parts[-1], *(f"±{e:.5f}°" for e in np.abs(errors_deg[-1]).max(1))
        )
    # At any frequency, the worst setting switches in all the errors of one sign.
    worst_deg = np.maximum(*(np.maximum(sign * np.array(errors_deg), 0).sum(0) for sign in (1, -1)))
    yield row("worst setting", *np.sum(parts, axis=0), *(f"±{e:.5f}°" for e in worst_deg.max(1)))
    for name, curve, look in zip(("Zobel", "ours"), worst_deg, (HIS, OURS), strict=True):
        ax.plot(frequency_hz / 1e3, curve, label=name, **look)
    ax.set(title="4.6 Phase steps", xlabel="kHz", ylabel="Worst error of any setting, degrees")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="low orders and two phase sections")
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("output"))
    given = parser.parse_args()
    folder = data_folder()
    figure = Figure(figsize=(11, 7.5 if folder else 4), layout="constrained")
    axes = list(np.ravel(figure.subplots(2 if folder else 1, 2)))
    tables = [
        submarine(axes[0], given.quick),
        television(axes[2:], folder, given.quick)
        if folder
        else ["4.4  Skipped: AUTOSYNTH_DATA does not name the folder with the stand-in line."],
        transatlantic(axes[1], given.quick),
    ]
    text = "\n\n".join(map("\n".join, tables))
    for ax in axes:
        ax.grid(alpha=0.3)
        ax.legend(frameon=False)
    given.out.mkdir(parents=True, exist_ok=True)
    (given.out / "versus_zobel.txt").write_text(text + "\n", encoding="utf-8")
    figure.savefig(given.out / "versus_zobel.png", dpi=110)
    print(f"{text}\n\nThe table and the plot are in {given.out}.")


if __name__ == "__main__":
    main()
