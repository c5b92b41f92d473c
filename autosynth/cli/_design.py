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
from autosynth.spec.options import offered, table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("channels", nargs="+", metavar="CHANNEL", help=CHANNEL_HELP)
    add_flags(parser, *offered.DESIGN, table.JOBS, *OUTPUT_FLAGS)


def run(arguments: argparse.Namespace) -> int:
    request = request_from(arguments)
    preset = request.preset(report=request.reports)
    design = partial(
        autosynth.design, arguments.channels, preset, jobs=request.jobs, **request.options
    )
    return deliver(request, lambda progress: design(progress=progress))


COMMAND = Command(
    name="design",
    summary="search for equalizers that flatten a channel, and rank them",
    usage="CHANNEL [CHANNEL ...] [options]",
    description=(
        "Search for equalizers that flatten a channel, and rank them. Several CHANNELs are "
        "measurements of one channel, and the worst case is fitted. The exit status is 0 when the "
        "first candidate meets the limits or none were set, 1 when nothing meets them, and 2 for "
        "bad input."
    ),
    examples=(
        "autosynth design lmr-400:100m --band 50MHz:1GHz --ripple 0.25dB",
        "autosynth design cable.s2p --band 10MHz:3GHz --ripple 0.5dB --build 0402 --out cable",
        "autosynth design filter.s2p --band 52MHz:88MHz --delay-ripple 2ns",
        "autosynth design cold.s2p hot.s2p --spec cable.toml --json",
    ),
    add_arguments=add_arguments,
    run=run,
)
