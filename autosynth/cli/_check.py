import argparse
from functools import partial
from pathlib import Path

import autosynth
from autosynth.base.errors import InputError
from autosynth.cli._command import Command
from autosynth.cli._request import CHANNEL_HELP, OUTPUT_FLAGS, add_flags, deliver, request_from
from autosynth.spec.options import make_spec, offered


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT.json", help="what design saved")
    parser.add_argument("channels", nargs="+", metavar="CHANNEL", help=CHANNEL_HELP)
    add_flags(parser, *offered.CHECK, *OUTPUT_FLAGS)


def run(arguments: argparse.Namespace) -> int:
    from autosynth.results import RESULT_FILE

    request = request_from(arguments)
    saved = Path(arguments.result).resolve()
    if request.out is not None and Path(request.out).resolve() in (
        saved,
        saved.parent if saved.name == RESULT_FILE else None,
    ):
        raise InputError(
            f"{request.out} holds the design being checked, which the check's own files would "
            "replace. Choose another folder with --out."
        )
    result = autosynth.load(arguments.result)
    try:
        make_spec(result.spec)
    except InputError as error:
        # Its message names a flag, which the user would look for on the command line.
        raise InputError(
            f"{arguments.result} holds an option that cannot be used. {error}"
        ) from None
    check = partial(autosynth.check, result, arguments.channels, request.in_file)
    return deliver(request, lambda _: check(**request.options))


COMMAND = Command(
    name="check",
    summary="judge a saved design on another measurement",
    usage="RESULT.json CHANNEL [CHANNEL ...] [options]",
    description=(
        "Judge the circuits of a saved result, unchanged, on another measurement, or on the worst "
        "of several. An option that is not given here stays as it was saved. The exit status "
        "is that of design."
    ),
    examples=(
        "autosynth check cable/result.json second_unit.s2p",
        "autosynth check cable/result.json lmr-400:110m --ripple 0.75dB --json",
    ),
    add_arguments=add_arguments,
    run=run,
)
