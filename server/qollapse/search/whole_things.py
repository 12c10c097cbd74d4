"""The edge cuts no thing, and each has once what it has once in the sample, such as its door."""

import itertools
from collections.abc import Iterator

import numpy as np

from qollapse.learning.things import Things
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.terms import HardTerm, Need, Repair, unmet

_ROOM = 16
"""Steps beyond those of any repair. Walls longer than both together are rare."""


class Uncut(HardTerm):
    """Ruling cut things out from the start would stall the solver in woods, so they are mended."""

    binding, is_local = False, True

    def __init__(self, problem: Problem, things: Things, tile_of: Ints) -> None:
        """A side with a border of the user's is the user's."""
        self._topology = topology = problem.topology
        lattice, borders = topology.lattice, problem.controls.borders
        taken = {lattice.direction(s) for b in borders for s in b.sides or lattice.directions}
        part = things.part[:-1]
        self._bare = part[tile_of] == 0
        self._needs, self._plain = (
            [
                Need(indices(problem.free & (step < 0)), ~tiles[tile_of])
                for side, (step, tiles) in enumerate(zip(topology.steps, cut, strict=True))
                if side not in taken
            ]
            for cut in (things.cut[:, part] | things.overhangs, things.plainly_cut[:, part])
        )

    def faults(self, cells: Ints) -> Bools:
        return unmet(self._needs, cells)

    def is_plain(self, cells: Ints) -> bool:
        return bool(unmet(self._plain, cells).any())

    def guards(self, cells: Ints) -> list[Need]:
        return [Need(np.compress(n.tiles[cells[n.cells]], n.cells), n.tiles) for n in self._needs]

    def note(self, cells: Ints) -> Note:
        cell = int(unmet(self._plain, cells).argmax())
        message = f"The edge cuts something at {self._topology.place(cell)}. Try another seed."
        return Note("broken-thing", message, at=self._topology.position(cell))

    def sweeps(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        yield Repair(needs=self._needs)

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """Each run of cut cells by itself, while the rest of the edge stays as whole as it is.

        Where the least change spoils a road or a way, the ground there is cleared. A long wall that
        has no end piece needs room, to go back to its last bend.
        """
        wrong = self.faults(cells)
        ends = np.stack(self._topology.all_links())
        run = areas(len(wrong), ends[:, wrong[ends].all(axis=0)])
        counts = np.bincount(cells[cells >= 0], minlength=len(self._bare))
        ground = np.arange(len(counts)) == (counts * self._bare).argmax()
        runs = random.permutation(np.unique(run[wrong]))
        for (clears, room), each in itertools.product(((0, 0), (1, 0), (0, _ROOM)), runs):
            others = wrong & (run != each)
            around = indices(self._topology.widened(run == each, 2))
            yield Repair(
                needs=[Need(np.compress(~others[n.cells], n.cells), n.tiles) for n in self._needs],
                wishes=[Need(around, ground)] * clears,
                room=indices(self._topology.widened(run == each, room)),
            )


class OnceEach(HardTerm):
    """A thing that reaches into cells which were there already is the user's."""

    binding = False

    def __init__(self, problem: Problem, model: Model, things: Things, tile_of: Ints) -> None:
        self._topology, self._fixed = problem.topology, problem.topology.inside & ~problem.free
        self._model, self._things, self._part = model, things, things.part[tile_of]
        self._anchors: Bools = things.needs.sum(axis=1) > 0
        self._anchors[things.markers] = True

    def faults(self, cells: Ints) -> Bools:
        group, wrong, _ = self._judged(cells)
        return np.isin(group, wrong[0])

    def distance(self, cells: Ints) -> float:
        return float(np.abs(self._judged(cells)[2] - 1).sum())

    def is_plain(self, cells: Ints) -> bool:
        return len(self._judged(cells, plainly=True)[2]) > 0

    def note(self, cells: Ints) -> Note:
        _, wrong, times = self._judged(cells, plainly=True)
        cell, marker = wrong[:, 0].tolist()
        name = self._model.names[int(np.argmax(self._things.part == marker))]
        return Note(
            "broken-thing",
            f"The thing at {self._topology.place(cell)} {'repeats' if times[0] else 'lacks'} "
            "a part that it always has once in the sample, as a house has its door. "
            "Try another seed.",
            (name,),
            self._topology.position(cell),
        )

    def sweeps(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        yield Repair(needs=[need for _, need in self._amiss(cells, random)])

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """Change a thing as little as can be, or else clear it."""
        for own, need in self._amiss(cells, random):
            yield Repair(needs=[need])
            yield Repair(needs=[Need(own, ~self._anchors[self._part])])

    def _amiss(self, cells: Ints, random: np.random.Generator) -> Iterator[tuple[Ints, Need]]:
        """The cells of each thing that is amiss, and the least change that it needs."""
        (group, wrong, times), parts = self._judged(cells), self._parts(cells)
        for each in random.permutation(np.unique(wrong[0], return_index=True)[1]):
            own, marker = indices(group == wrong[0, each]), wrong[1, each]
            if times[each]:
                spare = random.permutation(own[parts[own] == marker])[1:]
                yield own, Need(spare, self._part != marker)
                continue
            # It goes where the most of its neighbours are ones that it has in the sample.
            steps = self._topology.steps[:, own]
            beside = np.where(steps >= 0, parts[steps], 0)
            fits = np.take_along_axis(self._things.beside[marker], beside, axis=1).sum(axis=0)
            yield own, Need([own[np.argmax(fits + random.random(len(own)))]], self._part == marker)

    def _parts(self, cells: Ints) -> Ints:
        return np.where(cells >= 0, self._part[cells], 0)

    def _judged(self, cells: Ints, plainly: bool = False) -> tuple[Ints, Ints, Ints]:
        """Each cell's group, each group and marker that is amiss, and how often that is there."""
        things, parts = self._things, self._parts(cells)
        group = things.groups(self._topology, parts)
        held = indices(self._anchors[parts] & ~np.isin(group, group[self._fixed]))
        groups, number = np.unique(group[held], return_inverse=True)
        needed = np.zeros((len(groups), len(things.markers)), bool)
        times = np.zeros(needed.shape, np.int32)
        needs = things.plainly_needs if plainly else things.needs
        np.logical_or.at(needed, number, needs[parts[held]])
        np.add.at(times, number, parts[held, None] == things.markers)
        thing, marker = np.nonzero(needed & (times != 1))
        return group, np.stack([groups[thing], things.markers[marker]]), times[thing, marker]
