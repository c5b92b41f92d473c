import argparse
from typing import TYPE_CHECKING

import autosynth
from autosynth._options import table
from autosynth._options.family import STEPS
from autosynth._quantities import format_quantity
from autosynth.cli._command import DONE, UNMET, Command
from autosynth.cli._request import CHANNEL_HELP, add_flags, request_from
from autosynth.cli._terminal import print_columns, progress_bar

if TYPE_CHECKING:
    from autosynth._family import Family


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("channel", nargs="?", metavar="CHANNEL", help=CHANNEL_HELP)
    unused = ("flatten", "delay", "delay_ripple_s", "least_loss_db")
    groups = {
        "the steps": STEPS,
        "the shape": table.AIM,
        "limits on the worst setting": table.LIMITS,
        "constraints on each member": table.CONSTRAINTS,
        "structures": table.STRUCTURES,
        "real parts": table.PARTS,
        "the search": (*table.SEARCH, table.JOBS),
        "reading the channel": table.READING,
        "output": (table.OUT, table.JSON),
    }
    add_flags(
        parser, {t: [o for o in each if o.keyword not in unused] for t, each in groups.items()}
    )


def run(arguments: argparse.Namespace) -> int:
    from autosynth import export

    request = request_from(arguments)
    if request.out is not None:
        export.check_family_writable(request.out)
    steps = {option.keyword: getattr(arguments, option.keyword) for option in STEPS}
    with progress_bar() as progress:
        family = autosynth.family(
            arguments.channel, jobs=request.jobs, progress=progress, **steps, **request.options
        )
    if request.out is not None:
        export.save_family(family, request.out)
    if request.json:
        print(export.family_json(family), end="")
    else:
        _print_family(family)
        if request.out is not None:
            print(f"\nThe files are in {request.out}; start with family.json.")
    return DONE if family.meets_spec else UNMET


def _print_family(family: "Family") -> None:
    from autosynth.export import candidate_text

    def amount(value: float) -> str:
        return f"{value:.3g} dB" if family.unit == "dB" else f"{value:.3g}°"

    rows: list[tuple[str, ...]] = [
        ("member", "size", "structure", "order", "parts", "error alone", "extra loss")
    ]
    for member, steps in zip(family.members, family.sizes, strict=True):
        error = member.ripple_db if member.phase_ripple_deg is None else member.phase_ripple_deg
        figures = (member.rank, amount(steps * family.step), member.structure, member.order)
        loss = f"{max(member.extra_loss_db, 0):.2f} dB"
        rows.append((*map(str, figures), str(member.parts), f"±{amount(error)}", loss))
    print_columns(rows)
    worst, settings = family.worst, family.settings
    print(
        f"\nSizes are at {format_quantity(family.at_hz, 'Hz')}. There are {family.parts} parts."
        f"\nWorst error over {len(settings)} settings: ±{amount(worst.error)}, with "
        f"{' + '.join(str(index + 1) for index in worst.members)} switched in."
        f"\nMost extra loss: {max(0, *(s.extra_loss_db for s in settings)):.2f} dB. "
        f"Least return loss: {min(s.return_loss_db for s in settings):.1f} dB."
    )
    for member in family.members:
        print("\n" + candidate_text(member).replace("Candidate", "Member", 1))
    if family.notes:
        print("", *(f"Note: {note}" for note in family.notes), sep="\n")


COMMAND = Command(
    name="family",
    summary="design a switchable set of loss steps or phase steps",
    usage="[CHANNEL] [options]",
    description=(
        "Design a set of sections to switch in and out: steps that equalize or simulate a "
        "CHANNEL's loss, or steps of linear phase. It is the set of fewest parts whose worst "
        "error, over every setting of the switches, is within the limit. The exit status is that "
        "of design."
    ),
    examples=(
        "autosynth family lmr-400:10m --band 50MHz:1GHz --members 3 --ripple 0.25dB",
        "autosynth family wet.csv --target dry.csv --loss-step 2dB --sizes equal",
        "autosynth family --phase-step 10deg --at 50kHz --band 50kHz:65kHz --members 5 --z0 600",
    ),
    add_arguments=add_arguments,
    run=run,
)
