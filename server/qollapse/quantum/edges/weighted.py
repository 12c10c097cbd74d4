"""A circuit with qubits for each edge, for any model that has few kinds of side.

A later cell can tell only which kind of side a tile turns to it. So a cell first chooses its
sides one by one, each by its odds given the edges before it, and then one of the tiles that have
those sides. That is the paper's choice of a tile, taken in steps, and each step has few controls.
With two kinds of side on squares, a cell takes at most 3 + 7 CX, and more only to choose between
tiles with the same sides.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qollapse.classical.rows import distinct_rows
from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import UNPLACED, Bools, Floats, Ints
from qollapse.model.errors import TooLargeError
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.quantum.synthesis.building import Style, synthesize
from qollapse.quantum.synthesis.circuit import Circuit, Legend, Legends, Reading
from qollapse.quantum.synthesis.frontier import Frontier, Joint
from qollapse.quantum.synthesis.plan import Choose, Outcomes, Step

_MOST_SIDE_BITS = 12
"""Eight kinds of side on squares, and four on hexagons or cubes."""
_MOST_BITS_READ = 15
"""A cell's map from bits to tiles lists every code."""


def has_few_sides(model: Model) -> bool:
    counts = _kinds(model).max(axis=1).tolist()
    bits = sum(int(count).bit_length() for count in counts)
    few = 0 < bits <= _MOST_SIDE_BITS and max(counts) + 1 < len(model.tiles)
    return few and not any(model.rule_table.functions)


@kept
def _kinds(model: Model) -> Ints:
    """[direction, tile]: equal for tiles that no rule tells apart as a neighbour there."""
    columns = np.packbits(model.rule_table.allowed, axis=0).transpose(1, 2, 0)
    kinds = np.zeros(columns.shape[:2], np.int32)
    for direction, tiles in enumerate(columns):
        seen: dict[bytes, int] = {}
        kinds[direction] = [seen.setdefault(each.tobytes(), len(seen)) for each in tiles]
    return kinds


def weighted_circuit(
    selection: TileSelection, cells: Sequence[int], content: Ints, style: Style
) -> Circuit:
    planner = _Planner(selection, cells, content)
    tables = [planner.add(cell) for cell in cells]
    if not planner.plan:
        raise TooLargeError("no cell has a choice")
    circuit = synthesize(planner.plan, style, selection.run)
    steps = circuit.reading.legends
    legends = [table.legend(steps) for table in tables]
    return replace(circuit, reading=SideReading(circuit.reading, legends, planner.cell_of))


class _Edge(NamedTuple):
    step: int | None
    """None if its side is always of the same kind."""
    examples: Ints
    """A tile for each of the step's values."""


@dataclass
class _Table:
    """A row for each way in which a cell's steps can come out."""

    steps: list[int]
    values: Ints
    """[row, step], starting with the edges that earlier cells chose."""
    tiles: Ints
    chances: Floats
    """Given those edges."""

    def groups(self, values: Ints) -> tuple[Ints, Floats]:
        """The distinct rows, and for each the odds of these values, of which a row has one."""
        contexts, group = distinct_rows(self.values)
        odds = np.zeros((len(contexts), values.max(initial=0) + 1))
        np.add.at(odds, (group, values), self.chances)
        return contexts, odds / odds.sum(axis=1, keepdims=True)

    def legend(self, steps: Sequence[Legend]) -> Legend:
        bits: list[int] = []
        codes = np.zeros(len(self.tiles), np.int64)
        for step, values in zip(self.steps, self.values.T, strict=True):
            own, by_code = steps[step]
            code_of = {value: code for code, value in enumerate(by_code)}
            codes |= np.array([code_of[value] for value in values.tolist()], np.int64) << len(bits)
            bits += own
        if len(bits) > _MOST_BITS_READ:
            raise TooLargeError(f"a cell is read from {len(bits)} qubits")
        tiles = np.full(1 << len(bits), UNPLACED)
        tiles[codes] = self.tiles
        return Legend(tuple(bits), tuple(tiles.tolist()))


