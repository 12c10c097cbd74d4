"""From measured edges to tiles, and the fewest flips that mend them."""

import hashlib
import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qollapse.model.arrays import UNPLACED, Bools, Ints
from qollapse.quantum.synthesis.circuit import Legend, Legends
from qollapse.quantum.synthesis.parities import ParityState, members
from qollapse.quantum.synthesis.plan import Choose, Outcomes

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

    @cached_property
    def digest(self) -> bytes:
        sets = ",".join(f"{each:x}" for each in (self.example, *self.state.parities))
        return hashlib.blake2b(sets.encode(), digest_size=12).digest()

    def outcomes(self, bits: Bools) -> Outcomes:
        tiles = self.tiles(bits)
        broken = (tiles == UNPLACED).sum(axis=1, dtype=np.int32)
        return Outcomes(bits, tiles, np.zeros(len(bits), bool), broken)

    def recoded(self, bits: Bools, plain: bool) -> Bools:
        return bits

    def drawn(self, count: int, choose: Choose) -> Bools:
        bits = np.zeros((count, self.state.qubits), bool)
        for free, others, last in self.state.steps():
            for qubit in free:
                bits[:, qubit] = choose(np.full((count, 2), 0.5))
            bits[:, last] = bits[:, others].sum(axis=1) % 2
        bits[:, list(members(self.example))] ^= True
        return bits

    def tiles(self, bits: Bools) -> Ints:
        """[shot, step]"""
        return self._legends.tiles(bits)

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
    def _legends(self) -> Legends:
        return Legends(self.legends)

    @cached_property
    def _matching(self) -> Any:
        from pymatching import Matching

        borders = np.zeros((len(self.legends), len(self.edges)), np.uint8)
        for step, legend in enumerate(self.legends):
            borders[step, list(legend.bits)] = 1
        return Matching.from_check_matrix(borders)
