"""How the hot loops are compiled, and kept so that only the first run pays for it.

Numba's own cache trusts its files: a damaged one raises an error or crashes the process, and so
does a full disk. The cache here checks what it loads, and whatever goes wrong with it only means
compiling again. It stands on Numba's internals, which is why pyproject.toml bounds that version.
"""

import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, repeat
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from autosynth.base import _linking
from autosynth.base.checksums import read_checked, write_checked

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered, but inf and NaN keep their meaning.
_OPTIONS = {
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_DISABLED: bool = numba.config.DISABLE_JIT


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if there is a place to write it."""
    if _DISABLED:
        return function
    dispatcher = _linking.as_whole(function, **_OPTIONS)
    with suppress(RuntimeError, OSError):  # No folder can be written.
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def linked(function: Function) -> Function:
    """For a function that only compiled code calls. It is kept on disk as part of its callers."""
    return function if _DISABLED else cast(Function, _linking.as_part(function, **_OPTIONS))


def inner(function: Function) -> Function:
    """For a function that allocates nothing and that only compiled code calls.

    It needs no reference counts, and compiles much sooner without them.
    """
    if _DISABLED:
        return function
    return cast(Function, _linking.as_part(function, _nrt=False, **_OPTIONS))


def interpreted_at_first(kernel: Function, calls: int) -> Function:
    """`kernel`, run as plain Python for so many calls: a run that makes no more never compiles it.

    It must work in whole numbers, so that both ways give the same result.
    """
    interpreted = getattr(kernel, "py_func", kernel)
    ways: Iterator[Any] = chain(repeat(interpreted, calls), repeat(kernel))
    return cast(Function, lambda *arguments: next(ways)(*arguments))


class _Cache(FunctionCache):  # type: ignore[misc]
    """One file a signature, led by a digest of its code and of the source that it was made from."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        # Numba watches only a function's own file, and would miss a change to what it calls.
        files = sorted(_files(function.__globals__, {__file__, _linking.__file__}))
        self._sources = b"".join(
            [numba.__version__.encode(), *(Path(f).read_bytes() for f in files)]
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        code = read_checked(self._path(sig, target_context.codegen()), self._sources)
        if code is None:
            return None
        # Numba would first import the whole of its compiler's library, and SciPy with it.
        rtsys.initialize(target_context)
        return self._impl.rebuild(target_context, pickle.loads(code))

    def save_overload(self, sig: Any, data: Any) -> None:
        if not self._impl.check_cachable(data):
            return
        code, path = dumps(self._impl.reduce(data)), self._path(sig, data.codegen)
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_checked(path, self._sources, code)

    def _path(self, sig: Any, codegen: Any) -> Path:
        variant = zlib.crc32(repr((sig, codegen.magic_tuple())).encode())
        return Path(self.cache_path, f"{self._impl.filename_base}.{variant:08x}.nbc")


def _files(namespace: dict[str, Any], found: set[str]) -> set[str]:
    """The file of a module, and those of the compiled functions that it imports, and so on."""
    if namespace["__file__"] not in found:
        found.add(namespace["__file__"])
        for value in list(namespace.values()):
            if isinstance(value, Dispatcher):
                _files(value.py_func.__globals__, found)
    return found
