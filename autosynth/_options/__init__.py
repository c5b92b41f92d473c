"""Options, coerced and validated in one place for Python, flags and TOML. Imports no NumPy."""

from autosynth._options import table
from autosynth._options._coerce import (
    SpecSource,
    make_spec,
    option_names,
    overlaid,
    parse_options,
    split_options,
)
from autosynth._options._file import read_spec_file
from autosynth._options._values import is_list, network_name, points, suggestion
from autosynth._options.table import Option

__all__ = [
    "Option",
    "SpecSource",
    "is_list",
    "make_spec",
    "network_name",
    "option_names",
    "overlaid",
    "parse_options",
    "points",
    "read_spec_file",
    "split_options",
    "suggestion",
    "table",
]
