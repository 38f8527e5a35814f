"""How kernels are compiled, and where the result is cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_origin

import numba
from numba.extending import intrinsic

from asaln.kernel.linking import EntryCompiler, KernelCompiler
from asaln.kernel.records import layout

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts a call costs what it does in C.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=KernelCompiler, **_OPTIONS)(
        function
    )
    resolve = compiled.get_call_template

    def resolve_as_annotated(*call: Any) -> Any:
        # Left alone, numba compiles a copy for every literal and integer width that it is given;
        # given a signature up front, it compiles at import even when the cache makes that needless.
        if not compiled.signatures:
            *arguments, result = map(_numba_type, function.__annotations__.values())
            compiled.compile(result(*arguments))
            compiled.disable_compile()
        return resolve(*call)

    compiled.get_call_template = resolve_as_annotated
    return cast(Function, compiled)


@cache
def _numba_type(kind: type | None) -> Any:
    if get_origin(kind) is Sequence:
        return numba.types.Array(_numba_type(get_args(kind)[0]), 1, "C")
    if get_origin(kind) is tuple:
        return numba.types.Tuple([_numba_type(each) for each in get_args(kind)])
    return numba.void if kind is None else numba.from_dtype(layout(kind))


def entry(function: Function) -> Function:
    """Compile a function that Python calls: it frees the GIL and is cached if any folder allows."""
    compiled = numba.njit(nogil=True, pipeline_class=EntryCompiler, **_OPTIONS)(function)
    if folder := cache_folder():
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = before
    return cast(Function, compiled)


def compile_entries(*entries: Any) -> None:
    """Compile entries for their annotations now, or load them, rather than at their first call."""
    for compiled in entries:
        if not compiled.signatures:
            *arguments, _ = compiled.py_func.__annotations__.values()
            signature = tuple(map(_numba_type, arguments))
            try:
                compiled.compile(signature)
            except Exception:  # a cached file that was cut short can raise anything, on every run
                if not _discard_cached(compiled.py_func.__name__):
                    raise
                compiled.compile(signature)


def _discard_cached(entry_name: str) -> bool:
    folder = cache_folder()
    files = list(folder.glob(f"*/entries.{entry_name}-*")) if folder else []
    for file in files:
        file.unlink(missing_ok=True)
    return bool(files)


def is_cached() -> bool:
    folder = cache_folder()
    return folder is not None and any(folder.glob("*/entries.follow*.nbc"))


@cache
def cache_folder() -> Path | None:
    # numba watches only the entry's own file, so the folder is named after all the sources.
    here = Path(__file__).parent
    sources = [
        *sorted(here.glob("*.py")),
        here.parent / "limits.py",
        here.parent / "operators.py",
    ]
    name = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    for root in _cache_roots():
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if hasattr(os, "getuid") and root.stat().st_uid != os.getuid():
                continue  # a cache is code: never load another user's
            (root / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
        except OSError:
            continue
        return root / name
    return None


def _cache_roots() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], "asaln")
    if (home := os.path.expanduser("~")) != "~":
        yield Path(home, ".cache", "asaln")
    yield Path(tempfile.gettempdir(), f"asaln-{os.getuid() if hasattr(os, 'getuid') else 'cache'}")


def _peek(_context: Any, _address: Any, _index: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address, index = arguments
        start = builder.inttoptr(address, context.get_value_type(numba.float64).as_pointer())
        return builder.load(builder.gep(start, [index]))

    return numba.float64(numba.int64, numba.int64), build


# peek(address, index): an element of a float64 array that Python keeps alive.
peek: Callable[[int, int], float] = intrinsic(_peek)
