"""Bit sets, and random numbers that are the same on every platform."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from qollapse.model.arrays import Bools, Words
from qollapse.solver.kernels.compiling import inline

Word = Any
"""A uint64. Numba turns it into a float when it meets a signed number, so constants are typed."""

Unsigned: Any = np.uint32
"""For an index that is never negative. Numba checks any other for counting from the end."""

Record = Any
"""A NumPy record, which kernels and Python both change in place."""

NONE = np.uint64(0)
ONE = np.uint64(1)
ALL = np.uint64(2**64 - 1)
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def packed(members: Bools) -> Words:
    """Sets along the last axis as 64-bit words: member i is bit i % 64 of word i // 64."""
    data = np.zeros((*members.shape[:-1], -(-members.shape[-1] // 64) * 8), np.uint8)
    data[..., : -(-members.shape[-1] // 8)] = np.packbits(members, axis=-1, bitorder="little")
    return data.view("<u8").astype(np.uint64, copy=False)


def unpacked(words: Words, count: int) -> Bools:
    data = np.ascontiguousarray(words, "<u8").view(np.uint8)
    return np.unpackbits(data, axis=-1, count=count, bitorder="little").view(bool)


@inline
def lowest(word: Word) -> int:
    return np.int64(trailing_zeros(word))  # type: ignore[call-arg, return-value]


@inline
def highest(word: Word) -> int:
    return 63 - np.int64(leading_zeros(word))  # type: ignore[call-arg, return-value]


@inline
def population(word: Word) -> Word:
    """LLVM turns this into one instruction."""
    word -= (word >> ONE) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)


@inline
def mixed(word: Word) -> Word:
    """The finaliser of SplitMix64."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def uniform(now: Record) -> float:
    """The next number in [0, 1) from the generator whose state is `now.random`."""
    now.random += GOLDEN
    return float(mixed(now.random) >> np.uint64(11)) * 2.0**-53


@inline
def below(now: Record, bound: int) -> int:
    return int(uniform(now) * bound)
