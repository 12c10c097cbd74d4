"""Where compiled kernels are kept: in a bundle's own folder, or else in the user's cache."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, config
from numba.core.runtime.nrt import rtsys
from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parents[1]
_KERNEL_IMPORT = re.compile(rb"^from qollapse\.(\w+\.kernels[\w.]*) import", re.MULTILINE)

BUNDLED = _PACKAGE / "compiled"
"""Only a bundle has this folder. What it holds runs on any processor of its platform."""

if BUNDLED.is_dir():
    _root = BUNDLED
    os.environ.update(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    config.reload_config()
else:
    _root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("qollapse", appauthor=False))


class _Locator(caching.UserProvidedCacheLocator):
    """Numba notices a change only in an entry's own file.

    The folder's name covers all that the entry may call, and not where it lies, so a checkout
    that was moved or copied compiles nothing.
    """

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        self._cache_path = str(_root / f"kernels-{_digest(Path(file)).hex()}")

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        """Numba's own refuses a folder that can't be written."""
        return cls(function, file)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class Cache(caching.FunctionCache):
    """Where nothing can be read or written, each process compiles for itself."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's own first imports all that it can compile, which takes half a second."""
        rtsys.initialize(target_context)
        with suppress(OSError):
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


@cache
def _digest(file: Path) -> bytes:
    """Of a module and the kernels that it imports, by `from qollapse.….kernels.MODULE import`."""
    source = file.read_bytes()
    digest = hashlib.blake2s(source, digest_size=8)
    for module in _KERNEL_IMPORT.findall(source):
        digest.update(_digest(_PACKAGE.joinpath(*module.decode().split(".")).with_suffix(".py")))
    return digest.digest()
