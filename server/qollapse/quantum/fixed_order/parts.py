"""Cells that no rule links are independent, and parts that are alike share one circuit."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.classical.selection import TileSelection
from qollapse.model.areas import areas
from qollapse.model.arrays import UNPLACED, Ints, Words


class Part(NamedTuple):
    """Runs of linked cells with the same weights, links and placed neighbours."""

    fingerprint: int
    cells: Ints
    """[copy, step]"""


class Partitioning:
    """The cells to place, partition by partition, and how each partition falls into parts."""

    def __init__(self, selection: TileSelection, partitions: Sequence[Ints]) -> None:
        problem = selection.problem
        cells = np.concatenate(partitions)
        numbers = np.repeat(np.arange(len(partitions)), [len(each) for each in partitions])
        waiting = problem.start[cells] == UNPLACED
        cells, numbers = cells[waiting], numbers[waiting]
        turn = np.full(problem.topology.count, -1, np.int32)
        turn[cells] = np.arange(len(cells))
        source, direction, target = selection.links[:, np.less(*turn[selection.links[::-2]])]
        inner = (turn[target] >= 0) & (numbers[turn[target]] == numbers[turn[source]])
        if selection.functional:
            leader = np.searchsorted(numbers, numbers)
        else:
            leader = areas(len(cells), turn[np.stack([source[inner], target[inner]])])

        # From here on, each run of linked cells is contiguous.
        by_run = np.argsort(leader, kind="stable")
        self.cells: Ints = cells[by_run]
        self._runs = np.flatnonzero(np.diff(leader[by_run], prepend=-1, append=-1))
        first_runs = np.flatnonzero(
            np.diff(numbers[by_run][self._runs[:-1]], prepend=-1, append=-1)
        )
        self._first_runs = first_runs.tolist() or [0]
        run_of, step_of = np.zeros((2, len(turn)), np.int64)
        run_of[self.cells] = np.repeat(np.arange(len(self._runs[1:])), np.diff(self._runs))
        step_of[self.cells] = np.arange(len(cells)) - self._runs[run_of[self.cells]]

        slots = step_of[source] << 40 | direction.astype(np.int64) << 32
        self._fingerprints = np.zeros(len(self._runs[1:]), np.uint64)
        weights = _weight_digests(selection)[self.cells] + _mixed(~step_of[self.cells])
        np.add.at(self._fingerprints, run_of[self.cells], _mixed(weights))
        links = _mixed(slots[inner] | 1 << 31 | step_of[target[inner]])
        np.add.at(self._fingerprints, run_of[source[inner]], links)
        outer = np.flatnonzero(~inner)[np.argsort(run_of[source[~inner]], kind="stable")]
        self._outer = run_of[source[outer]], slots[outer], target[outer]

    def __len__(self) -> int:
        return len(self._first_runs) - 1

    @property
    def longest_run(self) -> int:
        return int(np.diff(self._runs).max(initial=0))

    def parts(self, number: int, content: Ints) -> list[Part]:
        """The parts of a partition, once the content holds the partitions before it."""
        first, end = self._first_runs[number : number + 2]
        span = slice(*self._outer[0].searchsorted([first, end]))
        runs, slots, neighbors = (each[span] for each in self._outer)
        fingerprints = self._fingerprints[first:end].copy()
        np.add.at(fingerprints, runs - first, _mixed(slots | content[neighbors] - UNPLACED))
        alike: dict[int, list[int]] = {}
        for run, fingerprint in enumerate(fingerprints.tolist(), first):
            alike.setdefault(fingerprint, []).append(run)
        return [Part(fingerprint, self._cells_of(each)) for fingerprint, each in alike.items()]

    def _cells_of(self, runs: list[int]) -> Ints:
        length = self._runs[runs[0] + 1] - self._runs[runs[0]]
        cells: Ints = self.cells[self._runs[runs, None] + np.arange(length)]
        return cells


def islands(selection: TileSelection) -> Ints:
    """A number for each cell. Cells with different numbers have no bearing on each other."""
    count = selection.problem.topology.count
    return np.zeros(count, np.int32) if selection.functional else areas(count, selection.links[::2])


def _weight_digests(selection: TileSelection) -> Words:
    zone_of, examples = selection.problem.zones
    digests = bytearray()
    for cell in examples.tolist():
        selection.run.check()
        weights = selection.problem.weights_at(cell).tobytes()
        digests += hashlib.blake2b(weights, digest_size=8).digest()
    return np.frombuffer(digests, np.uint64)[zone_of]


def _mixed(values: NDArray[np.integer]) -> Words:
    """SplitMix64, so that a sum stands for a set."""
    mixed = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return np.asarray(mixed ^ mixed >> np.uint64(31), np.uint64)
