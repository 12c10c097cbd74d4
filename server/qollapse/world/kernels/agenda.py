"""The nodes that wait for a choice, in a heap. A key ends in its node, so no two are equal."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.compiling import inline

_NODE_BITS, _TIE_BITS = 28, 20
_NODE_MASK = 2**_NODE_BITS - 1


class Agenda(NamedTuple):
    keys: NDArray[np.int64]
    """The heap starts at 1, and `keys[0]` is its size."""
    place: Ints
    """Where each node is in the heap, or 0."""


def new_agenda(count: int) -> Agenda:
    return Agenda(np.zeros(count + 1, np.int64), np.zeros(count, np.int32))


@inline
def first(agenda: Agenda) -> int:
    """The node with the least entropy, or -1."""
    return agenda.keys[1] & _NODE_MASK if agenda.keys[0] else -1


@inline
def schedule(agenda: Agenda, node: int, entropy: int, tie: int) -> None:
    """Put a node where its entropy belongs. With 0 it leaves."""
    keys, place = agenda.keys, agenda.place[node]
    key = (((entropy << _TIE_BITS) + tie % 2**_TIE_BITS) << _NODE_BITS) + node
    if entropy == 0:
        if place == 0:
            return
        key, agenda.place[node] = keys[keys[0]], 0
        keys[0] -= 1
        if place > keys[0]:
            return
    elif place == 0:
        place = keys[0] = keys[0] + 1
    _settle(agenda, place, key)


@inline
def _settle(agenda: Agenda, place: int, key: int) -> None:
    keys, size = agenda.keys, agenda.keys[0]
    while place > 1 and keys[place >> 1] > key:
        place = _pull(agenda, place >> 1, place)
    while 2 * place <= size:
        child = 2 * place + int(keys[min(2 * place + 1, size)] < keys[2 * place])
        if keys[child] > key:
            break
        place = _pull(agenda, child, place)
    keys[place], agenda.place[key & _NODE_MASK] = key, place


@inline
def _pull(agenda: Agenda, source: int, gap: int) -> int:
    key = agenda.keys[gap] = agenda.keys[source]
    agenda.place[key & _NODE_MASK] = gap
    return source
