"""How kernels are compiled, and where the result is kept."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime (_nrt), handing an array to a function costs no reference counting.
_njit = partial(cast(Any, numba.njit), _nrt=False, error_model="numpy", no_cfunc_wrapper=True)

_PACKAGE = Path(__file__).parents[2]
_KERNEL_IMPORT = re.compile(rb"^from qollapse\.(\w+\.kernels[\w.]*) import", re.MULTILINE)


class Locator(UserProvidedCacheLocator):
    """A folder of the user's, so a read-only install caches too.

    Numba notices a change only in an entry's own file. The folder's name covers all that the
    entry may call, and not where it lies, so a checkout that was moved or copied compiles nothing.
    """

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("qollapse", appauthor=False)
        self._cache_path = str(Path(root) / f"kernels-{_digest(Path(file)).hex()}")

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "Locator | None":
        locator = cls(function, file)
        try:
            cast(Any, locator).ensure_cache_path()
        except OSError:
            return None
        return locator


def entry(function: F) -> F:
    """Compile a function that Python calls. It frees the interpreter, and is cached on disk."""
    compiled = _njit(nogil=True)(function)
    config = cast(Any, numba.config)
    usual, config.CACHE_LOCATOR_CLASSES = config.CACHE_LOCATOR_CLASSES, f"{__name__}.Locator"
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # No folder can be written, so each process compiles for itself.
    finally:
        config.CACHE_LOCATOR_CLASSES = usual
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, _njit(no_cpython_wrapper=True)(function))


def inline(function: F) -> F:
    """Compile a kernel into its callers: a call would copy every array's header."""
    return cast(F, _njit(no_cpython_wrapper=True, forceinline=True)(function))


@cache
def _digest(file: Path) -> bytes:
    """Of a module and the kernels that it imports, by `from qollapse.….kernels.MODULE import`."""
    source = file.read_bytes()
    digest = hashlib.blake2s(source, digest_size=8)
    for module in _KERNEL_IMPORT.findall(source):
        digest.update(_digest(_PACKAGE.joinpath(*module.decode().split(".")).with_suffix(".py")))
    return digest.digest()
