"""Tiles that are larger than a cell overlap only as they do in the sample."""

from collections.abc import Iterator

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.errors import BadInputError, quote
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.terms import HardTerm, Need, Repair
from qollapse.model.topology import Topology


class Footprints(HardTerm):
    binding = False

    def __init__(self, problem: Problem) -> None:
        self._asked, self._small = problem, _shapes(problem.model)[0] < 0

    def faults(self, cells: Ints) -> Bools:
        """Of each two that overlap, the one that can give way, unless the other does."""
        model, free = self._asked.model, self._asked.free
        one, other, ways = _overlaps(model, self._asked.topology, cells)
        broken = np.zeros(len(cells), bool)
        pairs = np.where(free[other], [one, other], [other, one])[:, ~np.isin(ways, _drawn(model))]
        for staying, giving in pairs.T[np.argsort(pairs[0], kind="stable")].tolist():
            broken[giving] |= not broken[staying]
        return broken & free

    def sweeps(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """No large tile is to come in the place of one that goes."""
        broken = self.faults(cells)
        near = self._asked.topology.widened(broken, 2) & self._small[cells]
        yield Repair(wishes=[Need(indices(broken | near), self._small)])

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        for cell in random.permutation(indices(self.faults(cells))):
            yield Repair(needs=[Need([cell], self._small)])

    def note(self, cells: Ints) -> Note:
        topology, cell = self._asked.topology, int(self.faults(cells).argmax())
        message = (
            f"Large tiles overlap at {topology.place(cell)}. With the method wfc they are kept "
            "apart wherever the rules and the controls leave room."
        )
        return Note("overlap", message, at=topology.position(cell), warning=True)


@kept
def has_large_tiles(model: Model) -> bool:
    return any(tile.covers for tile in model.tiles)


@kept
def _shapes(model: Model) -> tuple[Ints, list[Ints]]:
    """Each tile's shape or -1, and each shape's cells as [cell, axis], its own included."""
    axes, shapes = model.geometry.dimensions, dict[tuple[int, ...], int]({(): -1})
    for tile in model.tiles:
        if not axes or len(tile.covers) % axes:
            raise BadInputError(
                f'tile {quote(tile.name)}: "covers" needs {axes} numbers for each cell.'
            )
        shapes.setdefault(tuple(tile.covers), len(shapes) - 1)
    of = np.array([shapes[tuple(tile.covers)] for tile in model.tiles], np.int32)
    return of, [np.unique(np.reshape([0] * axes + [*each], (-1, axes)), axis=0) for each in shapes][
        1:
    ]


def _overlaps(model: Model, topology: Topology, cells: Ints) -> tuple[Ints, Ints, Ints]:
    """The cells of each two tiles that cover one place, and a number for how they do."""
    of, shapes = _shapes(model)
    shape_at = np.append(of, [-1, -1])[cells]
    steps = np.array([1, 2**16, 2**32])
    spots = np.column_stack(topology.coordinates) @ steps
    claims = [
        (own.repeat(len(shape)), (spots[own, None] + shape @ steps[: shape.shape[1]]).ravel())
        for number, shape in enumerate(shapes)
        for own in [indices(shape_at == number)]
    ]
    owners, places = (np.concatenate(each) for each in zip(*claims, strict=True))
    order = np.lexsort((owners, places))
    owners, places, pairs = owners[order], places[order], [np.zeros((2, 0), np.int32)]
    while (shared := places[len(pairs) :] == places[: -len(pairs)]).any():
        pairs.append(np.stack([owners[: -len(pairs)][shared], owners[len(pairs) :][shared]]))
    one, other = np.hstack(pairs)
    ways = ((spots[other] - spots[one]) * len(shapes) + shape_at[one]) * len(shapes)
    return one, other, ways + shape_at[other]


@kept
def _drawn(model: Model) -> Ints:
    ways: list[np.ndarray] = [np.zeros(0, np.int64)]
    for grid in model.learned.samples if model.learned else ():
        cells = np.asarray(grid.cells, np.int32)
        ways.append(
            _overlaps(model, Topology(model.geometry, tuple(grid.size), cells >= 0), cells)[2]
        )
    return np.unique(np.concatenate(ways))
