"""Tables as instruments export them and people type them, in text, workbooks and raw files."""

from autosynth.channel._tables._spice_raw import is_spice_raw, read_spice_raw
from autosynth.channel._tables._table import read_table
from autosynth.channel._tables._workbook import is_workbook, read_workbook

__all__ = ["is_spice_raw", "is_workbook", "read_spice_raw", "read_table", "read_workbook"]
