"""The flags and steps that the commands which judge equalizers share."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from autosynth._options import Option, option_names, parse_options, read_spec_file, table
from autosynth.cli._command import DONE, UNMET, add_options

if TYPE_CHECKING:
    from autosynth._result import Result

CHANNEL_HELP = "a file, - for standard input, or a built-in model such as lmr-400:100m"
DESIGN_FLAGS = {
    "what to flatten": table.AIM,
    "limits, which rank the candidates": table.LIMITS,
    "constraints, which every candidate obeys": table.CONSTRAINTS,
    "structures": table.STRUCTURES,
    "real parts": table.PARTS,
    "tolerance": table.TOLERANCE,
    "further figures": table.ANALYSIS,
    "the search": (*table.SEARCH, table.JOBS),
    "research: parts of the search swapped or switched off": table.RESEARCH,
    "reading the channel": table.READING,
}
OUTPUT_FLAGS = {"output": (table.OUT, table.NO_REPORT, table.JSON)}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The flags laid over the specification file."""

    options: dict[str, Any]
    """Keywords for the library, as typed."""
    command_line: str
    jobs: int | None = None
    out: str | None = None
    no_report: bool = False
    json: bool = False

    @property
    def reports(self) -> bool:
        return self.out is not None and not self.no_report


def with_floor(options: dict[str, Any], *, report: bool) -> dict[str, Any]:
    """A report shows the floor, unless the options say otherwise."""
    return {"floor": report} | options


def add_flags(parser: argparse.ArgumentParser, groups: Mapping[str, Sequence[Option]]) -> None:
    """Add these groups of flags, and --spec."""
    parser.add_argument("--spec", metavar="FILE.toml", help="options from a file; flags win")
    for title, options in groups.items():
        add_options(parser, title, options)


def request_from(arguments: argparse.Namespace) -> Request:
    """What is asked. Keys of the file that the command has no flag for are left out."""
    flags = vars(arguments)
    in_file = {} if arguments.spec is None else read_spec_file(arguments.spec)
    given = {key: in_file.get(key) if value is None else value for key, value in flags.items()}
    return Request(
        options={key: given[key] for key in option_names() if given.get(key) is not None},
        command_line=arguments.command_line,
        **parse_options(table.RUNNING, given),
    )


def check_folder(request: Request) -> None:
    """Refuse an unusable folder before any long work."""
    if request.out is not None:
        from autosynth.export import check_writable

        check_writable(request.out, report=request.reports)


def deliver(result: "Result", request: Request) -> int:
    """Write the files, print the result, and return the exit status."""
    from autosynth import export

    # The files come first, so that a reader who stops early, such as head, does not lose them.
    if request.out is not None:
        export.save(result, request.out, report=request.reports, command=request.command_line)
    if request.json:
        print(export.to_json(result), end="")
    else:
        print(export.to_text(result))
        if request.out is not None:
            first = "report.html" if request.reports else "result.json"
            print(f"\nThe files are in {request.out}; start with {first}.")
    return DONE if result.best.meets_spec else UNMET
