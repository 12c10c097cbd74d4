"""The paper's CWFC: PIPCG with least entropy, uniform ties and no propagation."""

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qollapse.classical.pipcg import pipcg
from qollapse.classical.retries import attempts_for, gave_up
from qollapse.classical.selection import TileSelection, entropies
from qollapse.model.arrays import UNPLACED, Ints, indices
from qollapse.model.content import Draft, Stats
from qollapse.model.errors import NotFoundError
from qollapse.model.task import Task
from qollapse.model.verify import violations

_REMEMBERED_CHANCES = 1 << 20
_NO_CONTEXT = np.zeros((1, 0), np.int32)


class _Offer(NamedTuple):
    entropy: float
    chances: Mapping[int, float]


class _Offers:
    """What a cell may take, worked out once for each neighbourhood."""

    def __init__(self, selection: TileSelection) -> None:
        self.selection = selection
        self._zones = selection.problem.zones[0]
        self._known: dict[tuple[int, ...], _Offer] = {}
        self._readers = selection.links[:, np.argsort(selection.links[2], kind="stable")]

    def at(self, cell: int, content: Ints) -> _Offer:
        key = [self._zones.item(cell)]
        for direction, neighbor in self.selection.neighbors(cell):
            if (tile := content.item(neighbor)) >= 0:
                key += direction, tile
        offer = self._known.get(tuple(key))
        if offer is None or self.selection.functional:
            chances = self.selection.chances(cell, content, (), _NO_CONTEXT)
            tiles = {tile: chances.item(tile) for tile in np.flatnonzero(chances).tolist()}
            if len(self._known) * chances.size > _REMEMBERED_CHANCES:
                self._known.clear()
            offer = self._known[tuple(key)] = _Offer(entropies(chances).item(), tiles)
        return offer

    def changed_by(self, cell: int) -> list[int]:
        if self.selection.functional:
            return list(range(len(self._zones)))
        first, end = self._readers[2].searchsorted(np.array([cell, cell + 1], np.int32))
        readers: list[int] = self._readers[0, first:end].tolist()
        return readers


class _Attempt:
    """Both selections for one run of PIPCG. Cells wait in lists of equal entropy."""

    def __init__(self, offers: _Offers, cells: Sequence[int], keep_conflicts: bool) -> None:
        self.content = offers.selection.problem.start.copy()
        self.last = -1
        self._offers, self._keep_conflicts = offers, keep_conflicts
        self._run = offers.selection.run
        self._count = len(cells)
        self._ties: dict[float, list[int]] = {}
        self._places: dict[int, tuple[_Offer, int]] = {}
        for cell in cells:
            self._run.check()
            self._enter(cell)

    def select_cell(self, placed: Mapping[int, int]) -> Sequence[int]:
        self._run.check()
        self._run.report(len(placed) / self._count)
        if placed:
            self.content[self.last] = placed[self.last]
            self._leave(self.last)
            for cell in self._offers.changed_by(self.last):
                if cell in self._places:
                    self._leave(cell)
                    self._enter(cell)
        return self._ties[min(self._ties)]

    def select_tile(self, cell: int, placed: Mapping[int, int]) -> Mapping[int, float]:
        self.last = cell
        chances = self._places[cell][0].chances
        return {UNPLACED: 1} if self._keep_conflicts and not chances else chances

    def _enter(self, cell: int) -> None:
        offer = self._offers.at(cell, self.content)
        tie = self._ties.setdefault(offer.entropy, [])
        self._places[cell] = offer, len(tie)
        tie.append(cell)

    def _leave(self, cell: int) -> None:
        offer, place = self._places.pop(cell)
        tie = self._ties[offer.entropy]
        moved = tie.pop()
        if moved != cell:
            tie[place] = moved
            self._places[moved] = self._places[moved][0], place
        if not tie:
            del self._ties[offer.entropy]


def drafts(task: Task) -> Iterator[Draft]:
    offers = _Offers(TileSelection(task.problem, task.run))
    for seed in task.seeds():
        yield _draft(task, offers, seed)


def _draft(task: Task, offers: _Offers, seed: int) -> Draft:
    cells = indices(task.problem.start == UNPLACED).tolist()
    chance = random.Random(seed)
    keep = task.options.on_invalid != "retry"
    attempts = attempts_for(len(cells))
    for retries in range(attempts):
        attempt = _Attempt(offers, cells, keep)
        try:
            placed = pipcg(cells, attempt.select_cell, attempt.select_tile, chance)
        except NotFoundError:
            task.run.check()
            broken = [attempt.last]
            continue
        attempt.content[list(placed)] = list(placed.values())
        broken = [] if keep else violations(task.problem, attempt.content).tolist()
        if not broken:
            return Draft(attempt.content, seed, stats=Stats(retries=retries))
    raise gave_up(task.problem, attempts, broken[0])
