"""Redo the designs in Part 4 of Zobel's paper from his inputs, and print his values beside ours.

    python experiments/paper_part4.py

paper_part4.json holds the printed inputs and results. Values are in ohms, henries and farads, and
under the names of the paper's figures. The status is 1 if any is outside its example's tolerance.
"""

import json
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from autosynth import smooth_line
from catalog import (
    NETWORKS,
    ArtificialLine,
    C,
    L,
    OnePort,
    Prototype,
    R,
    Section,
    Solution,
    build,
    coefficients,
    peak_phase_rad,
    solve,
    straighten_phase,
)

Inputs = dict[str, Any]
Values = dict[str, float]

EXAMPLES = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
MILE_M = 1609.344


def by_loss(name: str, given: Inputs) -> Solution:
    points = dict(zip(given["f_Hz"], given["A_Np"], strict=True))
    return solve(NETWORKS[name], given["R_ohm"], loss_np=points)[0]


def by_phase(given: Inputs, phase_rad: list[float]) -> Solution:
    network = NETWORKS[{1: "13", 2: "14", 3: "16"}[len(phase_rad)]]
    points = dict(zip(given["f_Hz"], phase_rad, strict=True))
    return solve(network, given["R_ohm"], phase_rad=points)[0]


def figure(section: Section, **names: str) -> Values:
    """A section's values under a figure's names. Those that are twins here end in a or b."""
    values = {element.name: element.value for element in section.elements}
    return {printed: values.get(ours, 0.0) for printed, ours in names.items()}


def bridged_t(solution: Solution, *, balanced: bool = False, **names: str) -> Values:
    tee = Prototype("lattice", solution.arms[0], solution.z0).to("bridged-T Ia")
    circuit = figure(tee.section(balanced=balanced), **names)
    return {**coefficients(solution), **solution.elements, "c": tee.c, **circuit}


def phase_lattices(solution: Solution) -> Values:
    """Figs. 16, 17 and 22, which give each capacitor, but the total of each pair of coils."""
    values = coefficients(solution)
    for arm in solution.arms:
        names = ["L1", "C2"] if arm.order == 1 else ["L3", "C5", "C4", "L6"]
        series, _, cross, _ = build(arm, solution.z0, "lattice").branches
        for name, element in zip(names, series.arm.elements + cross.arm.elements, strict=True):
            values[name] = element.value * (2 if element.kind == "L" else 1)
    return values


def cable(given: Inputs) -> Values:
    henries, farads = given["L_H_per_mile"], given["C_F_per_mile"]
    line = smooth_line(
        length_m=given["length_mile"] * MILE_M,
        resistance=given["R_ohm_per_mile"] / MILE_M,
        inductance=henries / MILE_M,
        capacitance=farads / MILE_M,
        z0=given["R_ohm"],
        source_ohm=0,
        band=(0.0, 25.0),
    )
    loss_np = line.loss_db * math.log(10) / 20
    return {
        "R": math.sqrt(henries / farads),
        "a_0Hz_Np": loss_np[0],
        "a_25Hz_Np": loss_np[-1],
        "min_phase_two_sections_rad": -2 * peak_phase_rad(10 / 2),
        "min_phase_three_sections_rad": -3 * peak_phase_rad(10 / 3),
    }


def cable_equalizer(given: Inputs) -> Values:
    solution = by_loss("8", given)
    ladder = Prototype("lattice", solution.arms[0], solution.z0).to("ladder Ib")
    # The figure's R2 is R and R24′ in series, so the second is read from z21 before they merge.
    shunt = {element.name: element.value for element in ladder.z21.elements}
    circuit = figure(ladder.section(), R14p="R14", R2="R2", R21="R21", C22="C22", L23="L23")
    return {**coefficients(solution), **solution.elements, **circuit, "R24p": shunt["R24"]}


def program_low(given: Inputs) -> Values:
    names = {"R1": "R1a", "R3": "R11", "C5": "C12", "C7": "C13"}
    values = bridged_t(
        by_loss("7", given), balanced=False, **names, r="R2", r2="R21", l2="L22", l3="L23"
    )
    # Fig. 14 draws the shunt r + (r2 | l2) + l3 as the equivalent (R2 + L6) | (R4 + L8), whose
    # two branches are the partial fractions of its admittance.
    r, r2, l2, l3 = (values[name] for name in ("r", "r2", "l2", "l3"))
    top, bottom = (R("r", r) + (R("r2", r2) | L("l2", l2)) + L("l3", l3)).polynomials()
    impedance, admittance = np.polynomial.Polynomial(top), np.polynomial.Polynomial(bottom)
    for pole, (resistor, coil) in zip(
        map(float, impedance.roots().real), (("R2", "L6"), ("R4", "L8")), strict=True
    ):
        values[coil] = impedance.deriv()(pole) / admittance(pole)
        values[resistor] = -pole * values[coil]
    return values


