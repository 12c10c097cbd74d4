"""Solved blocks of all worlds, shared by threads. Losing one costs time and changes nothing."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import NamedTuple

from qollapse.model.arrays import Ints
from qollapse.model.content import Draft

_BYTES_PER_ENTRY = 700


class Solved(NamedTuple):
    states: Ints
    measured: Draft | None = None
    """Tells of its circuits, if it took any."""


class BlockCache:
    """Forgets the blocks that were used longest ago."""

    def __init__(self, most_bytes: int) -> None:
        self._room = most_bytes
        self._blocks: OrderedDict[Hashable, Solved] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._blocks)

    def get(self, key: Hashable) -> Solved | None:
        with self._lock:
            block = self._blocks.get(key)
            if block is not None:
                self._blocks.move_to_end(key)
            return block

    def put(self, key: Hashable, block: Solved) -> None:
        with self._lock:
            if self._blocks.setdefault(key, block) is block:
                self._room -= _size(block)
            while self._room < 0:
                self._room += _size(self._blocks.popitem(last=False)[1])


def _size(block: Solved) -> int:
    return block.states.nbytes + _BYTES_PER_ENTRY
