"""From measured edges to tiles, and the fewest flips that mend them."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qollapse.model.arrays import UNPLACED, Bools, Ints
from qollapse.quantum.synthesis.circuit import Legend
from qollapse.quantum.synthesis.parities import ParityState
from qollapse.quantum.synthesis.plan import Outcomes

_decoding = threading.Lock()
"""Threads share circuits, and a matching keeps its state while it works."""


@dataclass(frozen=True, eq=False)
class EdgeReading:
    """A cell whose edges have the wrong parity is broken: no tile has those sides."""

    state: ParityState
    """It has the edges of each step as a parity."""
    example: int
    """The edges that are 1 in one valid content."""
    legends: Sequence[Legend]
    edges: Sequence[tuple[int, str]]
    """For each qubit, a step that it borders, and in which direction."""

    dead_end = None

    @cached_property
    def key(self) -> Hashable:
        return tuple(self.legends), tuple(self.edges)

    @property
    def size(self) -> int:
        return 4 * len(self.legends)

    def outcomes(self, bits: Bools) -> Outcomes:
        tiles = self.tiles(bits)
        return Outcomes(bits, tiles, np.zeros(len(bits), bool), (tiles == UNPLACED).any(axis=1))

    def tiles(self, bits: Bools) -> Ints:
        """[shot, step]"""
        wires, values, tiles = self._tables
        found: Ints = tiles[np.arange(len(tiles)), (bits[:, wires] * values).sum(axis=2)]
        return found

    def flips(self, bits: Bools) -> Bools:
        """[shot, classical bit]: the fewest that leave no cell broken.

        A flip changes the parity of the two cells beside it, or of one at the rim. So the flips
        are paths that join broken cells in pairs, or to the rim: a matching of least weight.
        """
        flips = np.zeros_like(bits)
        broken = (self.tiles(bits) == UNPLACED).astype(np.uint8)
        with _decoding:
            flips[:, : len(self.edges)] = self._matching.decode_batch(broken)
        return flips

    @cached_property
    def _tables(self) -> tuple[Ints, Ints, Ints]:
        """By step: its bits, their values in a code, and each code's tile, padded to one width."""
        width = max(len(legend.bits) for legend in self.legends)
        wires, values = np.zeros((2, len(self.legends), width), np.int32)
        tiles = np.zeros((len(self.legends), 1 << width), np.int32)
        for step, (own, by_code) in enumerate(self.legends):
            wires[step, : len(own)], values[step, : len(own)] = own, 1 << np.arange(len(own))
            tiles[step, : len(by_code)] = by_code
        return wires, values, tiles

    @cached_property
    def _matching(self) -> Any:
        from pymatching import Matching

        borders = np.zeros((len(self.legends), len(self.edges)), np.uint8)
        for step, legend in enumerate(self.legends):
            borders[step, list(legend.bits)] = 1
        return Matching.from_check_matrix(borders)
