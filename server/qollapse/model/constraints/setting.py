"""What a control may ask of the problem that it is part of."""

from collections.abc import Iterable, Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import BadInputError
from qollapse.model.run import heed
from qollapse.model.topology import Topology


class TileNames(Protocol):
    @property
    def names(self) -> tuple[str, ...]: ...
    def tiles_named(self, name: str) -> tuple[int, ...]: ...
    def tile_set(self, names: Iterable[str]) -> Bools: ...
    def counterparts(self, change: str) -> Ints: ...
    def sockets(self, direction: int) -> list[str]: ...


class Setting(Protocol):
    @property
    def model(self) -> TileNames: ...
    @property
    def topology(self) -> Topology: ...


@runtime_checkable
class Constraint(Protocol):
    """A control that ties cells to each other."""

    def describe(self) -> str: ...
    def members(self, setting: Setting) -> Bools:
        """The tiles that it speaks of. It raises BadInputError if it makes no sense here."""

    def violations(self, setting: Setting, cells: Ints) -> Bools: ...


def listed_tiles(setting: Setting, names: Sequence[str]) -> Bools:
    if not names:
        raise BadInputError("it lists no tiles.")
    return setting.model.tile_set(names)


def holding(tiles: Bools, cells: Ints) -> Bools:
    """Which cells hold one of the tiles. The values -1 and -2 hold none."""
    return np.append(tiles, [False, False])[cells]


def both_ways(topology: Topology) -> tuple[Ints, Ints]:
    """All neighbours, in any direction: those of cell c are `other[first[c]:first[c + 1]]`."""
    if topology.graph is None:
        linked = topology.steps >= 0
        heed()
        first = np.zeros(topology.count + 1, np.int32)
        np.cumsum(linked.sum(axis=0, dtype=np.int32), out=first[1:])
        return first, topology.steps.T[linked.T]
    source, target = topology.all_links()
    source, target = np.append(source, target), np.append(target, source)
    order = np.argsort(source, kind="stable")
    first = np.searchsorted(source[order], np.arange(topology.count + 1)).astype(np.int32)
    return first, target[order]
