import argparse
from functools import partial

import autosynth
from autosynth.cli._command import Command
from autosynth.cli._request import (
    CHANNEL_HELP,
    OUTPUT_FLAGS,
    add_flags,
    deliver,
    request_from,
)
from autosynth.spec.options import offered, parse_options, table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("channel", metavar="CHANNEL", help=CHANNEL_HELP)
    parser.add_argument(
        "structures",
        nargs="+",
        metavar="STRUCTURE",
        help="networks of autosynth catalog in tandem, such as 1b+8",
    )
    options = [table.FORMS if option is table.FORM else option for option in offered.DESIGN]
    add_flags(parser, *options, table.JOBS, *OUTPUT_FLAGS)


def run(arguments: argparse.Namespace) -> int:
    request = request_from(arguments)
    preset, options = request.preset(report=request.reports), dict(request.options)
    named = options.pop("form", preset.pop("form", None))
    forms = parse_options([table.FORMS], {"form": named}).get("form")
    compare = partial(autosynth.compare, arguments.channel, arguments.structures, preset, **options)
    return deliver(
        request, lambda progress: compare(forms=forms, jobs=request.jobs, progress=progress)
    )


COMMAND = Command(
    name="compare",
    summary="fit the structures you name, beside the search's own best",
    usage="CHANNEL STRUCTURE [STRUCTURE ...] [options]",
    description=(
        "Fit the structures named, in each form named, and set them beside the best that the "
        "search finds. The options and the exit status are those of design."
    ),
    examples=(
        "autosynth compare lmr-400:100m 1b+8 12 1b+1b+1b --band 50MHz:1GHz",
        "autosynth compare cable.s2p 1b+8 7 --form lattice,bridged-t --out compared",
    ),
    add_arguments=add_arguments,
    run=run,
)
