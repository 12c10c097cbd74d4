"""Nothing floats, unless its like does in the sample."""

from collections.abc import Iterator

import numpy as np

from qollapse.learning.things import drawn_of, solid_tiles
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.terms import HardTerm, Need, Repair
from qollapse.model.topology import Topology

_FEWEST_HANGING = 3
"""In a flat sample, fewer shapes may all touch its edge just because it was cropped to them."""


class Standing(HardTerm):
    """Each shape reaches the bottom, or the edge of a flat region, or what the user placed."""

    binding = False

    def __init__(self, problem: Problem, solid: Bools, held: Bools) -> None:
        self._topology, self._solid, self._held = problem.topology, solid, held
        self._anchors = _anchors(problem.topology) | ~problem.free
        for pin in problem.controls.pins:
            self._anchors[problem.topology.cell_at(pin.at)] = True

    def faults(self, cells: Ints) -> Bools:
        return self._floating(cells) >= 0

    def note(self, cells: Ints) -> Note:
        cell = int(self.faults(cells).argmax())
        return Note(
            "floating",
            f"Something floats at {self._topology.place(cell)}, though nothing like it does in the "
            "sample. Try another seed.",
            at=self._topology.position(cell),
            warning=True,
        )

    def sweeps(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        yield Repair(needs=[Need(indices(self.faults(cells)), ~self._solid)])

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        shape = self._floating(cells)
        for each in random.permutation(np.unique(shape[shape >= 0])):
            yield Repair(needs=[Need(indices(shape == each), ~self._solid)])

    def _floating(self, cells: Ints) -> Ints:
        """A label for each shape that floats and should not, and -1 elsewhere."""
        shape = _loose(self._topology, self._solid[cells] & (cells >= 0), self._anchors)
        wrong = np.isin(shape, shape[(shape >= 0) & self._held[cells]])
        return np.where(wrong, shape, np.int32(-1))


@kept
def solid_and_held(model: Model) -> tuple[Bools, Bools] | None:
    """The tiles that show something, and those that never float. None if there is no telling."""
    solid = solid_tiles(model)
    if solid.all() or model.lattice not in ("cube", "square") or model.patterns:
        return None
    held, shapes = solid.copy(), 0
    for topology, cells in drawn_of(model):
        filled = solid[cells] & (cells >= 0)
        anchors = _anchors(topology)
        if model.lattice == "cube":
            level = topology.coordinates[2]
            anchors = level == level[filled].min(initial=len(cells))
        held[cells[_loose(topology, filled, anchors) >= 0]] = False
        shapes += len(np.unique(_shapes(topology, filled)[filled]))
    if model.lattice == "cube":
        return (solid, held) if shapes and held.any() else None
    return (solid, held) if shapes >= _FEWEST_HANGING and (held == solid).all() else None


def _anchors(topology: Topology) -> Bools:
    if topology.lattice.name == "cube":
        return np.asarray(topology.steps[topology.lattice.direction("down")] < 0)
    return np.asarray((topology.steps < 0).any(axis=0))


def _shapes(topology: Topology, filled: Bools) -> Ints:
    cells = indices(filled)
    others = topology.steps[:, cells]
    direction, own = np.nonzero((others > cells) & filled[others])
    return areas(len(filled), np.stack([cells[own], others[direction, own]]))


def _loose(topology: Topology, filled: Bools, anchors: Bools) -> Ints:
    """A label for each shape that holds no anchor, and -1 elsewhere."""
    shape = _shapes(topology, filled)
    standing = np.bincount(shape[filled & anchors], minlength=len(shape)) > 0
    return np.where(filled & ~standing[shape], shape, np.int32(-1))
