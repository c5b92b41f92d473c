"""A file's content to its response: the table of formats, each with its mark and its reader.

Content decides, since names mislead: .dat, .txt and .csv are each used for several formats. The
reader of tables loads where it is used, because its patterns take longer to compile than most
Touchstone files take to read.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from autosynth.base.errors import InputError
from autosynth.channel._channel import Channel, add_notes
from autosynth.channel._limits import check_bytes
from autosynth.channel._options import Options
from autosynth.channel._sweep import Sweep, to_channel
from autosynth.channel.formats._foreign import describe_foreign
from autosynth.channel.formats._multiport import select_path
from autosynth.channel.formats._text import decode
from autosynth.channel.formats.datasets._citi import parse_citi
from autosynth.channel.formats.datasets._csd import parse_csd
from autosynth.channel.formats.datasets._dataset import Dataset
from autosynth.channel.formats.datasets._mdif import parse_mdif
from autosynth.channel.formats.datasets._qucs import parse_qucs
from autosynth.channel.formats.datasets._raw import parse_raw
from autosynth.channel.formats.datasets._response import datasets_sweep
from autosynth.channel.formats.touchstone._file import is_touchstone, read_touchstone


@dataclass(frozen=True)
class _File:
    name: str
    content: bytes
    options: Options

    @cached_property
    def text(self) -> str:
        return decode(self.content)


@dataclass(frozen=True)
class _Format:
    """`uses` lists the options that mean something for it."""

    name: str
    matches: Callable[[_File], object]
    read: Callable[[_File], Sweep]
    uses: tuple[str, ...] = ("trace", "pairs")


def _starts(pattern: str) -> Callable[[_File], object]:
    """Whether the text starts so, after any comments."""
    return lambda file: re.match(
        rf"(?:\s*+(?:!|#(?!H\b)|REM\b).*+)*+\s*+(?:{pattern})", file.text, re.I
    )


def _is_raw(file: _File) -> bool:
    head = file.content[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    return head.startswith((b"title:", b"plotname:")) and b"plotname:" in head


def _is_touchstone(file: _File) -> bool:
    return is_touchstone(file.name, file.text, by_name=file.options.columns is None)


def _touchstone(file: _File) -> Sweep:
    return select_path(read_touchstone(file.name, file.text), file.options)


def _datasets(parse: Callable[[_File], list[Dataset]]) -> Callable[[_File], Sweep]:
    return lambda file: datasets_sweep(parse(file), file.options)


def _workbook(file: _File) -> Sweep:
    from autosynth.channel.formats.tables import read_workbook

    return read_workbook(file.content, file.options)


def _table(file: _File) -> Sweep:
    from autosynth.channel.formats.tables import read_table

    return read_table(file.name, file.text, file.options)


_TABLE_OPTIONS = ("trace", "pairs", "columns", "length_m", "decimal")
# An analyser's CSV has BEGIN too, but then a row of headings, not # or %.
_MDIF = r"(?:VAR\b.*+(?:\s*+(?:!|REM\b).*+)*+\s*+)*+BEGIN[ \t]+\S.*+(?:\s*+!.*+)*+\s*+[#%]"
# The first that matches is used.
_FORMATS = (
    _Format("a workbook", lambda file: file.content[:4] == b"PK\3\4", _workbook,
            (*_TABLE_OPTIONS, "sheet")),
    _Format("a raw file", _is_raw, _datasets(lambda file: parse_raw(file.content))),
    _Format("a CITI file", _starts("CITIFILE"), _datasets(lambda file: parse_citi(file.text))),
    _Format("a Qucs file", _starts("<Qucs Dataset"), _datasets(lambda file: parse_qucs(file.text))),
    _Format("a CSD file", _starts(r"#H\s+\w+ ?= ?'"), _datasets(lambda file: parse_csd(file.text))),
    _Format("an MDIF file", _starts(_MDIF), _datasets(lambda file: parse_mdif(file.text))),
    _Format("a Touchstone file", _is_touchstone, _touchstone),
    _Format("a text file", lambda file: file.text.strip(), _table, _TABLE_OPTIONS),
)  # fmt: skip


def read_file(name: str, content: bytes, options: Options) -> Channel:
    """The response in the file `name`, with a note for each option that does not apply to it."""
    check_bytes(len(content))
    file = _File(name, content, options)
    try:
        found = next((each for each in _FORMATS if each.matches(file)), None)
        if found is None:
            raise InputError("the file is empty. Export it again.")
        ignored = options.ignored(found.name, *found.uses)
        channel = to_channel(found.read(file), name)
    except InputError:
        if foreign := describe_foreign(content):
            raise InputError(foreign) from None
        raise
    return add_notes(channel, *ignored)
