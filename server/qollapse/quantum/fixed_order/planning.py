"""The plan of QWFC for a run of cells, which tracks only the contexts that can occur."""

from collections.abc import Sequence

import numpy as np

from qollapse.classical.rows import distinct_rows
from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import UNPLACED, Floats, Ints, indices
from qollapse.model.errors import TooLargeError
from qollapse.quantum.synthesis.frontier import Frontier, Joint
from qollapse.quantum.synthesis.plan import Plan, Step

_MOST_WORK = 1 << 25
_MOST_FUNCTION_CALLS = 1 << 16


def plan_for(selection: TileSelection, cells: Sequence[int], content: Ints) -> Plan:
    """A step for each cell, given the tiles that the content holds already."""
    parents = _parents(selection, cells)
    last_read = {parent: number for number, each in enumerate(parents) for parent in each}
    model = selection.problem.model
    cost = max(len(model.rule_table.tile) // 16, 8 * len(model.tiles))
    budget = _MOST_FUNCTION_CALLS if selection.functional else _MOST_WORK // cost
    frontier = Frontier()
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
        grown = Joint((*joint.steps, number), np.c_[joint.rows[row], value].astype(np.int32))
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
