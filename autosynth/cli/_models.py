import argparse

from autosynth.cli._command import DONE, Command, add_options
from autosynth.cli._terminal import print_columns, print_json
from autosynth.spec.options import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, "output", [table.JSON])


def run(arguments: argparse.Namespace) -> int:
    from autosynth.channel import MODELS

    if arguments.json:
        print_json({"models": dict(MODELS)})
    else:
        print_columns(list(MODELS.items()))
    return DONE


COMMAND = Command(
    name="models",
    summary="list the built-in cables, lines and shapes",
    usage="[--json]",
    description="List the built-in models, each of which can be a CHANNEL or a --target.",
    examples=("autosynth models",),
    add_arguments=add_arguments,
    run=run,
)
