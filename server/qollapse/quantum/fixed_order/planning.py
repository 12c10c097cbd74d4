"""The plan of QWFC for a run of cells, which tracks only the contexts that can occur."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.classical.rows import distinct_rows
from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import UNPLACED, Floats, Ints, indices
from qollapse.model.errors import TooLargeError
from qollapse.quantum.synthesis.plan import Plan, Step

_TRACKED_ROWS = 512
_MOST_CONTEXTS = 1 << 14
_MOST_WORK = 1 << 25
_MOST_FUNCTION_CALLS = 1 << 16


class _Joint(NamedTuple):
    """The values that some steps can have together."""

    steps: tuple[int, ...]
    rows: Ints

    def only(self, steps: Sequence[int]) -> "_Joint":
        if tuple(steps) == self.steps:
            return self
        return _Joint(tuple(steps), distinct_rows(self.columns(steps))[0])

    def columns(self, steps: Sequence[int]) -> Ints:
        return self.rows[:, [self.steps.index(step) for step in steps]]

    def times(self, other: "_Joint") -> "_Joint":
        if not self.steps:
            return other
        left, right = np.divmod(np.arange(len(self.rows) * len(other.rows)), len(other.rows))
        return _Joint(self.steps + other.steps, np.hstack([self.rows[left], other.rows[right]]))


class _Frontier:
    """What the steps that later ones depend on can hold, as independent tables.

    A table that grows large is split. That forgets a correlation, so it can add contexts that
    never occur, which costs gates and changes no probability.
    """

    def __init__(self) -> None:
        self._joint_of: dict[int, _Joint] = {}

    def put(self, joint: _Joint) -> None:
        self._joint_of.update(dict.fromkeys(joint.steps, joint))

    def take(self, parents: Sequence[int]) -> _Joint:
        """A table that holds at least these steps."""
        joints = list({self._joint_of[p].steps: self._joint_of[p] for p in parents}.values())
        if math.prod(len(joint.rows) for joint in joints) > _TRACKED_ROWS:
            for joint in joints:
                self.put(joint.only([step for step in joint.steps if step not in parents]))
            joints = [joint.only([s for s in joint.steps if s in parents]) for joint in joints]
        if math.prod(len(joint.rows) for joint in joints) > _MOST_CONTEXTS:
            raise TooLargeError(f"a cell has more than {_MOST_CONTEXTS:,} contexts")
        product = _Joint((), np.zeros((1, 0), np.int32))
        for joint in joints:
            product = product.times(joint)
        return product


def plan_for(selection: TileSelection, cells: Sequence[int], content: Ints) -> Plan:
    """A step for each cell, given the tiles that the content holds already."""
    parents = _parents(selection, cells)
    last_read = {parent: number for number, each in enumerate(parents) for parent in each}
    model = selection.problem.model
    cost = max(len(model.rule_table.tile) // 16, 8 * len(model.tiles))
    budget = _MOST_FUNCTION_CALLS if selection.functional else _MOST_WORK // cost
    frontier = _Frontier()
    plan: list[Step] = []
    for number, cell in enumerate(cells):
        joint = frontier.take(parents[number])
        contexts, context_of = distinct_rows(joint.columns(parents[number]))
        budget -= len(contexts)
        if budget < 0:
            raise TooLargeError("its cells have too many contexts")
        held = np.empty_like(contexts)
        for column, parent in enumerate(parents[number]):
            held[:, column] = plan[parent].tiles[contexts[:, column]]
        chances = selection.chances(cell, content, [cells[p] for p in parents[number]], held)
        step = _step(parents[number], contexts, chances)
        plan.append(step)

        # After a conflict the cell's qubits hold anything, and later cells still follow them.
        row, value = np.nonzero(((step.chances > 0) | step.conflicts[:, None])[context_of])
        grown = _Joint((*joint.steps, number), np.c_[joint.rows[row], value].astype(np.int32))
        frontier.put(grown.only([s for s in grown.steps if last_read.get(s, -1) > number]))
    return plan


def _step(parents: tuple[int, ...], contexts: Ints, chances: Floats) -> Step:
    tiles = indices(np.asarray(chances.any(axis=0)))
    if len(tiles) == 0:
        return Step(np.array([UNPLACED], np.int32), parents, contexts, chances[:, :1])
    return Step(tiles, parents, contexts, chances[:, tiles])


def _parents(selection: TileSelection, cells: Sequence[int]) -> list[tuple[int, ...]]:
    if selection.functional:
        return [tuple(range(number)) for number in range(len(cells))]
    number_of: dict[int, int] = {}
    parents = []
    for number, cell in enumerate(cells):
        neighbors = {neighbor for _, neighbor in selection.neighbors(cell)}
        parents.append(tuple(sorted(number_of[each] for each in neighbors if each in number_of)))
        number_of[cell] = number
    return parents
