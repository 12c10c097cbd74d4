"""Where compiled kernels are kept: in a bundle's own folder, or else in the user's cache."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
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

_roots = [Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("qollapse", appauthor=False))]
if BUNDLED.is_dir():
    _roots.insert(0, BUNDLED)
    os.environ.update(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    config.reload_config()


class _Locator(caching.UserProvidedCacheLocator):
    """Numba notices a change only in an entry's own file.

    The folder's name covers all that the entry may call, and not where it lies, so a checkout
    that was moved or copied compiles nothing.
    """

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        self._cache_path = str(_roots[0] / f"kernels-{_digest(Path(file)).hex()}")

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        """Numba's own refuses a folder that can't be written."""
        return cls(function, file)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Folder(caching.IndexDataCacheFile):
    """A file that is empty, cut or unreadable counts as missing, and is written again."""

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        with suppress(Exception):
            return super()._load_data(name)


class Cache(caching.FunctionCache):
    """Where nothing can be read or written, each process compiles for itself."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's own first imports all that it can compile, which takes half a second."""
        rtsys.initialize(target_context)
        key = self._index_key(sig, target_context.codegen())
        for _, folder in self._folders():
            if (data := folder.load(key)) is not None:
                return self._impl.rebuild(target_context, data)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        for path, folder in self._folders() if self._impl.check_cachable(data) else ():
            with suppress(OSError):
                path.mkdir(parents=True, exist_ok=True)
                folder.save(self._index_key(sig, data.codegen), self._impl.reduce(data))
                return

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """On macOS the triple ends in the system's release, which no kernel depends on."""
        sig, (triple, *processor), code = super()._index_key(sig, codegen)
        return sig, (triple.rstrip("0123456789."), *processor), code

    def _folders(self) -> Iterator[tuple[Path, _Folder]]:
        stamp = self._impl.locator.get_source_stamp()
        for root in _roots:
            path = root / Path(self.cache_path).name
            yield path, _Folder(str(path), self._impl.filename_base, stamp)


@cache
def _digest(file: Path) -> bytes:
    """Of a module and the kernels that it imports, by `from qollapse.….kernels.MODULE import`."""
    source = file.read_bytes()
    digest = hashlib.blake2s(source, digest_size=8)
    for module in _KERNEL_IMPORT.findall(source):
        digest.update(_digest(_PACKAGE.joinpath(*module.decode().split(".")).with_suffix(".py")))
    return digest.digest()
