"""Circuits and their parts in the one cache. Python can't see what Qiskit holds for them."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from qollapse.model.memory import recall, remember_sized

Value = TypeVar("Value")

_BYTES_PER_GATE = 600
"""A gate, its line of OpenQASM, and its copy in Qiskit."""


class Cache(Generic[Value]):
    """A value must depend on nothing but its key."""

    def __init__(self, size_of: Callable[[Value], int] = lambda _: 1) -> None:
        """Sizes count gates, or what weighs as much."""
        self._size_of = size_of

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        found: tuple[Value] | None = recall((self, key))
        if found is None:
            found = (make(),)
            remember_sized((self, key), found, _BYTES_PER_GATE * self._size_of(*found))
        return found[0]
