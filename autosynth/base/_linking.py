"""Optimise a kernel once, as a whole.

Numba optimises each function and makes its machine code, and then does both again inside each
caller, and each caller's caller. For calls four deep, that is half of all the time spent compiling.
Here a function that compiled code calls, a part, stays as LLVM's intermediate code. Only the one
that Python calls is optimised, with all its parts linked in: link-time optimisation.
"""

import dis
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from graphlib import TopologicalSorter
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NopythonRewrites

_njit: Any = numba.njit


def as_whole(function: Callable[..., object], **options: object) -> Any:
    """Numba's dispatcher for a function that Python calls. Compiled code gets it as a part."""
    dispatcher = _njit(function, nogil=True, pipeline_class=_WholeCompiler, **options)
    dispatcher.__class__ = _WholeDispatcher
    dispatcher.part = as_part(function, **options)
    return dispatcher


def as_part(function: Callable[..., object], **options: object) -> Any:
    """Numba's dispatcher for a function that compiled code calls. Python gets it uncompiled."""
    dispatcher = _njit(function, no_cpython_wrapper=True, pipeline_class=_PartCompiler, **options)
    dispatcher.__class__ = _PartDispatcher
    return dispatcher


class _WholeDispatcher(CPUDispatcher):  # type: ignore[misc]
    @property
    def _numba_type_(self) -> Any:
        return self.part._numba_type_


class _PartDispatcher(CPUDispatcher):  # type: ignore[misc]
    def __call__(self, *arguments: object) -> Any:
        return self.py_func(*arguments)


class _LoopCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        # The pass left out fuses array expressions, and the kernels are plain loops.
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0] is not NopythonRewrites]
        pipeline.finalize()
        return [pipeline]


class _WholeCompiler(_LoopCompiler):
    def compile_extra(self, function: Any) -> Any:
        with _whole_libraries(self.state.targetctx.codegen()), _collector_paused():
            return super().compile_extra(function)


class _PartCompiler(_LoopCompiler):
    def compile_extra(self, function: Any) -> Any:
        part = self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        part.has_loop = any("BACKWARD" in step.opname for step in dis.get_instructions(function))
        self.state.targetctx = self.state.targetctx.subtarget(get_executable=_no_entry)
        return super().compile_extra(function)


@contextmanager
def _whole_libraries(codegen: Any) -> Iterator[None]:
    """Also for what Numba compiles on the way, such as `np.empty`. It holds a lock meanwhile."""
    usual, codegen._library_class = codegen._library_class, _Whole
    try:
        yield
    finally:
        codegen._library_class = usual


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes millions of objects, which the collector would search again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _no_entry(library: Any, *_: object) -> object:
    """Numba files each function under a built-in of its own, which for a part is never called."""
    library.finalize()
    return object().__sizeof__


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """The passes over the linked module do all that this would."""
        module.data_layout = self._codegen._data_layout


class _Part(_Library):
    has_loop = False

    def add_ir_module(self, module: Any) -> None:
        # Beside a loop a call costs nothing, and each copy inlined would be optimised again.
        for function in module.functions if self.has_loop else ():
            if not (function.linkage or function.is_declaration):
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True


class _Whole(_Library):
    def add_ir_module(self, module: Any) -> None:
        # Unpacking Python's arguments takes much code and little time.
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("optsize")
        super().add_ir_module(module)

    def finalize(self) -> None:
        callees, waiting = {}, list(self._linking_libraries)
        for library in waiting:
            if library not in callees:
                callees[library] = library._linking_libraries if isinstance(library, _Part) else []
                waiting += callees[library]
        # Callers go first, since the linker drops a function that nothing calls yet.
        self._linking_libraries[:] = reversed(list(TopologicalSorter(callees).static_order()))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            # A part that nothing outside can call sheds the arguments that it does not use.
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = llvm.Linkage.internal
        # Numba would run a lighter set of passes first, which gains nothing here.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)
