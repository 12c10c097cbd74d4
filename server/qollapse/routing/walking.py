"""The cheapest line of cells whose tiles can follow each other, step by step.

Dijkstra's search runs over cells, and carries the set of tiles that the line can have there. So it
knows that stairs need their landing, and that two bends may not meet.
"""

import heapq
from collections.abc import Container, Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.constraints.setting import holding
from qollapse.model.problem import Problem
from qollapse.model.terms import Need
from qollapse.routing.survey import Survey, tile_pairs

_OPEN_STEP = 1 / 32
"""A way takes a detour of 32 open cells to spare one that must change."""
_FREE_BENDS = 0.55
"""How many of a line's cells are bends if a bend costs nothing."""
_DEAREST_BEND = 12
"""Even where the sample has no bend, one is then cheaper than a dozen more cells."""


class Step(NamedTuple):
    """The end of a line. Sets of tiles are the bits of a number."""

    cell: int
    tiles: int
    direction: int = -1
    """In which the line came here."""
    before: "Step | None" = None

    def line(self) -> list["Step"]:
        steps = [self]
        while steps[-1].before is not None:
            steps.append(steps[-1].before)
        return steps[::-1]


class Walker:
    """Sides are [direction, tile]: whether a step in that direction can leave it, and enter it."""

    def __init__(self, problem: Problem, leaving: Bools, entering: Bools, guide: Ints) -> None:
        self.problem, self.leaving, self.entering = problem, leaving, entering
        topology = problem.topology
        self.pairs = tile_pairs(problem)
        self._joins = self.pairs & leaving[:, :, None] & entering[:, None, :]
        self._after = cache(self._tiles_after)
        links = [topology.links(d) for d in range(len(leaving))]
        opened = [
            holding(leaving[d], guide)[source] & holding(entering[d], guide)[target]
            for d, (source, target) in enumerate(links)
        ]
        arcs = np.concatenate(
            [
                np.column_stack([source, target, np.full(len(source), d), opened[d]])
                for d, (source, target) in enumerate(links)
            ]
        )
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        self._first = np.searchsorted(arcs[:, 0], np.arange(topology.count + 1)).tolist()
        self._arcs = [column.tolist() for column in arcs.T[1:]]
        self._bend, self._rarity = _habits(problem, arcs[arcs[:, 3] > 0], guide, entering)
        self.furthest: list[int] = []
        """The cells that the last search reached."""

    def look(self, survey: Survey, relief: Floats, dear: Floats) -> None:
        """Take in what the cells can hold now, their relief, and what failures have added."""
        self._run, self._relief, self._dear = survey.run, relief.tolist(), dear.tolist()
        kind, holds = survey.possible()
        self.possible: list[int] = np.array([*map(bits, holds)], object)[kind].tolist()

    def between(self, sources: Iterable[int], goals: Container[int]) -> Step | None:
        """None only if no line exists."""
        return self.search([Step(cell, self.possible[cell]) for cell in sources], goals)

    def search(self, starts: list[Step], goals: Container[int]) -> Step | None:
        return self._search(starts, goals, thorough=False) or self._search(starts, goals)

    def _search(
        self, starts: list[Step], goals: Container[int], thorough: bool = True
    ) -> Step | None:
        """A quick search enters each cell once. A thorough one does so for each side and tile."""
        heap = [(0.0, number, step) for number, step in enumerate(starts)]
        seen: dict[tuple[int, int], int] = {}
        pushed = len(heap)
        while heap:
            cost, _, step = heapq.heappop(heap)
            key = step.cell, step.direction if thorough else 0
            known = seen.get(key, 0)
            if not step.tiles & ~known:
                continue
            seen[key] = known | step.tiles if thorough else -1
            self._run.check()
            if step.cell in goals and self.may_end(step):
                return step
            for following, price in self.steps_from(step):
                if thorough or (following.cell, 0) not in seen:
                    pushed += 1
                    heapq.heappush(heap, (cost + price, pushed, following))
        self.furthest = sorted({cell for cell, _ in seen})
        return None

    def may_end(self, step: Step) -> bool:
        return True

    def passing(self, step: Step, direction: int) -> int:
        """The tiles at the end of a line with which it may go on in a direction."""
        return step.tiles

    def price(self, cell: int, opened: int, bends: bool, direction: int) -> float:
        if opened:
            return float(_OPEN_STEP + self._dear[cell])
        cutting = self._relief[cell] * (self._rarity[direction] + self._bend * bends)
        return float(_OPEN_STEP + cutting + self._dear[cell])

    def steps_from(self, step: Step) -> Iterator[tuple[Step, float]]:
        targets, directions, opened = self._arcs
        back = step.before.cell if step.before else -1
        for arc in range(self._first[step.cell], self._first[step.cell + 1]):
            cell, direction = targets[arc], directions[arc]
            tiles = self._after(direction, self.passing(step, direction)) & self.possible[cell]
            if tiles and cell != back and cell != step.cell:
                price = self.price(cell, opened[arc], direction != step.direction, direction)
                yield Step(cell, tiles, direction, step), price

    def needs(self, end: Step) -> list[Need]:
        """Only the sides are asked for, which leaves the tiles to the solver."""
        line = end.line()
        ways_in = [np.True_, *(self.entering[step.direction] for step in line[1:])]
        ways_out = [*(self.leaving[step.direction] for step in line[1:]), np.True_]
        return [
            Need([step.cell], np.asarray(entered & left))
            for step, entered, left in zip(line, ways_in, ways_out, strict=True)
            if len(line) > 1
        ]

    def _tiles_after(self, direction: int, tiles: int) -> int:
        count = self.leaving.shape[1]
        data = np.frombuffer(tiles.to_bytes(count // 8 + 1, "little"), np.uint8)
        members = np.unpackbits(data, count=count, bitorder="little").view(bool)
        return bits(np.asarray(self._joins[direction, members].any(axis=0)))


def bits(tiles: Bools) -> int:
    return int.from_bytes(np.packbits(tiles, bitorder="little").tobytes(), "little")


def _habits(
    problem: Problem, arcs: Ints, guide: Ints, entering: Bools
) -> tuple[float, list[float]]:
    """What a bend costs, and a step in each direction, for a line to be like those of the guide."""
    lattice = problem.topology.lattice
    source, _, direction, _ = arcs[holding(np.asarray(entering.any(axis=0)), guide)[arcs[:, 0]]].T
    uses = np.bincount(direction, minlength=len(entering)) + 4.0
    rarity = np.sqrt(uses.max() / uses).round(2).tolist()
    if not lattice.offsets:
        return 0.0, rarity
    passed = np.bincount(source, minlength=len(guide))[source] == 2
    ones, others = direction[passed].reshape(-1, 2).T
    opposite = np.array([lattice.opposite(d) for d in range(len(entering))])
    bends = ((opposite[ones] != others).sum() + 2) / (len(ones) + 5)
    return float(np.clip(3 * (_FREE_BENDS / bends - 1), 0, _DEAREST_BEND)), rarity
