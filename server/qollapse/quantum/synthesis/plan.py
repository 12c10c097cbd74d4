"""What a circuit must do: for each cell in turn, its chances given earlier cells."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.classical.rows import row_keys
from qollapse.model.arrays import UNPLACED, Bools, Floats, Ints

_DROPPED_BITS = 13
"""Of a 32-bit float, which leaves a chance right to one part in 2,000. That is finer than a device
can turn a qubit, and coarse enough for a world, whose weights are whole numbers."""


@dataclass(frozen=True, eq=False)
class Step:
    """One cell's chances in each context that can occur. A value is an index into `tiles`."""

    tiles: Ints
    """The tiles that the cell can take."""
    parents: tuple[int, ...]
    """The earlier steps that it depends on."""
    contexts: Ints
    """[context, parent]: the parents' values, sorted."""
    chances: Floats
    """[context, value], with zeros where nothing fits."""

    @property
    def bits(self) -> int:
        return max(1, (len(self.tiles) - 1).bit_length())

    @cached_property
    def conflicts(self) -> Bools:
        return np.asarray(~self.chances.any(axis=1))

    @cached_property
    def digest(self) -> bytes:
        """Equal for steps with the same tables, wherever they stand."""
        shapes = repr((self.contexts.shape, self.chances.shape)).encode()
        tables = self.contexts.tobytes() + self.chances.round(15).tobytes()
        return hashlib.blake2b(shapes + tables, digest_size=16).digest()

    @cached_property
    def _keys(self) -> NDArray[np.bytes_]:
        return row_keys(self.contexts)

    def context_of(self, values: Ints) -> tuple[NDArray[np.intp], Bools]:
        """For each row of [shot, step]: its context, and whether that is one that can occur."""
        seen = row_keys(values[:, self.parents])
        context = np.minimum(self._keys.searchsorted(seen), len(self._keys) - 1)
        return context, self._keys[context] == seen


Plan = Sequence[Step]

Choose = Callable[[Floats], Ints]
"""Picks a column in each row of chances, with those odds."""


class Outcomes(NamedTuple):
    """Shots as tiles. The first thing to go wrong in a shot is a conflict or noise, never both."""

    bits: Bools
    """[shot, classical bit]"""
    tiles: Ints
    """[shot, step], UNPLACED for a conflict or a code that stands for no tile."""
    conflict: Bools
    faults: Ints
    """How many of a shot's steps came out as they never do on a perfect device."""

    @property
    def noise(self) -> Bools:
        return self.faults > 0

    def at(self, shots: slice | NDArray[np.integer]) -> "Outcomes":
        bits, tiles, conflict, faults = self
        return Outcomes(bits[shots], tiles[shots], conflict[shots], faults[shots])


def plan_key(plan: Plan) -> tuple[tuple[bytes, bytes, tuple[int, ...]], ...]:
    return tuple((step.digest, step.tiles.tobytes(), step.parents) for step in plan)


def plan_digest(plan: Plan) -> bytes:
    """Names the distribution, whatever the tiles and the gates. Banks store it: never change it."""
    digest = hashlib.blake2b(digest_size=12)
    for step in plan:
        floats = step.chances.astype(np.float32).view(np.uint32)
        chances = floats + (1 << _DROPPED_BITS - 1) >> _DROPPED_BITS
        for table in ([len(step.parents), *chances.shape, *step.parents], step.contexts, chances):
            digest.update(np.asarray(table).astype("<u4").tobytes())
    return digest.digest()


def followed(plan: Plan, count: int, choose: Choose) -> Ints:
    """[shot, step]: values that are chosen one step after another, with no circuit."""
    values = np.zeros((count, len(plan)), np.int32)
    for number, step in enumerate(plan):
        values[:, number] = choose(step.chances[step.context_of(values)[0]])
    return values


def judged(plan: Plan, bits: Bools, values: Ints) -> Outcomes:
    """Hold measured values, with -1 for an unused code, against the plan."""
    tiles = np.empty_like(values)
    conflict, faults = np.zeros(len(values), bool), np.zeros(len(values), np.int32)
    for number, step in enumerate(plan):
        context, occurs = step.context_of(values)
        value = values[:, number]
        stuck = occurs & step.conflicts[context]
        conflict |= stuck & (faults == 0)
        faults += ~conflict & ~(occurs & (value >= 0) & (step.chances[context, value] > 0))
        tiles[:, number] = np.where(stuck | (value < 0), UNPLACED, step.tiles[value])
    return Outcomes(bits, tiles, conflict, faults)
