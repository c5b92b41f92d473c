"""Options, coerced and validated in one place for Python, flags and TOML. Imports no NumPy."""

from autosynth._options._coerce import (
    SpecSource,
    make_spec,
    option_names,
    parse_options,
    split_options,
)

__all__ = ["SpecSource", "make_spec", "option_names", "parse_options", "split_options"]
