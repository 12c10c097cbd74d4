"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from qollapse.solver.caching import Cache
from qollapse.solver.kernels.pipelines import EntryCompiler, PartCompiler

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime (_nrt), handing an array to a function costs no reference counting.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_declared: list[Any] = []


def share_compiled() -> float:
    """Of the kernels that were imported so far."""
    return sum(bool(each.overloads) for each in _declared) / len(_declared)


def _njit(function: Callable[..., Any], **options: Any) -> Any:
    _declared.append(cast(Any, numba.njit)(**_OPTIONS, **options)(function))
    return _declared[-1]


def entry(function: F) -> F:
    """Compile a function that Python calls. It frees the interpreter, and is cached on disk."""
    compiled = _njit(function, nogil=True, pipeline_class=EntryCompiler)
    compiled._cache = cast(Any, Cache)(function)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, _njit(function, no_cpython_wrapper=True, pipeline_class=PartCompiler))


def inline(function: F) -> F:
    """Compile a kernel into its callers: a call would copy every array's header."""
    return cast(
        F, _njit(function, no_cpython_wrapper=True, pipeline_class=PartCompiler, forceinline=True)
    )
