"""Shorten the first compilation by optimising the kernels once, as a whole.

numba optimises and assembles every function together with all that it calls, so a kernel ten calls
deep is done ten times, though only the entry's copy ever runs. The methods overridden here are
numba's own: should it rename them, compiling is slower and nothing else changes.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


def _callees(module: Any) -> list[Any]:
    return [
        function
        for function in module.functions
        if function.linkage.name == "linkonce_odr" and function.name.startswith("_ZN5asaln")
    ]


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Left to the entry that links this kernel in."""

    def _finalize_final_module(self) -> None:
        callees = _callees(self._final_module)
        for function in callees:
            function.linkage = "available_externally"  # assembled already
        super()._finalize_final_module()
        for function in callees:
            function.linkage = "linkonce_odr"


class _EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        for function in _callees(self._final_module):
            function.linkage = "internal"  # or the unoptimised copies would be called
        super()._optimize_final_module()


class KernelCompiler(Compiler):  # type: ignore[misc]
    library: type[Any] = _KernelLibrary

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class EntryCompiler(KernelCompiler):
    library = _EntryLibrary
