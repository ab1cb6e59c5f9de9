"""How Numba compiles the annealing kernels, which allocate nothing and can run in threads."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from solver_sidecar.solving import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Counting references to the arrays would take half the time.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _CacheMissListener(event.Listener):
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].stats.cache_path:
            kernel_cache.raise_if_required()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CacheMissListener())


def compiled(function: Function) -> Function:
    """A function that Python calls. Its machine code is cached on disk."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    except RuntimeError:  # No folder can be written to.
        return cast(Function, numba.njit(nogil=True, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A function that only compiled code calls. It is cached as part of its caller."""
    options: dict[str, Any] = OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def record_dtype(floats: str, integers: str, *, int32: bool = False) -> np.dtype:
    """A structured type, from the names of its fields with spaces between them."""
    fields = [(name, "f8") for name in floats.split()]
    fields += [(name, "i4" if int32 else "i8") for name in integers.split()]
    return np.dtype(fields, align=int32)
