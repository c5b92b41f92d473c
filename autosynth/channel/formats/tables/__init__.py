"""Tables as instruments export them and people type them, in text, workbooks and raw files."""

from autosynth.channel.formats.tables._spice_raw import read_spice_raw
from autosynth.channel.formats.tables._table import read_table
from autosynth.channel.formats.tables._workbook import read_workbook

__all__ = ["read_spice_raw", "read_table", "read_workbook"]
