"""Compiling kernels with numba, cached on disk."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching
from numpy.typing import NDArray

from taktline.solver.backends.cache_folder import cache_folder

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, to run beside other threads. Define a kernel after those it calls.

    Kernels check no bounds and hear no signals, so run them in short slices. A constant from a
    file that holds none of a kernel's code is frozen into the cache: clear it after changing one.
    """
    # numba's cache sees edits only to a kernel's own file, so the name hashes its callees' too.
    function.__qualname__ += f"_{_fingerprint(cast(FunctionType, function))}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    if compiled is not function:  # It is, under NUMBA_DISABLE_JIT.
        _keep_on_disk(compiled, inspect.getfile(function))
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, inlined. It must allocate nothing.

    Without reference counts on its arrays, a call costs nanoseconds instead of a microsecond.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(
        Function,
        numba.njit(error_model="numpy", fastmath=True, forceinline=True, **options)(function),
    )


def rare_subroutine(function: Function) -> Function:
    """As `subroutine`, but left out of line, so that it does not slow the loops that skip it."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def ints(values: Any) -> Ints:
    """The array type that kernels take, so that each is compiled once."""
    return np.ascontiguousarray(values, dtype=np.int64)


def _keep_on_disk(compiled: Any, file: str) -> None:
    """With nowhere to write, it is compiled in every process instead."""
    configured = numba.config.CACHE_DIR
    if folder := cache_folder(configured, caching._CacheLocator.get_suitable_cache_subpath(file)):
        # A kernel reads the setting only now, so a host's own functions keep their folder.
        numba.config.CACHE_DIR = str(folder)
        try:
            with suppress(RuntimeError):  # A host has ruled out such folders.
                compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = configured


def _fingerprint(function: FunctionType) -> str:
    files, pending, seen = set(), [function], set()
    while pending:
        each = pending.pop()
        if each not in seen:
            seen.add(each)
            files.add(inspect.getfile(each))
            used = (each.__globals__.get(name) for name in each.__code__.co_names)
            pending += [callee.py_func for callee in used if hasattr(callee, "py_func")]  # type: ignore[union-attr]
    return hashlib.sha256(b"".join(sorted(map(_digest, files)))).hexdigest()[:10]


@cache
def _digest(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()
