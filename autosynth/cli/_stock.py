import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from autosynth.base.quantities import PART_UNITS, format_quantity, format_span
from autosynth.cli._command import DONE, Command, add_options
from autosynth.cli._terminal import print_columns, print_json, show
from autosynth.spec.options import parse_options, table

if TYPE_CHECKING:
    from autosynth.parts import Inventory, MakerPart

_OPTIONS = (
    replace(table.BAND, help="fit over this band", default="where each part is near its value"),
    replace(table.Z0, help="the impedance about which errors are taken", default="50"),
    table.JSON,
)
_SKIPS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", metavar="DIR", nargs="+", help="a folder, a zip or one file")
    add_options(parser, "options", _OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    from autosynth.parts import Folder, take_inventory

    given = parse_options(_OPTIONS, vars(arguments))
    band_hz = (given["band"][0][0], given["band"][-1][1]) if "band" in given else None
    inventory = take_inventory(
        tuple(map(Folder.read, arguments.paths)), band_hz, given.get("z0", 50.0)
    )
    if arguments.json:
        print_json(_document(inventory))
    else:
        _show_inventory(inventory)
    return DONE


def _document(inventory: "Inventory") -> dict[str, object]:
    return {
        "files": inventory.files,
        "parts": [part.to_data() for part in inventory.parts.parts],
        "merged": inventory.merged,
        "skipped": [{"name": name, "reason": reason} for name, reason in inventory.skipped],
    }


def _show_inventory(inventory: "Inventory") -> None:
    heading = ("kind", "value", "part number", "data", "fit error", "file")
    print_columns([heading, *map(_row, inventory.parts.parts)])
    counts = ", ".join(f"{len(values)} {kind}" for kind, values in inventory.parts.values.items())
    print(
        f"\nFiles: {inventory.files:,}. Values on offer: {counts}. Merged with an equal part: "
        f"{inventory.merged:,}. Skipped: {len(inventory.skipped):,}."
    )
    for name, reason in inventory.skipped[:_SKIPS_SHOWN]:
        show(f"  {name}: {reason}")
    if len(inventory.skipped) > _SKIPS_SHOWN:
        print("  --json lists them all.")


def _row(part: "MakerPart") -> tuple[str, ...]:
    model = part.model
    return (
        model.kind,
        format_quantity(model.value, PART_UNITS[model.kind]),
        str(model.part_number),
        format_span(part.data_hz, "Hz", 3),
        f"{part.error:6.2%}",
        str(model.file),
    )


COMMAND = Command(
    name="stock",
    summary="show the parts in a folder of makers' models",
    usage="DIR [DIR ...] [options]",
    description=(
        "Show the parts that --stock DIR would offer, how well a model fits each, and what is "
        "skipped. The fit error is the worst difference in reflection coefficient."
    ),
    examples=("autosynth stock murata.zip", "autosynth stock coils capacitors --band 200MHz:4GHz"),
    add_arguments=add_arguments,
    run=run,
)
