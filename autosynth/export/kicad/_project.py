"""The project file, which ties a schematic to the board of the same name."""

import json

from autosynth.export.kicad._sheet import SHEET_UUID


def kicad_project(stem: str) -> str:
    """The text of `stem`.kicad_pro. KiCad's own defaults hold for all that it leaves out."""
    project = {
        "meta": {"filename": f"{stem}.kicad_pro", "version": 3},
        "sheets": [[SHEET_UUID, "Root"]],
        # Symbols and footprints are embedded, so there is no library to compare them with.
        "erc": {
            "meta": {"version": 0},
            "rule_severities": {"lib_symbol_issues": "ignore", "footprint_link_issues": "ignore"},
        },
        "board": {
            "design_settings": {
                "meta": {"version": 2},
                "rule_severities": {"lib_footprint_issues": "ignore"},
            }
        },
    }
    return json.dumps(project, indent=2) + "\n"
