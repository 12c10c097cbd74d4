"""A box of cells at several scales, and the window around each cell. It serves every lattice."""

import itertools
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from qollapse.blueprint.kernels.matching import BEYOND, UNKNOWN
from qollapse.model.arrays import Bools, Ints
from qollapse.model.lattice import Lattice, Offset, to_lattice
from qollapse.model.topology import Topology

Values = NDArray[np.float32]


@dataclass(frozen=True)
class Window:
    """The middle comes first, then its neighbours, then the places two steps away."""

    offsets: tuple[Offset, ...]
    near: int
    """How many neighbours the middle has."""

    @cached_property
    def mirrored(self) -> Ints:
        """The place opposite each."""
        return np.array([self.offsets.index((-x, -y, -z)) for x, y, z in self.offsets], np.int32)

    @property
    def core(self) -> Ints:
        """The places of the 3×3 in the middle, or of what is like it on this lattice."""
        flat_squares = self.near == 4
        return np.arange(9 if flat_squares else 1 + self.near, dtype=np.int32)


@cache
def window_for(lattice: Lattice, flat: bool) -> Window:
    """5×5 squares, 19 hexagons, or the 33 cubes within a distance of 2."""
    near = [each for each in lattice.offsets if not (flat and each[2])]
    span = range(-2, 3)
    box = itertools.product(span, span, [0] if flat else span)
    if lattice.name == "hex":
        far = [(x, y, z) for x, y, z in box if abs(x + y) <= 2]
    else:
        far = [each for each in box if flat or np.dot(each, each) <= 4]
    far.sort(key=lambda each: np.dot(each, each))
    return Window(tuple(dict.fromkeys([(0, 0, 0), *near, *far])), len(near))


@cache
def _walk(window: Window, lattice: Lattice) -> list[tuple[int, int, int]]:
    """Each place, an earlier one beside it, and the direction from that."""
    steps, reached = [], [0]
    for before in reached:
        for direction, step in enumerate(lattice.offsets):
            offset = tuple(np.add(window.offsets[before], step).tolist())
            if offset in window.offsets and (place := window.offsets.index(offset)) not in reached:
                reached.append(place)
                steps.append((place, before, direction))
    return steps


@dataclass(frozen=True, eq=False)
class Frame:
    topology: Topology
    unknown: Bools
    """Cells of the box that are left out, yet are no edge: a sample's blanks."""

    @property
    def cells(self) -> Ints:
        return self.topology.cells

    def spots(self) -> NDArray[np.int64]:
        """A number for each cell. Two pairs of cells differ alike if they lie alike."""
        x, y, z = (each[self.cells] for each in self.topology.coordinates)
        u, v = to_lattice(self.topology.lattice, self.topology.layout, x, y)
        return np.asarray(np.column_stack([u, v, z]) @ np.array([1, 2**16, 2**32], np.int64))

    def scaled(self, factors: tuple[float, float, float]) -> "Frame":
        topology = self.topology
        box = [max(round(side * f), 1) for side, f in zip(topology.box, factors, strict=True)]
        staggered = {"rows": 1, "columns": 0}.get(topology.layout.partition("-")[2])
        if staggered is not None and topology.wrap[staggered]:
            box[staggered] += box[staggered] % 2
        inside, unknown = np.ones(np.prod(box), bool), np.zeros(np.prod(box), bool)
        if not topology.inside.all():
            shares = np.column_stack([topology.inside, self.unknown])
            covered, blank = _resampled(shares, topology.box, box).T
            inside = covered >= min(0.4, covered.max())
            unknown = ~inside & (blank > 0.3)
        return Frame(
            replace(topology, size=tuple(box[: len(topology.size)]), inside=inside), unknown
        )

    def places(self, window: Window) -> Ints:
        """[cell, place], as the kernels take it. Cells are numbered within the region."""
        topology, count = self.topology, len(self.cells)
        whole = replace(topology, inside=topology.inside | self.unknown)
        number = np.full(topology.count + 1, -1, np.int32)
        number[self.cells] = np.arange(count)
        reached = whole.steps[:, self.cells]
        steps = number[reached]
        marks = np.where(reached < 0, BEYOND, np.where(steps < 0, UNKNOWN, 0)).astype(np.int32)
        moves = np.where(steps < 0, np.arange(count, dtype=np.int32), steps) << 2 | marks
        found = np.empty((len(window.offsets), count), np.int32)
        found[0] = np.arange(count, dtype=np.int32) << 2
        for place, before, direction in _walk(window, topology.lattice):
            step = moves[direction].take(found[before] >> 2)
            found[place] = step & ~3 | np.maximum(step & 3, found[before] & 3)
        return np.ascontiguousarray(found.T)

    def values_from(self, other: "Frame", values: NDArray[np.generic]) -> Values:
        """[cell, channel] of the same box at another scale, averaged over each cell's area."""
        whole = np.zeros((other.topology.count, values.shape[1] + 1), np.float32)
        whole[other.cells, :-1], whole[other.cells, -1] = values, 1
        sums = _resampled(whole, other.topology.box, list(self.topology.box))[self.cells]
        mean = whole.sum(axis=0) / len(other.cells)
        sums += np.float32(1e-3) * mean
        averages: Values = sums[:, :-1] / sums[:, -1:]
        return averages

    def nearest_in(self, other: "Frame") -> Ints:
        """For each cell, one of the same box at another scale that lies there or close by."""
        x, y, z = (
            (2 * np.arange(own) + 1) * theirs // (2 * own)
            for own, theirs in zip(self.topology.box, other.topology.box, strict=True)
        )
        before = np.maximum(np.cumsum(other.topology.inside, dtype=np.int32) - 1, 0)
        nearest: Ints = before.reshape(other.topology.box[::-1])[np.ix_(z, y, x)].ravel()
        return nearest[self.cells]


def _resampled(values: NDArray[np.generic], box: tuple[int, int, int], wanted: list[int]) -> Values:
    image: Values = values.astype(np.float32, copy=False).reshape(*box[::-1], -1)
    for axis, (old, new) in enumerate(zip(box[::-1], wanted[::-1], strict=True)):
        if old != new:
            start = np.arange(new) * (old / new)
            taken = start.astype(int) + np.arange(int(old / new) + 2)[:, None]
            covered = np.minimum(taken + 1, start + old / new) - np.maximum(taken, start)
            shares = (covered.clip(0) * (new / old)).astype(np.float32)
            shape = [-1 if each == axis else 1 for each in range(4)]
            image = sum(
                (
                    image.take(rows, axis, mode="clip") * share.reshape(shape)
                    for rows, share in zip(taken, shares, strict=True)
                ),
                np.zeros(1, np.float32),
            )
    return image.reshape(-1, image.shape[-1])