class _Planner:
    def __init__(self, selection: TileSelection, cells: Sequence[int], content: Ints) -> None:
        self._selection, self._content = selection, content
        self._kinds = _kinds(selection.problem.model)
        self._turn = turn = {cell: number for number, cell in enumerate(cells)}
        self._viewers: dict[int, dict[int, list[int]]] = {cell: {} for cell in cells}
        """For each cell, the later ones that look at it, and in which directions."""
        for cell in cells:
            for direction, other in selection.neighbors(cell):
                if turn.get(other, len(cells)) < turn[cell]:
                    self._viewers[other].setdefault(cell, []).append(direction)
        self._edges: dict[int, dict[int, _Edge]] = {cell: {} for cell in cells}
        """For each cell, by the earlier one that chose it."""
        self._frontier = Frontier()
        self._conflicts = np.zeros((0, 0), np.int32)
        """The contexts in which nothing fits the present cell, until a step has listed them."""
        self.plan: list[Step] = []
        self.cell_of: list[int] = []
        """The cell of each step, by its place in the order."""

    def add(self, cell: int) -> _Table:
        edges = self._edges.pop(cell)
        known = [edge.step for edge in edges.values() if edge.step is not None]
        joint = self._frontier.take(known)
        contexts, context_of = distinct_rows(joint.columns(known))
        held = np.empty((len(contexts), len(edges)), np.int32)
        for column, (step, examples) in enumerate(edges.values()):
            held[:, column] = examples[0 if step is None else contexts[:, known.index(step)]]
        chances = self._selection.chances(cell, self._content, list(edges), held)
        context, tiles = np.nonzero(chances)
        table = _Table([*known], contexts[context], tiles.astype(np.int32), chances[context, tiles])
        stuck = np.asarray(~chances.any(axis=1))
        self._conflicts = contexts[stuck]

        for viewer, directions in self._viewers[cell].items():
            sides, values = distinct_rows(self._kinds[directions].T[table.tiles])
            examples = np.zeros(max(len(sides), 1), np.int32)
            examples[values] = table.tiles
            step = self._step(table, values.astype(np.int32)) if len(sides) > 1 else None
            self._edges[viewer][cell] = _Edge(step, examples)

        # After a conflict the cell's edges hold anything, and later cells still follow them.
        shared = table.steps[len(known) :]
        possible = np.zeros((len(stuck), *(len(self.plan[step].tiles) for step in shared)), bool)
        possible[(context, *table.values.T[len(known) :])] = possible[stuck] = True
        row, *new = np.nonzero(possible[context_of])
        rows = np.column_stack([joint.rows[row], *new]).astype(np.int32)
        grown = Joint((*joint.steps, *shared), rows)
        self._frontier.put(grown.only([step for step in grown.steps if step not in known]))

        self._finish(table)
        self.cell_of += [self._turn[cell]] * (len(self.plan) - len(self.cell_of))
        return table

    def _finish(self, table: _Table) -> None:
        """Choose the sides that no later cell looks at and that are still open, then the tile."""
        for kinds in self._kinds:
            values = np.unique(kinds[table.tiles], return_inverse=True)[1].astype(np.int32)
            if ((table.groups(values)[1] > 0).sum(axis=1) > 1).any():
                self._step(table, values)
        self._choose_tile(table)

    def _choose_tile(self, table: _Table) -> None:
        """Where one tile is left, any value stands for it, so the step seldom needs a control."""
        group = distinct_rows(table.values)[1]
        order = np.argsort(group, kind="stable")
        ranks = np.empty(len(group), np.intp)
        ranks[order] = np.arange(len(group)) - group[order].searchsorted(group[order])
        odds = table.groups(ranks.astype(np.int32))[1]
        alone = (odds > 0).sum(axis=1) == 1
        if not alone.all():
            ((usual, _),) = Counter(map(tuple, odds[~alone].tolist())).most_common(1)
            shares = np.where(alone[group, None], usual, np.arange(len(usual)) == ranks[:, None])
            row, ranks = np.nonzero(shares)
            table.values, table.tiles = table.values[row], table.tiles[row]
            table.chances = table.chances[row] * shares[row, ranks]
        if not alone.all() or len(self._conflicts):
            self._step(table, ranks.astype(np.int32))

    def _step(self, table: _Table, values: Ints) -> int:
        contexts, odds = table.groups(values)
        if len(self._conflicts):
            contexts, place = distinct_rows(np.vstack([contexts, self._conflicts]))
            odds = np.vstack([odds, np.zeros((len(self._conflicts), odds.shape[1]))])
            odds, self._conflicts = odds[place.argsort()], self._conflicts[:0]
        numbers = np.arange(odds.shape[1], dtype=np.int32)
        self.plan.append(Step(numbers, tuple(table.steps), contexts, odds))
        table.steps.append(len(self.plan) - 1)
        table.values = np.column_stack([table.values, values])
        return table.steps[-1]


@dataclass(frozen=True, eq=False)
class SideReading:
    """A cell's tile follows from the bits of its edges, which its neighbours list too."""

    steps: Reading
    legends: Sequence[Legend]
    cell_of: Sequence[int]

    @cached_property
    def key(self) -> Hashable:
        return self.steps.key, tuple(self.legends)

    @property
    def size(self) -> int:
        return self.steps.size + sum(len(legend.tiles) for legend in self.legends) // 16

    @property
    def dead_end(self) -> int | None:
        return None if self.steps.dead_end is None else self.cell_of[self.steps.dead_end]

    @property
    def digest(self) -> bytes:
        return self.steps.digest

    def outcomes(self, bits: Bools) -> Outcomes:
        return self.steps.outcomes(bits)._replace(tiles=self._legends.tiles(bits))

    def recoded(self, bits: Bools, plain: bool) -> Bools:
        return self.steps.recoded(bits, plain)

    def drawn(self, count: int, choose: Choose) -> Bools:
        return self.steps.drawn(count, choose)

    @cached_property
    def _legends(self) -> Legends:
        return Legends(self.legends)
