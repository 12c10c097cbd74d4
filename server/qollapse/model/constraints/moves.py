"""Where a player can get to in a content, by steps or by jumps."""

from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.constraints.setting import holding
from qollapse.model.topology import Topology

_EAST, _NORTH, _WEST, _SOUTH = range(4)
_AIR_COST = 0.5
"""On top of 1 for each cell passed, so that a way keeps to the ground where it can."""


class Moves(NamedTuple):
    """Move i leads from cell `source[i]` to cell `target[i]`."""

    source: Ints
    target: Ints
    cost: Floats
    rise: Ints
    """The cells that a jump rises."""
    across: Ints
    """The cells that a jump goes east, or west if negative. 0 for a step."""


def step_moves(topology: Topology, leaving: Bools, entering: Bools, cells: Ints) -> Moves:
    """[direction, tile]: whether a step in that direction can leave the tile, and can enter it."""
    ends = []
    for direction in range(len(topology.lattice.directions)):
        source, target = topology.links(direction)
        taken = holding(leaving[direction], cells)[source] & (source != target)
        taken &= holding(entering[direction], cells)[target]
        ends.append(np.stack([source[taken], target[taken]]))
    return plain_moves(*np.concatenate(ends, axis=1))


def plain_moves(source: Ints, target: Ints) -> Moves:
    flat = np.zeros(len(source), np.int32)
    return Moves(source, target, np.ones(len(source)), flat, flat)


def jump_moves(
    topology: Topology, stands: Bools, clear: Bools, rise: int, reach: int, headroom: bool = False
) -> Moves:
    """Rise 0 to `rise` cells, go 1 to `reach` sideways and fall to a stand, through clear cells."""
    width, height, _ = topology.box
    landing, fall = landings(topology, stands, clear)
    steps, clear = topology.steps, np.append(clear, False)
    roomy = clear & np.append(clear[steps[_NORTH]], False) if headroom else clear
    sources, tops = [indices(stands)], [indices(stands)]
    for _ in range(min(rise, height)):
        above = steps[_NORTH][tops[-1]]
        sources.append(sources[-1][clear[above]])
        tops.append(above[clear[above]])
    source, top = np.concatenate(sources), np.concatenate(tops)
    risen = np.repeat(np.arange(len(tops), dtype=np.int32), [len(each) for each in tops])
    jumps, ends, acrosses = [], [], []
    for sign, direction in ((1, _EAST), (-1, _WEST)):
        jump, at = np.arange(len(top)), top
        for far in range(1, min(reach, width) + 1):
            at = steps[direction][at]
            passes = clear[at] if far == 1 else roomy[at]
            jump, at = jump[passes], at[passes]
            jumps.append(jump)
            ends.append(at)
            acrosses.append(sign * far)
            if far == 1 and headroom:
                passes = roomy[at] & roomy[top[jump]]
                jump, at = jump[passes], at[passes]
    across = np.repeat(np.array(acrosses, np.int32), [len(each) for each in ends])
    jump, at = np.concatenate(jumps), np.concatenate(ends)
    lands = landing[at] >= 0
    jump, at, across = jump[lands], at[lands], across[lands]
    passed = risen[jump] + abs(across) + fall[at]
    return Moves(source[jump], landing[at], passed + _AIR_COST * (passed - 1), risen[jump], across)


def landings(topology: Topology, stands: Bools, clear: Bools) -> tuple[Ints, Ints]:
    """Where a fall from each cell ends, or -1, and how far it goes."""
    width, count = topology.box[0], topology.count
    # A fall through a region that wraps goes on in a second copy of it.
    stops = np.tile(stands | ~clear, 1 + topology.wrap[1]).reshape(-1, width)
    cells = np.arange(stops.size, dtype=np.int32).reshape(stops.shape)
    end = np.minimum.accumulate(np.where(stops, cells, stops.size)[::-1])[::-1].ravel()[:count]
    lands = (end < stops.size) & stands.take(end, mode="wrap")
    return np.where(lands, end % count, -1), (end - cells.ravel()[:count]) // width


class Reach:
    """The cheapest way from one cell to each that the moves lead to."""

    def __init__(self, topology: Topology, moves: Moves, start: int) -> None:
        self._topology, self._moves, self._start = topology, moves, start
        order = np.argsort(moves.source, kind="stable")
        first = np.searchsorted(moves.source[order], np.arange(topology.count + 1))
        self.cost = np.full(topology.count, np.inf)
        self._last_move = np.full(topology.count, -1)
        self.cost[start], front = 0, np.array([start])
        while len(front):
            counts = first[front + 1] - first[front]
            ends = np.cumsum(counts)
            tried = order[np.repeat(first[front + 1] - ends, counts) + np.arange(ends[-1])]
            target, cost = moves.target[tried], self.cost[moves.source[tried]] + moves.cost[tried]
            before = self.cost[target]
            np.minimum.at(self.cost, target, cost)
            best = (cost < before) & (cost == self.cost[target])
            front, chosen = np.unique(target[best], return_index=True)
            self._last_move[front] = tried[best][chosen]

    @property
    def reached(self) -> Bools:
        return np.asarray(self.cost < np.inf)

    def way_to(self, cell: int) -> list[int]:
        """Every cell passed from the start to a cell that is reached, both included."""
        backwards = []
        while cell != self._start:
            backwards += self._passed(self._last_move[cell])[::-1]
            cell = self._moves.source[self._last_move[cell]]
        return [self._start, *backwards[::-1]]

    def _passed(self, move: int) -> list[int]:
        at, target, _, rise, across = (int(column[move]) for column in self._moves)
        if across == 0:
            return [target]
        steps, cells = self._topology.steps, []
        for direction in [_NORTH] * rise + [_EAST if across > 0 else _WEST] * abs(across):
            cells.append(at := int(steps[direction, at]))
        while at != target:
            cells.append(at := int(steps[_SOUTH, at]))
        return cells
