"""How kernels are compiled, and where the result is kept."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime (_nrt), handing an array to a function costs no reference counting.
_njit = partial(cast(Any, numba.njit), _nrt=False, error_model="numpy", no_cfunc_wrapper=True)


def entry(function: F) -> F:
    """Compile a function that Python calls. It frees the interpreter, and is cached on disk."""
    compiled = _njit(nogil=True)(function)
    config = cast(Any, numba.config)
    usual, config.CACHE_DIR = (
        config.CACHE_DIR,
        _cache_folder(Path(inspect.getfile(function)).parent),
    )
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # No folder can be written, so each process compiles for itself.
    finally:
        config.CACHE_DIR = usual
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, _njit(no_cpython_wrapper=True)(function))


def inline(function: F) -> F:
    """Compile a kernel into its callers: a call would copy every array's header."""
    return cast(F, _njit(no_cpython_wrapper=True, forceinline=True)(function))


@cache
def _cache_folder(own: Path) -> str:
    """A folder of the user's, so a read-only install caches too.

    Numba notices a change only in an entry's own file. The name covers all that it may call.
    """
    digest = hashlib.blake2s(digest_size=8)
    for source in sorted({*Path(__file__).parent.rglob("*.py"), *own.glob("*.py")}):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("qollapse", appauthor=False)
    return str(Path(root) / f"kernels-{digest.hexdigest()}")
