import argparse
import math
from dataclasses import replace
from typing import TYPE_CHECKING

from autosynth.base.errors import InputError
from autosynth.base.quantities import DB_PER_NEPER, PART_UNITS, format_quantity
from autosynth.cli._command import DONE, Command, add_options
from autosynth.cli._terminal import print_columns, print_json, print_notes
from autosynth.spec.options import Option, network_name, parse_options, points, table

if TYPE_CHECKING:
    from autosynth.catalog import Solution

_USUAL_Z0 = 50.0
_OPTIONS = (
    replace(table.Z0, help="the constant resistance", default=f"{_USUAL_Z0:g}"),
    Option(
        "loss_db",
        "--loss",
        "FREQ=LOSS",
        points("dB", "40Hz=0.536Np"),
        "the network's loss at a frequency, in dB or Np; repeat it for each point",
        repeats=True,
    ),
    Option(
        "phase_deg",
        "--phase",
        "FREQ=ANGLE",
        points("deg", "50kHz=160deg"),
        "its phase constant B, a lag, in deg or rad, taken modulo 360 degrees",
        repeats=True,
    ),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="NETWORK", help="a name, such as 1b or 8")
    add_options(parser, "the fit", _OPTIONS)
    add_options(parser, "output", [table.JSON])


def run(arguments: argparse.Namespace) -> int:
    from autosynth.catalog import NETWORKS, solve

    network = NETWORKS[network_name(arguments.network)]
    given = parse_options(_OPTIONS, vars(arguments))
    if not given.keys() - {"z0"}:
        raise InputError("solve needs points. Give --loss 40Hz=0.536Np or --phase 50kHz=160deg.")
    z0 = given.get("z0", _USUAL_Z0)
    notes = [] if "z0" in given else [f"{z0:g} Ω is assumed; --z0 sets another."]
    solutions = solve(
        network,
        z0,
        loss_np={f: loss / DB_PER_NEPER for f, loss in given.get("loss_db", {}).items()} or None,
        phase_rad={f: math.radians(b) for f, b in given.get("phase_deg", {}).items()} or None,
    )
    if arguments.json:
        documents = [_document(solution) for solution in solutions]
        print_json({"network": network.name, "z0": z0, "solutions": documents, "notes": notes})
    else:
        arms = ", then ".join(map(str, network.arms))
        print(f"Network {network.name} at {format_quantity(z0, 'ohm')}: z11 = {arms}\n")
        heading = ("branch", *(element.name for element in network.elements), "polarity", "phase")
        print_columns([heading, *map(_row, solutions)])
        print_notes(notes)
    return DONE


def _document(solution: "Solution") -> dict[str, object]:
    return {
        "branch": solution.branch,
        "elements": dict(solution.elements),
        "polarity": solution.polarity,
        "minimum_phase": solution.minimum_phase,
    }


def _row(solution: "Solution") -> tuple[str, ...]:
    values = (
        format_quantity(solution.elements[element.name], PART_UNITS[element.kind])
        if element.name in solution.elements
        else "absent"
        for element in solution.network.elements
    )
    polarity = "normal" if solution.polarity > 0 else "inverted"
    return solution.branch, *values, polarity, "minimum" if solution.minimum_phase else "excess"


COMMAND = Command(
    name="solve",
    summary="fit one network exactly through given points, as the paper does",
    usage="NETWORK --z0 OHMS [--loss FREQ=LOSS ...] [--phase FREQ=ANGLE ...]",
    description=(
        "Fit a network exactly through the given points, by the linear equations of section 2.7, "
        "and print every physical solution. A frequency may be 0 or inf."
    ),
    examples=(
        "autosynth solve 7 --z0 600 --loss 40Hz=0.536Np --loss 200Hz=0.291Np \\",
        "    --loss 800Hz=0.176Np --loss 2kHz=0.100Np",
        "autosynth solve 13 --z0 600 --phase 50kHz=90deg",
    ),
    add_arguments=add_arguments,
    run=run,
)
