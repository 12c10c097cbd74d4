"""The exact distribution p(C) of QWFC and of CWFC, by following every choice."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.classical.rows import distinct_rows
from qollapse.classical.selection import TileSelection, entropies
from qollapse.model.arrays import UNPLACED, Bools, Floats, Ints, indices
from qollapse.model.errors import ImpossibleError, TooLargeError
from qollapse.model.limits import limit

_WORK_PER_CALL = 256
_WORK_PER_FUNCTION_CALL = 32
_WORK_PER_CONTENT = 8
_CELLS_PER_CONTENT = 16


class Exact(NamedTuple):
    contents: Ints
    """[content, cell of the box]: the valid ones, the likeliest first."""
    probabilities: Floats
    """Given that the draw is valid."""
    valid_share: float


class _Paths:
    """All partial contents so far, each with its probability. Those in conflict are dropped."""

    def __init__(self, selection: TileSelection) -> None:
        self._selection, self._problem = selection, selection.problem
        self._most = limit("contents")
        self._work_left = self._most * _WORK_PER_CONTENT
        self.cells = indices(self._problem.start == UNPLACED).tolist()
        self._spend(_WORK_PER_CALL * len(self._problem.topology.cells))
        self.rows: Ints = self._problem.start[None].copy()
        self.probabilities: Floats = np.ones(1)

    def chances(self, cell: int, rows: Ints) -> tuple[Floats, NDArray[np.intp]]:
        """The chances in each distinct context, and each row's context."""
        functional = self._selection.functional
        self._spend(_WORK_PER_CALL + len(rows) * (_WORK_PER_FUNCTION_CALL if functional else 1))
        others = [other for other in self.cells if other != cell] if functional else None
        return self._by_context(self._selection.chances, cell, rows, others)

    def branch(self, choices: Sequence[tuple[int, Floats]]) -> None:
        """Place one more cell: each of these, with its chance in each row."""
        rows, probabilities, count = [], [], 0
        for cell, share in choices:
            source = np.flatnonzero(share)
            chances, context = self.chances(cell, self.rows[source])
            count += int((chances > 0).sum(axis=1)[context].sum())
            if count * max(1, self.rows.shape[1] / _CELLS_PER_CONTENT) > self._most:
                raise self._too_many()
            row, tile = np.nonzero((chances > 0)[context])
            rows.append(self.rows[source[row]])
            rows[-1][:, cell] = tile
            weights = (self.probabilities * share)[source[row]]
            probabilities.append(weights * chances[context[row], tile])
        self.rows, self.probabilities = np.vstack(rows), np.concatenate(probabilities)
        if len(choices) > 1:
            self._spend(len(self.rows))
            self.rows, which = distinct_rows(self.rows)
            self.probabilities = np.bincount(which, self.probabilities).astype(np.float64)

    def finished(self) -> Exact:
        valid = np.ones(len(self.rows), bool)
        for cell in self._problem.topology.cells.tolist():
            matches, context = self._by_context(self._selection.matches, cell, self.rows, None)
            valid &= matches[context, self.rows[:, cell]] > 0
        if not valid.any():
            raise ImpossibleError("no draw gives a valid map. The method wfc explains why.")
        probabilities = self.probabilities[valid]
        share = float(probabilities.sum())
        order = np.argsort(-(probabilities / share).round(14), kind="stable")
        return Exact(self.rows[valid][order], probabilities[order] / share, min(share, 1.0))

    def _by_context(
        self,
        table: Callable[[int, Ints, Sequence[int], Ints], Floats | Bools],
        cell: int,
        rows: Ints,
        others: list[int] | None,
    ) -> tuple[Floats, NDArray[np.intp]]:
        if others is None:
            others = sorted({neighbor for _, neighbor in self._selection.neighbors(cell)})
        contexts, context = distinct_rows(rows[:, others])
        if len(contexts) * len(self._problem.model.tiles) > _CELLS_PER_CONTENT * self._most:
            raise self._too_many()
        return np.asarray(table(cell, self._problem.start, others, contexts), np.float64), context

    def _spend(self, work: int) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise self._too_many()

    def _too_many(self) -> TooLargeError:
        return TooLargeError(
            f"the exact distribution of {len(self.cells):,} cells has too many branches to follow: "
            f"the limit is {self._most:,} maps. Choose a smaller region, count the results of "
            "generate, or set QOLLAPSE_MAX_CONTENTS to raise it."
        )


def in_order(selection: TileSelection, order: Ints) -> Exact:
    """The distribution of QWFC, and of HWFC whose partitions make up this order."""
    paths = _Paths(selection)
    for cell in order[selection.problem.start[order] == UNPLACED].tolist():
        paths.branch([(cell, np.ones(len(paths.rows)))])
    return paths.finished()


def by_least_entropy(selection: TileSelection) -> Exact:
    """The distribution of CWFC."""
    paths = _Paths(selection)
    for _ in paths.cells:
        entropy = np.full((len(paths.rows), len(paths.cells)), np.inf)
        for column, cell in enumerate(paths.cells):
            waiting = paths.rows[:, cell] == UNPLACED
            chances, context = paths.chances(cell, paths.rows[waiting])
            entropy[waiting, column] = entropies(chances)[context]
        ties = entropy == entropy.min(axis=1, keepdims=True)
        shares = ties / ties.sum(axis=1, keepdims=True)
        paths.branch(list(zip(paths.cells, shares.T, strict=True)))
    return paths.finished()
