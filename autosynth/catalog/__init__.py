"""The top-level package `catalog`, under a name that a user's own catalog.py cannot shadow."""

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import TYPE_CHECKING

_OURS = Path(__file__).resolve().parents[2] / "catalog" / "__init__.py"


def _is_shadowed() -> bool:
    try:
        found = find_spec("catalog")
    except ValueError:  # A module of that name is loaded, and came from no file.
        return True
    return found is None or found.origin is None or Path(found.origin).resolve() != _OURS


def _take_its_place() -> None:
    if not _is_shadowed():
        # One copy under both names, so that classes from either are the same classes.
        sys.modules[__name__] = import_module("catalog")
        return
    found = spec_from_file_location(__name__, _OURS)
    assert found is not None
    assert found.loader is not None
    sys.modules[__name__] = module_from_spec(found)
    found.loader.exec_module(sys.modules[__name__])


if TYPE_CHECKING:
    from catalog import *  # noqa: F403
    from catalog import balance as balance
    from catalog import exact_fits as exact_fits
    from catalog import impedance_fits as impedance_fits
    from catalog import opposite as opposite
    from catalog import realize as realize
else:
    _take_its_place()
