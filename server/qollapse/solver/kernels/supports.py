"""What a domain supports: the states that each relation allows beside at least one of its own.

Domains are looked up in a table, a few states at a time, so the cost hardly grows with the domain:
that is what makes bit sets beat counters on the overlapping model. With many patterns the table
outgrows the processor's cache. Then a domain that lost few states has only those looked at.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import ALL, NONE, ONE, lowest, population
from qollapse.solver.kernels.blocks import BLOCK, byte_of, empty_block, put_block, united
from qollapse.solver.kernels.compiling import entry, inline, kernel


class Relations(NamedTuple):
    """Which states may lie at the far end of an arc, whose label is a relation.

    States with the same answer share a class. Class c supports the bits `mask[i]` of the words
    `word[i]`, for i from `first[c]` to `first[c + 1]`. Its own members are listed in the same
    way, as entry `classes + c`.
    """

    class_of: Ints
    """[relation, state]"""
    first: Ints
    word: Ints
    mask: Words
    classes: int
    by_losses: bool
    """Whether to go by lost states. That needs classes whose partners do not overlap."""
    chunk_bits: int
    """How many states the table takes at a time. 0 if there is no table."""
    table: Words
    """[block, chunk << chunk_bits | its bits, word]: the supports, relation after relation."""


class Scratch(NamedTuple):
    supports: Words
    """Relation r's words start at r times the width of a domain."""
    rows: NDArray[np.uint32]
    seen: NDArray[np.int64]
    """When each class was last added. The last entry is the clock."""


def new_scratch(relations: Relations, width: int) -> Scratch:
    return Scratch(
        np.empty(len(relations.class_of) * width + BLOCK, np.uint64),
        np.empty(16 * width, np.uint32),
        np.zeros(relations.classes + 1, np.int64),
    )


@kernel
def find_supports(relations: Relations, scratch: Scratch, domain: Words) -> None:
    if relations.chunk_bits == 0:
        _state_by_state(relations, scratch, domain)
        return
    table, rows, count = relations.table, scratch.rows, NONE
    step = np.uint64(relations.chunk_bits)
    full, rows_per_state = (ONE << step) - ONE, np.uint64(256 // 8 if step == 8 else 16 // 4)
    firsts = np.uint64(0x0101010101010101 if step == 8 else 0x1111111111111111)
    lower = firsts * (full >> ONE)
    for word in range(len(domain)):
        bits = domain[word]
        # The first bit of each chunk that holds a state: the sum carries any lower bit to the top.
        used = (((bits & lower) + lower | bits) >> step - ONE) & firsts
        while used:
            place = np.uint64(lowest(used))
            used &= used - ONE
            rows[count] = (np.uint64(64 * word) + place) * rows_per_state + (bits >> place & full)
            count += ONE
    for block in range(len(table)):
        found = empty_block()
        for index in range(count):
            found = united(table, block * table.shape[1] + rows[index], found)
        put_block(scratch.supports, block, found)


@inline
def find_by_bytes(relations: Relations, scratch: Scratch, domain: Words) -> None:
    """As `find_supports`, for a small table of bytes. Skipping empty ones would cost more."""
    table = relations.table
    for block in range(len(table)):
        found = empty_block()
        for chunk in range(table.shape[1] >> 8):
            row = 256 * chunk + byte_of(domain, chunk)
            found = united(table, block * table.shape[1] + row, found)
        put_block(scratch.supports, block, found)


@kernel
def _state_by_state(relations: Relations, scratch: Scratch, domain: Words) -> None:
    scratch.seen[-1] += 1
    clock, width = scratch.seen[-1], len(domain)
    for relation in range(len(relations.class_of)):
        support = scratch.supports[relation * width :]
        for word in range(width):
            support[word] = NONE
        for word in range(width):
            bits = domain[word]
            while bits:
                group = relations.class_of[relation, 64 * word + lowest(bits)]
                bits &= bits - ONE
                if scratch.seen[group] != clock:
                    scratch.seen[group] = clock
                    for part in range(relations.first[group], relations.first[group + 1]):
                        support[relations.word[part]] |= relations.mask[part]


@inline
def supports_lost(relations: Relations, scratch: Scratch, domain: Words, before: Words) -> bool:
    """Allow all but the partners of classes that just lost their last state. False if slower."""
    lost = kept = NONE
    width = len(domain)
    for word in range(width):
        lost, kept = (
            lost + population(before[word] & ~domain[word]),
            kept + population(domain[word]),
        )
    if lost > kept:
        return False
    scratch.seen[-1] += 1
    clock = scratch.seen[-1]
    for word in range(len(relations.class_of) * width):
        scratch.supports[word] = ALL
    for word in range(width):
        bits = before[word] & ~domain[word]
        while bits:
            state = 64 * word + lowest(bits)
            bits &= bits - ONE
            for relation in range(len(relations.class_of)):
                group = relations.class_of[relation, state]
                if scratch.seen[group] != clock and not _has_member(relations, group, domain):
                    for part in range(relations.first[group], relations.first[group + 1]):
                        at = relation * width + relations.word[part]
                        scratch.supports[at] &= ~relations.mask[part]
                scratch.seen[group] = clock
    return True


@inline
def _has_member(relations: Relations, group: int, domain: Words) -> bool:
    members = relations.classes + group
    part, end = relations.first[members], relations.first[members + 1]
    while part < end and not domain[relations.word[part]] & relations.mask[part]:
        part += 1
    return bool(part < end)


@entry
def fill_table(relations: Relations) -> None:
    """Fill a table of zeros: each row is an earlier one with one more state."""
    count = relations.class_of.shape[1]
    table, bits, width = relations.table, relations.chunk_bits, (count + 63) // 64
    for state in range(count):
        start, single = state // bits << bits, 1 << state % bits
        for relation in range(len(relations.class_of)):
            group = relations.class_of[relation, state]
            for part in range(relations.first[group], relations.first[group + 1]):
                at = relation * width + relations.word[part]
                table[at // BLOCK, start + single, at % BLOCK] = relations.mask[part]
        for block in range(len(table)):
            for row in range(start + 1, start + single):
                for word in range(BLOCK):
                    added = table[block, start + single, word]
                    table[block, row + single, word] = table[block, row, word] | added
