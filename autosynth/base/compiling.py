"""How the hot loops are compiled, and kept so that only the first run pays for it."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered, but inf and NaN keep their meaning.
_OPTIONS = {
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if there is a place to write it."""
    # Numba watches only a function's own file, and would keep stale code after a change to what it
    # calls. The name is part of the cache's key, so a checksum of all those files goes into it.
    files = sorted(_files(function.__globals__, set()))
    function.__qualname__ += f"_{zlib.crc32(b''.join(Path(f).read_bytes() for f in files)):08x}"
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):
        dispatcher._cache = _QuickCache(function)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """For a function that allocates nothing and that only compiled code calls.

    It needs neither a Python wrapper nor reference counts, and compiles much sooner without them.
    """
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, _nrt=False, **_OPTIONS))


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing the compiler's library, and SciPy with it."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(AttributeError, OSError):
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        return super().load_overload(sig, target_context)


def _files(namespace: dict[str, Any], found: set[str]) -> set[str]:
    """The file of a module, and those of the compiled functions that it imports, and so on."""
    if namespace["__file__"] not in found:
        found.add(namespace["__file__"])
        for value in list(namespace.values()):
            if isinstance(value, Dispatcher):
                _files(value.py_func.__globals__, found)
    return found
