"""A result as text, tables, drawings and files. Nothing here computes a figure of its own."""

from autosynth.export._document import RESULT_FILE, load, to_json
from autosynth.export._family import check_family_writable, family_json, save_family
from autosynth.export._folder import check_replaceable, write_files
from autosynth.export._plots import plot
from autosynth.export._report import candidate_html, html_report, result_html
from autosynth.export._save import check_writable, result_files, save
from autosynth.export._spice import spice
from autosynth.export._tables import parts_frame, to_frame
from autosynth.export._text import candidate_text, family_text, to_text
from autosynth.export._touchstone import to_network
from autosynth.export.schematic import schematic

__all__ = [
    "RESULT_FILE",
    "candidate_html",
    "candidate_text",
    "check_family_writable",
    "check_replaceable",
    "check_writable",
    "family_json",
    "family_text",
    "html_report",
    "load",
    "parts_frame",
    "plot",
    "result_files",
    "result_html",
    "save",
    "save_family",
    "schematic",
    "spice",
    "to_frame",
    "to_json",
    "to_network",
    "to_text",
    "write_files",
]
