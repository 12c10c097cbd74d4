"""Where a player can get to in a content, by steps or by jumps."""

from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints, indices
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


def step_moves(topology: Topology, leaving: Bools, entering: Bools) -> Moves:
    """[direction, cell]: whether a step in that direction can leave the cell, and can enter it."""
    ends = []
    for direction in range(len(topology.lattice.directions)):
        source, target = topology.links(direction)
        taken = leaving[direction][source] & entering[direction][target] & (source != target)
        ends.append(np.stack([source[taken], target[taken]]))
    source, target = np.concatenate(ends, axis=1)
    flat = np.zeros(len(source), np.int32)
    return Moves(source, target, np.ones(len(source)), flat, flat)


def standing(topology: Topology, solid: Bools, clear: Bools) -> Bools:
    """The clear cells that have a solid one to their south."""
    return np.asarray(clear & np.append(solid, False)[topology.steps[_SOUTH]])


def jump_moves(
    topology: Topology, solid: Bools, clear: Bools, rise: int, reach: int, headroom: bool = False
) -> Moves:
    """Rise 0 to `rise` cells, go 1 to `reach` sideways, and fall to a stand, through clear cells.

    A cell that is both solid and clear may be either, which gives every move that might exist,
    but for those that fall past a place to stand.
    """
    width, height, _ = topology.box
    stands = standing(topology, solid, clear)
    landing, fall = _landings(topology, stands, clear)
    clear = np.append(clear, False)
    roomy = clear & np.append(clear[topology.steps[_NORTH]], False) if headroom else clear
    found = [np.zeros((5, 0), np.int32)]
    source = top = indices(stands)
    for up in range(min(rise, height) + 1):
        for sign, direction in ((1, _EAST), (-1, _WEST)):
            start, at = source, top
            for far in range(1, min(reach, width) + 1):
                at = topology.steps[direction][at]
                passes = clear[at] if far == 1 else roomy[at]
                start, at = start[passes], at[passes]
                columns = np.broadcast_arrays(start, landing[at], fall[at], up, sign * far)
                found.append(np.array(columns, np.int32)[:, landing[at] >= 0])
                if far == 1 and headroom:
                    passes = roomy[at] & roomy[topology.steps[_WEST - direction][at]]
                    start, at = start[passes], at[passes]
        top = topology.steps[_NORTH][top]
        source, top = source[clear[top]], top[clear[top]]
    source, target, fallen, risen, across = np.concatenate(found, axis=1)
    passed = risen + abs(across) + fallen
    return Moves(source, target, passed + _AIR_COST * (passed - 1), risen, across)


def _landings(topology: Topology, stands: Bools, clear: Bools) -> tuple[Ints, Ints]:
    """Where a fall from each cell ends, or -1, and how far it goes. Each round doubles the fall."""
    stands = np.append(stands, False)
    below = np.append(np.where(clear, topology.steps[_SOUTH], -1), -1)
    end = np.where(stands, np.arange(len(stands)), below)
    fall = (~stands).astype(np.int32)
    for _ in range(topology.box[1].bit_length()):
        end, fall = end[end], fall + fall[end]
    return np.where(stands[end], end, -1).astype(np.int32), fall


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
