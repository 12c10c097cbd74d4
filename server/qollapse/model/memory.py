"""The one cache. Losing anything in it costs time, and changes no result.

What is worked out from a model or a problem is `kept` on that, and goes when it goes. What outlives
a request, such as the model itself, is `remembered` here, up to the limit "cache_bytes".
"""

import ctypes
import functools
import gc
import sys
import threading
from collections import deque
from collections.abc import Callable, Hashable
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from cachetools import Cache, LRUCache

from qollapse.model.limits import limit

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_ENTRY_BYTES = 600
"""About what the cache spends on an entry beside its key and its value."""
_SWEPT_BYTES = 32 * 2**20
"""A sweep stalls all calls for a moment, so small things are left to add up."""
_STILL_GROWING = 8
"""A request uses a model, a problem or two and a world's terrain, and a few requests overlap."""
_ITSELF = object()
"""Kept on itself, a large problem would lie in a cycle, and stay long after its request."""


def kept(function: F) -> F:
    """Work it out once for its first argument, and for each value of the others."""

    @functools.wraps(function)
    def keeping(owner: object, *others: Hashable) -> Any:
        known, key = vars(owner).setdefault("_kept", {}), (keeping, *others)
        if key not in known:
            value = function(owner, *others)
            known.setdefault(key, _ITSELF if value is owner else value)
        return owner if known[key] is _ITSELF else known[key]

    return cast(F, keeping)


def remembered(function: F) -> F:
    """Keep its results by their arguments, for as long as there is room."""

    @functools.wraps(function)
    def remembering(*arguments: Hashable) -> Any:
        key = (function, *arguments)
        value = recall(key)
        return remember(key, function(*arguments)) if value is None else value

    return cast(F, remembering)


def recall(key: Hashable) -> Any:
    """None if it was forgotten, or never known."""
    with _lock:
        entry = _entries.get(key)
        if entry and entry.grows and key not in _growing:
            _growing.append(key)
        return entry and entry.value


def taken(key: Hashable) -> Any:
    """As `recall`, but then it is forgotten, so that no other thread gets it."""
    with _lock:
        entry = _entries.pop(key, None)
    return entry and entry.value


def remember(key: Hashable, value: T) -> T:
    """The value under this key, which is another's if another thread was quicker."""
    with _lock:
        # A plain Cache looks without counting that as a use.
        used = {each: Cache.__getitem__(_entries, each) for each in _growing if each in _entries}
        entry = _entries.get(key) or used.setdefault(key, _Entry(key, value))
        counted = {id(each.value) for each in used.values() if each.grows}
        for each in used.values():
            if each.measure(counted):
                _entries.pop(each.key, None)
                if each.bytes <= _entries.maxsize:
                    _entries[each.key] = each
        if entry.grows and key not in _growing:
            _growing.append(key)
    used.clear()
    _entries.give_back()
    return cast(T, entry.value)


def remember_sized(key: Hashable, value: object, size: int) -> None:
    """For one of thousands of small things, or one that holds memory which Python can't see."""
    entry = _Entry(key, value)
    entry.grows, entry.bytes = False, entry.bytes + size
    with _lock:
        if entry.bytes <= _entries.maxsize:
            _entries[key] = entry


class _Entries(LRUCache[Hashable, "_Entry"]):
    def __init__(self, most_bytes: int) -> None:
        super().__init__(most_bytes, lambda entry: entry.bytes)
        self._dropped = 0

    def popitem(self) -> tuple[Hashable, "_Entry"]:
        key, entry = super().popitem()
        self._dropped += entry.bytes
        return key, entry

    def give_back(self) -> None:
        """What was dropped lies in cycles, and then in holes of glibc's heap. Left to themselves,
        those hold as much again as the cache."""
        if self._dropped > _SWEPT_BYTES:
            self._dropped = 0
            gc.collect()
            if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
                library.malloc_trim(0)


class _Entry:
    def __init__(self, key: Hashable, value: Any) -> None:
        self.key, self.value, self.bytes = key, value, _ENTRY_BYTES
        self.grows = hasattr(value, "__dict__")
        self._measured: set[Hashable] = set()

    def measure(self, counted: set[int]) -> bool:
        """Whether it has grown. Each part of an object is measured once, when it is new."""
        parts: dict[Hashable, Any] = dict(vars(self.value)) if self.grows else {"": self.value}
        parts |= parts.pop("_kept", {}) | {"_key": self.key}
        new = [part for name, part in parts.items() if name not in self._measured]
        if self.grows:
            self._measured.update(parts)
        self.bytes += _bytes_of(new, set(counted))
        return bool(new)


def _bytes_of(level: list[Any], seen: set[int]) -> int:
    """Of all that these refer to, but for code and for what was seen."""
    total = 0
    while level:
        fresh = dict(zip(map(id, level), level, strict=True))
        code = set(filter(_is_code, set(map(type, fresh.values()))))
        level = [each for at, each in fresh.items() if at not in seen and type(each) not in code]
        seen.update(fresh)
        total += sum(map(sys.getsizeof, level))
        # Python sees neither the memory of a message nor the array that a view looks at.
        total += sum(2 * each.ByteSize() for each in level if hasattr(type(each), "ByteSize"))
        bases = [each.base for each in level if isinstance(each, np.ndarray)]
        # A sample's millions of cells would take a second to visit. Python shares small numbers.
        numbers = {id(each): each for each in level if _is_many_numbers(each)}
        total += sum(32 * len(each) * (max(each[::64]) > 256) for each in numbers.values())
        level = gc.get_referents(*(each for each in level if id(each) not in numbers)) + bases
    return total


def _is_many_numbers(value: Any) -> bool:
    is_long = type(value) in (list, tuple) and len(value) > 4096
    return is_long and set(map(type, value[::64])) == {int}


def _is_code(kind: type) -> bool:
    compiled = kind.__module__.startswith("numba.")
    return compiled or issubclass(kind, type | ModuleType | FunctionType)


_lock = threading.RLock()
_entries = _Entries(limit("cache_bytes"))
_growing: deque[Hashable] = deque(maxlen=_STILL_GROWING)
"""The objects that were used last. More may have been kept on them since they were measured."""