_RESONANT_SHUNT = {"R2": "R2", "R4": "R21", "L6": "L23", "C8": "C22"}


def program_high(given: Inputs) -> Values:
    names = {"R1": "R1a", "R3": "R11", "L5": "L12", "C7": "C13"}
    return bridged_t(by_loss("8", given), balanced=False, **names, **_RESONANT_SHUNT)


def television_shelf(given: Inputs) -> Values:
    return bridged_t(by_loss("1b", given), balanced=True, R1="R1a", R2="R2", C3="C12a", L4="L22")


def television_high(given: Inputs) -> Values:
    names = {"R1": "R1a", "R3": "R11a", "L5": "L12a", "C7": "C13a"}
    values = bridged_t(by_loss("8", given), balanced=True, **names, **_RESONANT_SHUNT)
    return values | {"L5": 2 * values["L5"]}


def television_phase(given: Inputs) -> Values:
    lags = [
        given["C_rad_per_Hz"] * f - d for f, d in zip(given["f_Hz"], given["D_rad"], strict=True)
    ]
    return phase_lattices(by_phase(given, lags))


def weather_phase(given: Inputs) -> Values:
    departures = dict(zip(given["f_Hz"], given["D_rad"], strict=True))
    values = phase_lattices(straighten_phase(given["R_ohm"], departures))
    return values | {"H2": values["a1"] * given["f_Hz"][1]}


def carrier_section(given: Inputs) -> Prototype:
    """Section 4.5 gives no targets, so its sections start from their printed series elements."""
    bridge: OnePort
    if "R3" in given:
        bridge = R("R11", given["R3"]) + L("L12", given["L5"])
    else:
        bridge = (L("L11", given["L3"]) + C("C12", given["C5"])) | L("L13", given["L7"])
    return Prototype("bridged-T Ia", bridge, given["R_ohm"], c=given["R_ohm"] / given["R1"])


def carrier_step(given: Inputs) -> Values:
    return figure(carrier_section(given).section(), R2="R2", R4="R21", C6="C22")


def carrier_base(given: Inputs) -> Values:
    return figure(carrier_section(given).section(), R2="R2", C4="C21", L6="L22", C8="C23")


def phase_shifter(given: Inputs) -> Values:
    return phase_lattices(by_phase(given, list(map(math.radians, given["B_deg"]))))


def open_wire(given: Inputs, miles: float) -> ArtificialLine:
    r, ell, g, c = (given[f"{name}_per_mile"] for name in ("R_ohm", "L_H", "G_S", "C_F"))
    return ArtificialLine.smooth(r, ell, g, c, miles)


# By the start of an example's name.
DESIGNS: dict[str, Callable[[Inputs], Values]] = {
    "4.2-cable": cable,
    "4.2-equalizer": cable_equalizer,
    "4.3-low": program_low,
    "4.3-high": program_high,
    "4.4-low": television_shelf,
    "4.4-high": television_high,
    "4.4-phase": television_phase,
    "4.4-weather-loss": television_shelf,
    "4.4-weather-phase": weather_phase,
    "4.5-table-III": carrier_step,
    "4.5-fig-21": carrier_base,
    "4.6-table-IV": phase_shifter,
    "4.7": lambda given: open_wire(given, given["length_mile"][0]).constants,
}


def reproduce(name: str) -> Values:
    """Our value for each one that the example prints."""
    design = next(design for start, design in DESIGNS.items() if name.startswith(start))
    values = design(EXAMPLES[name]["inputs"])
    return {key: float(values[key]) for key in EXAMPLES[name]["printed"]}


def complementary_pair() -> None:
    """Section 4.1 prints formulas only: (55) for the capacitor, and a flat loss of ln 3."""
    first = Prototype("lattice", R("R11", 600) | L("L12", 1), 600)
    second = first.complement()
    both = first.transfer([0, 100, 1e4]) * second.transfer([0, 100, 1e4])
    print("4.1, with R = R11 = 600 ohms and L12 = 1 H")
    row("C12", 0.75 / 600**2, second.z11.elements[1].value)
    row("total loss, Np", math.log(3), float(-np.log(abs(both)).max()))


def row(name: str, printed: float, ours: float) -> float:
    difference = printed / ours - 1 if printed != ours else 0.0
    print(f"  {name:<30}{printed:>13.6g}{ours:>13.6g}{difference:>+11.3%}")
    return abs(difference)


def main() -> int:
    print(f"{'':<32}{'paper':>13}{'ours':>13}{'difference':>11}")
    complementary_pair()
    outside = []
    for name, example in EXAMPLES.items():
        print(name)
        worst = max(row(key, example["printed"][key], x) for key, x in reproduce(name).items())
        if worst > example["tolerance"]:
            outside.append(name)
    print(
        f"{len(EXAMPLES) - len(outside)} of {len(EXAMPLES)} examples are within tolerance.",
        *outside,
    )
    return 1 if outside else 0


if __name__ == "__main__":
    sys.exit(main())
