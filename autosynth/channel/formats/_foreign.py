"""Formats that are not read, so that a refusal can name them and say what to export instead."""

import re

_EXPORT = "Export the response as Touchstone or CSV."
_SIMULATE = "Run an AC analysis of it, and give the result."
_TYPE = "Copy the frequencies and losses into a CSV file."
# A simulator's printed table, which starts with Index, may follow a listing of its netlist.
_NETLIST = rb"(?!(?:.*\n)*?Index\s)(?:.*\n)*?(?i:\.(?:subckt|model|ac|tran)[ \t])"
# How a file starts, what it is, and the way out.
_FORMATS = (
    (rb"%PDF-", "a PDF document", _TYPE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II\*\0|MM\0\*", "a picture", _EXPORT),
    (rb"\xd0\xcf\x11\xe0", "an old .xls or encrypted Office file", "Save it as .xlsx or CSV."),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis", "an OpenDocument file", "Save it as .xlsx."),
    (rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a", "a packed file", "Unpack it."),
    (rb"MATLAB \d", "a MATLAB file", _EXPORT),
    (rb"\x89HDF", "an HDF5 file", _EXPORT),
    (rb"\x93NUMPY", "a NumPy file", "Load it, and pass the arrays to read_channel."),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code", _EXPORT),
    (rb"RIFF.{4}WAVE", "a WAV recording", "Export the frequency response as text."),
    (rb"SQLite format", "an SQLite database", _EXPORT),
    (rb"QucsData", "a binary QucsStudio dataset", _EXPORT),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data", "Run git lfs pull."),
    (rb"HEADER\s+\"PSFversion", "a Spectre PSF file", "Export the trace as CSV."),
    (rb"(?:!.*\s+)*+BEGIN_HEADER", "an IC-CAP MDM file", _EXPORT),
    (rb"<Qucs(?:Studio)? Schematic|Version 4\S*\s+SHEET|\(kicad_sch", "a schematic", _SIMULATE),
    (rb"(?i:<!doctype html|<html)", "a web page", "Download the raw file."),
    (rb"<\?xml", "an XML file", _EXPORT),
    (rb"\{\s*\"|\[\s*[\[{]", "a JSON file", _EXPORT),
    (_NETLIST, "a SPICE netlist", _SIMULATE),
)
# Only so many bytes are looked at.
_HEAD = 1 << 16


def describe_foreign(content: bytes) -> str | None:
    """The refusal for a file in one of these formats, or None."""
    head = content[:_HEAD].removeprefix(b"\xef\xbb\xbf").lstrip()
    for start, name, way_out in _FORMATS:
        if re.match(start, head):
            return f"this is {name}, and is not read. {way_out}"
    return None
