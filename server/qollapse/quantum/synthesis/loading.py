"""A cell's conditional distribution as one load for each of its qubits."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qollapse.model.arrays import Floats
from qollapse.quantum.synthesis.gates import Gate, fresh_ry, multiplexed_ry, multiplexer_cost

_SUBSETS_TRIED = 32


@dataclass(frozen=True, eq=False)
class Load:
    """Gives a fresh qubit its probability. Wires count from the first of the context's bits."""

    controls: tuple[int, ...]
    target: int
    angles: Mapping[int, float]
    """By the value of the controls, for the values that occur."""

    @cached_property
    def cost(self) -> int:
        """About how many CX it takes, without building it."""
        return (
            len(self.controls) if self._is_parity else multiplexer_cost(self.angles, self.controls)
        )

    @cached_property
    def gates(self) -> Sequence[Gate]:
        if not self._is_parity:
            return multiplexed_ry(self.angles, self.controls, self.target)
        value, angle = next(iter(self.angles.items()))
        flips = [Gate("cx", (control, self.target)) for control in self.controls]
        return fresh_ry(math.pi - angle if value.bit_count() & 1 else angle, self.target) + flips

    @cached_property
    def _is_parity(self) -> bool:
        """Whether one angle serves, if each control flips the result: one CX for each."""
        folded = [math.pi - a if value.bit_count() & 1 else a for value, a in self.angles.items()]
        return max(folded) - min(folded) < 1e-12


def loads_for(contexts: Sequence[int], width: int, chances: Floats) -> list[Load]:
    """Prepare [context, code] from the highest bit down, on the wires after the context's."""
    bits = chances.shape[1].bit_length() - 1
    loads = []
    for bit in reversed(range(bits)):
        halves = np.sqrt(chances.reshape(len(chances), -1, 2, 1 << bit).sum(axis=3))
        row, higher = np.nonzero(halves.any(axis=2))
        turns = np.arctan2(halves[row, higher, 1], halves[row, higher, 0]) / (math.pi / 2)
        shift = width + bit + 1
        known = [
            contexts[r] | h << shift for r, h in zip(row.tolist(), higher.tolist(), strict=True)
        ]
        angles = dict(zip(known, (turns.round(13) * math.pi).tolist(), strict=True)) or {0: 0.0}
        loads.append(load_for(angles, width + bit))
    return loads


def load_for(angles: Mapping[int, float], target: int) -> Load:
    """From the angle for each state of all earlier wires, keep only the wires that decide it."""
    controls = _deciding_wires(angles)
    mask = sum(1 << wire for wire in controls)
    narrowed = {state & mask: angle for state, angle in angles.items()}
    packed = {
        sum((state >> wire & 1) << bit for bit, wire in enumerate(controls)): angle
        for state, angle in narrowed.items()
    }
    return Load(controls, target, packed)


def _deciding_wires(angles: Mapping[int, float]) -> tuple[int, ...]:
    """The fewest wires that tell states of different angles apart, or nearly the fewest."""
    if len(set(angles.values())) == 1:
        return ()
    first, varying = next(iter(angles)), 0
    for state in angles:
        varying |= state ^ first
    wires = [1 << wire for wire in range(varying.bit_length()) if varying >> wire & 1]
    needed = sum(wire for wire in wires if not _decides(angles, varying ^ wire))
    optional = [wire for wire in reversed(wires) if not wire & needed]
    subsets = (
        each for n in range(len(optional) + 1) for each in itertools.combinations(optional, n)
    )
    for subset in itertools.islice(subsets, _SUBSETS_TRIED):
        if _decides(angles, mask := needed + sum(subset)):
            break
    else:
        mask = varying
        for wire in reversed(optional):
            if _decides(angles, mask ^ wire):
                mask ^= wire
    return tuple(wire.bit_length() - 1 for wire in wires if wire & mask)


def _decides(angles: Mapping[int, float], mask: int) -> bool:
    seen: dict[int, float] = {}
    return all(seen.setdefault(state & mask, angle) == angle for state, angle in angles.items())
