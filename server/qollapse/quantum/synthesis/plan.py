"""What a circuit must do: for each cell in turn, its chances given earlier cells."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qollapse.classical.rows import row_keys
from qollapse.model.arrays import UNPLACED, Bools, Floats, Ints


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


Plan = Sequence[Step]


class Outcomes(NamedTuple):
    """Shots as tiles. The first thing to go wrong in a shot is a conflict or noise, never both."""

    bits: Bools
    """[shot, classical bit]"""
    tiles: Ints
    """[shot, step], UNPLACED for a conflict or a code that stands for no tile."""
    conflict: Bools
    noise: Bools
    """The shot is one that a perfect device never gives."""


def plan_key(plan: Plan) -> tuple[tuple[bytes, bytes, tuple[int, ...]], ...]:
    return tuple((step.digest, step.tiles.tobytes(), step.parents) for step in plan)


def judged(plan: Plan, bits: Bools, values: Ints) -> Outcomes:
    """Hold measured values, with -1 for an unused code, against the plan."""
    tiles = np.empty_like(values)
    conflict, noise = np.zeros((2, len(values)), bool)
    for number, step in enumerate(plan):
        known, seen = row_keys(step.contexts), row_keys(values[:, step.parents])
        context = np.minimum(known.searchsorted(seen), len(known) - 1)
        occurs = known[context] == seen
        value = values[:, number]
        stuck = occurs & step.conflicts[context]
        conflict |= stuck & ~noise
        noise |= ~conflict & ~(occurs & (value >= 0) & (step.chances[context, value] > 0))
        tiles[:, number] = np.where(stuck | (value < 0), UNPLACED, step.tiles[value])
    return Outcomes(bits, tiles, conflict, noise)
