"""The paper's pattern-based tile selection, which CWFC, QWFC and HWFC share."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.errors import BadInputError, located, quote
from qollapse.model.problem import Problem
from qollapse.model.rules import check_weight
from qollapse.model.run import Run

_MATCHES_AT_ONCE = 1 << 21
_ADVICE = "Use the method wfc or guided."


class TileSelection:
    """A tile's chance is proportional to the summed weight of its matching rules."""

    def __init__(self, problem: Problem, run: Run) -> None:
        if problem.model.patterns is not None:
            raise BadInputError(
                "the paper's methods work with rules over neighbours, and this is an overlapping "
                f"model. {_ADVICE} Or learn the sample with a pattern size of 1."
            )
        if problem.constraints:
            raise BadInputError(
                f"the paper's methods cannot honour {problem.constraints[0].describe()}, since "
                f"they look only at a cell's neighbours. {_ADVICE}"
            )
        self.problem = problem
        self.run = run
        self._table = table = problem.model.rule_table
        self._functions = [(rule, each) for rule, each in enumerate(table.functions) if each]
        self.functional = bool(self._functions)
        """Whether a factor u(i, C) lets every placed cell bear on every later one."""

        links = [np.zeros((3, 0), np.int32)]
        for direction in np.flatnonzero(~table.allowed.all(axis=(0, 2))).tolist():
            source, target = problem.links(direction)
            links.append(np.stack([source, np.full_like(source, direction), target]))
        joined = np.concatenate(links, axis=1)
        self.links: Ints = joined[:, np.argsort(joined[0], kind="stable")]
        """Cell, direction and neighbour, in the directions that some rule speaks of."""

    def neighbors(self, cell: int) -> list[list[int]]:
        """The direction and the index of each neighbour that bears on a cell."""
        pairs: list[list[int]] = self.links[
            1:, self._first[cell] : self._first[cell + 1]
        ].T.tolist()
        return pairs

    def chances(self, cell: int, content: Ints, others: Sequence[int], contexts: Ints) -> Floats:
        """[context, tile] at a cell, with zeros for a conflict.

        In each context the `others` hold that row's tiles, and the rest those of the content.
        """
        weights = self._weights(cell, content, others, contexts, self._functions != [])
        total = weights.sum(axis=1, keepdims=True)
        return weights / np.where(total > 0, total, 1)

    def matches(self, cell: int, content: Ints, others: Sequence[int], contexts: Ints) -> Bools:
        """[context, tile]: whether the verifier would accept that tile at the cell."""
        return self._weights(cell, content, others, contexts, False) > 0

    @cached_property
    def _first(self) -> Ints:
        cells = np.arange(self.problem.topology.count + 1)
        return np.searchsorted(self.links[0], cells).astype(np.int32)

    def _weights(
        self, cell: int, content: Ints, others: Sequence[int], contexts: Ints, functions: bool
    ) -> Floats:
        table = self._table
        weights = self.problem.weights_at(cell)
        column_of = {other: column for column, other in enumerate(others)}
        varying = []
        for direction, neighbor in self.neighbors(cell):
            if neighbor in column_of:
                varying.append((direction, contexts[:, column_of[neighbor]]))
            elif content[neighbor] >= 0:
                weights = weights * table.allowed[:, direction, content[neighbor]]
        rules = np.flatnonzero(weights)
        summed = np.zeros((len(contexts), table.tile_count))
        at_once = 16 if functions else max(1, _MATCHES_AT_ONCE // max(len(rules), table.tile_count))
        for start in range(0, len(contexts), at_once):
            self.run.check()
            rows = slice(start, start + at_once)
            count = len(contexts[rows])
            matching = np.ones((count, len(rules)), bool)
            for direction, tiles in varying:
                allowed = table.allowed[rules, direction].T
                matching &= allowed[tiles[rows].clip(0)] | (tiles[rows, None] < 0)
            row, rule = np.nonzero(matching)
            amounts = weights[rules[rule]]
            if functions:
                factors = [self._factors(cell, content, others, each) for each in contexts[rows]]
                amounts = amounts * np.array(factors)[row, rules[rule]]
            slots = row * table.tile_count + table.tile[rules[rule]]
            summed[rows] = np.bincount(slots, amounts, count * table.tile_count).reshape(count, -1)
        return summed

    def _factors(self, cell: int, content: Ints, others: Sequence[int], context: Ints) -> Floats:
        names = self.problem.model.names
        tiles = content.copy()
        tiles[list(others)] = context
        placed = {each: names[tile] for each, tile in enumerate(tiles.tolist()) if tile >= 0}
        factors = np.ones(len(self._table.tile))
        for rule, function in self._functions:
            factors[rule] = function(cell, placed)
            with located(f"the function of a rule for {quote(names[self._table.tile[rule]])}"):
                check_weight(factors[rule], "factor")
        return factors


def entropies(chances: Floats) -> Floats:
    """Each row's Shannon entropy, rounded so that ties are exact. A conflict has -1."""
    ordered = np.sort(chances, axis=1)
    entropy = -(ordered * np.log(np.where(ordered > 0, ordered, 1))).sum(axis=1)
    return np.where(ordered[:, -1] > 0, entropy.round(11), -1.0)
