"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import types

from qollapse.solver.caching import Cache
from qollapse.solver.kernels.pipelines import EntryCompiler, PartCompiler
from qollapse.solver.kernels.references import type_of

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime (_nrt), handing an array to a function costs no reference counting.
# The rewrites serve array expressions, which kernels have none of.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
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
    compiled.typeof_pyval = type_of
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that only other kernels call. LLVM keeps it apart, and small."""
    return cast(F, _part(function, forceinline=False))


def inline(function: F) -> F:
    """Compile a kernel into its callers."""
    return cast(F, _part(function, forceinline=True))


def _part(function: Callable[..., Any], forceinline: bool) -> Any:
    """It takes whole numbers as int64. Numba would compile it anew for each size and constant."""
    part = _njit(
        function, no_cpython_wrapper=True, pipeline_class=PartCompiler, forceinline=forceinline
    )
    template_for = part.get_call_template
    part.get_call_template = lambda kinds, named: template_for(list(map(_widened, kinds)), named)
    return part


def _widened(kind: Any) -> Any:
    kind = cast(Any, types.unliteral)(kind)
    return types.int64 if kind in (*types.signed_domain, types.uint32) else kind
