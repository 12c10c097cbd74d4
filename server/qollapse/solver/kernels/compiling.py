"""How kernels are compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba

from qollapse.solver.caching import Cache

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime (_nrt), handing an array to a function costs no reference counting.
_njit = partial(cast(Any, numba.njit), _nrt=False, error_model="numpy", no_cfunc_wrapper=True)


def entry(function: F) -> F:
    """Compile a function that Python calls. It frees the interpreter, and is cached on disk."""
    compiled = _njit(nogil=True)(function)
    compiled._cache = cast(Any, Cache)(function)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, _njit(no_cpython_wrapper=True)(function))


def inline(function: F) -> F:
    """Compile a kernel into its callers: a call would copy every array's header."""
    return cast(F, _njit(no_cpython_wrapper=True, forceinline=True)(function))
