import argparse
from typing import TYPE_CHECKING

from autosynth.cli._command import DONE, Command, add_options
from autosynth.cli._terminal import print_columns, print_json
from autosynth.spec.options import network_name, table

if TYPE_CHECKING:
    from autosynth.catalog import Network

_KEY = "In an arm, + is series and | is parallel."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", nargs="?", metavar="NETWORK", help="a name, such as 1b or 8")
    add_options(parser, "output", [table.JSON])


def run(arguments: argparse.Namespace) -> int:
    from autosynth.catalog import NETWORKS

    names = NETWORKS if arguments.network is None else [network_name(arguments.network)]
    networks = [NETWORKS[name] for name in names]
    if arguments.json:
        print_json({"networks": [_document(network) for network in networks]})
        return DONE
    if arguments.network is None:
        rows = [(n.name, str(n.order), _arms(n), n.suits) for n in networks]
        print_columns([("network", "order", "arm z11", "suits"), *rows])
    else:
        _show(networks[0])
    print(f"\n{_KEY}")
    return DONE


def _arms(network: "Network") -> str:
    return ", then ".join(map(str, network.arms))


def _document(network: "Network") -> dict[str, object]:
    return {
        "name": network.name,
        "order": network.order,
        "arms": [str(arm) for arm in network.arms],
        "elements": [element.name for element in network.elements],
        "all_pass": network.all_pass,
        "suits": network.suits,
        "equation": str(network.equation) if network.equation else None,
        "branches": [branch.label for branch in network.branches],
    }


def _show(network: "Network") -> None:
    rows = [("arm z11", _arms(network)), ("order", str(network.order)), ("suits", network.suits)]
    if network.equation:
        first, *rest = str(network.equation).splitlines()
        rows += [("equation", first), *(("", line) for line in rest)]
        rows.append(("branches", ", ".join(branch.label for branch in network.branches)))
    print(f"Network {network.name}")
    print_columns(rows, indent="  ")


COMMAND = Command(
    name="catalog",
    summary="list Zobel's networks, or show one",
    usage="[NETWORK] [--json]",
    description="List the networks of Appendix IV, or show one: its arm, its equation and its use.",
    examples=("autosynth catalog", "autosynth catalog 8"),
    add_arguments=add_arguments,
    run=run,
)
