"""Shorten the first compilation by optimising the kernels once, as a whole.

numba links, optimises and assembles every function together with all that it calls, so a kernel
ten calls deep is done ten times, though only the entry's copy ever runs. Here a kernel only notes
what it calls, and an entry does the work. The methods overridden are numba's own: check them, with
`python -m benchmarks startup`, when numba is upgraded.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Names as mangled. These run seldom; kept apart, they let their callers be small and be inlined.
_APART = (
    "8lateness", "9time_from", "13count_changes", "11recall_near", "16_is_only_retimed",
    "10_price_leg", "10_price_hop", "15_try_other_ends",
)  # fmt: skip
_ALWAYS_INLINED = ("9edit_node", "7placing8_try_leg", "8_try_hop", "9_try_from", "12_is_hopeless")


def _kernels(module: Any, linkage: str) -> list[Any]:
    return [
        function
        for function in module.functions
        if function.name.startswith("_ZN5asaln")
        and function.linkage.name == linkage
        and not function.is_declaration
    ]


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.callees: dict[_KernelLibrary, None] = {}
        self.depth = 0  # of the longest chain of calls from here

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _KernelLibrary):
            self.callees |= {library: None} | library.callees
            self.depth = max(self.depth, library.depth + 1)
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        """Left to the entry that links this kernel in."""

    def _finalize_final_module(self) -> None:
        own = _kernels(self._final_module, "external")
        for function in own:
            function.linkage = "available_externally"  # so it is not assembled
        super()._finalize_final_module()
        for function in own:
            function.linkage = "external"


class _EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        direct = self._linking_libraries
        callees = [callee for library in direct for callee in getattr(library, "callees", ())]
        # LLVM links in only what is asked for by then, so callers go before their callees.
        direct[:] = sorted([*direct, *callees], key=lambda each: -getattr(each, "depth", 0))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in _kernels(self._final_module, "linkonce_odr"):
            function.linkage = "internal"
            if any(name in function.name for name in _APART):
                function.add_function_attribute("noinline")
            elif any(name in function.name for name in _ALWAYS_INLINED):
                function.add_function_attribute("alwaysinline")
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
