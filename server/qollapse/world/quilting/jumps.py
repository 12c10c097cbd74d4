"""A side view's player, going east. These are a route's moves, in a copy that is frozen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from qollapse.model.arrays import Bools

Stand = tuple[int, int]
"""(x, y)"""
Terrain = NDArray[Any]
"""[y, x]: whether each cell is solid. A subclass may tell more of it."""


@dataclass(frozen=True)
class Jumps:
    rise: int
    reach: int

    def ground(self, solid: Terrain) -> Terrain:
        """What the other methods take, given what each cell's tile is to the player."""
        return solid

    def standing(self, ground: Terrain) -> Bools:
        return ~ground[:-1] & ground[1:]

    def ways(self, solid: Terrain, start: Stand) -> dict[Stand, list[Stand]]:
        """Each place to stand that can be got to in [y, x], with the cells of the last move there.

        Those begin with the place before. A way keeps to the ground where it can.
        """
        columns = solid.T.tolist()
        costs, moves = {start: 0}, {start: [start]}
        for x in range(start[0], len(columns)):
            for y in range(len(solid)):
                for cells in self.moves(columns, (x, y)) if (x, y) in costs else ():
                    cost = costs[x, y] + 3 * len(cells) - 4
                    if cost < costs.get(cells[-1], 2**62):
                        costs[cells[-1]], moves[cells[-1]] = cost, cells
        return moves

    def moves(self, columns: Sequence[Sequence[int]], start: Stand) -> Iterator[list[Stand]]:
        """The cells of each: straight up, then east, then down. `columns` tell what is solid."""
        x, y = start
        rising = []
        for top in range(y, max(y - self.rise, 0) - 1, -1):
            if columns[x][top]:
                return
            rising.append((x, top))
            for far in range(x + 1, min(x + self.reach + 1, len(columns))):
                if columns[far][top]:
                    break
                if True in columns[far][top:]:
                    across = [(each, top) for each in range(x + 1, far)]
                    falling = [(far, each) for each in range(top, columns[far].index(True, top))]
                    yield [*rising, *across, *falling]


def stands_to(ways: dict[Stand, list[Stand]], end: Stand) -> list[Stand]:
    stands = [end]
    while (before := ways[stands[-1]][0]) != stands[-1]:
        stands.append(before)
    return stands[::-1]
