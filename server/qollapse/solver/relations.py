"""Which states may be neighbours, as classes of states with the same partners."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Ints, Words
from qollapse.model.limits import require_within
from qollapse.solver.kernels.bits import packed
from qollapse.solver.kernels.blocks import BLOCK, new_blocks
from qollapse.solver.kernels.domains import LEAST_WIDTH_FOR_LOSSES
from qollapse.solver.kernels.supports import Relations, fill_table

_TABLE_BYTES = {8: 2**22, 4: 2**24}
"""By the states per chunk. The rows that real domains use are few, and stay in the cache."""


class Relation(NamedTuple):
    class_of: Ints
    partners: Words
    """[class, word]"""


class RelationList(list[Relation]):
    """The problems of one model share it, and so all that is kept on it."""

    @cached_property
    def tables(self) -> Relations:
        return joined(self)


def from_pairs(allowed: Bools) -> Relation:
    """From [state, the state at the arc's far end]."""
    rows = packed(allowed)
    class_of, one = _classes(rows)
    return Relation(class_of, rows[one])


def from_keys(near: Ints, far: Ints) -> Relation:
    """A state goes with those whose row in `far` equals its own row in `near`."""
    count = len(near)
    key_of, one = _classes(np.concatenate([near, far]))
    require_within("table_bytes", len(one) * count // 8, "the model's patterns need")
    return Relation(key_of[:count], _members(key_of[count:], len(one)))


def joined(relations: Sequence[Relation]) -> Relations:
    count, width = len(relations[0].class_of), relations[0].partners.shape[1]
    offsets = np.cumsum([0, *(len(each.partners) for each in relations)])
    by_losses = width >= LEAST_WIDTH_FOR_LOSSES and all(map(_partners_apart, relations))
    members = [_members(each.class_of, len(each.partners)) for each in relations if by_losses]
    sets = np.concatenate([*(each.partners for each in relations), *members])
    group, word = np.nonzero(sets)
    blocks = -(-len(relations) * width // BLOCK)
    bits, rows = _table_shape(count, blocks)
    tables = Relations(
        np.array([each.class_of + offsets[i] for i, each in enumerate(relations)], np.int32),
        np.searchsorted(group, np.arange(len(sets) + 1)).astype(np.int32),
        word.astype(np.int32),
        sets[group, word],
        int(offsets[-1]),
        by_losses,
        bits,
        new_blocks(blocks, rows),
    )
    if bits:
        fill_table(tables)
    return tables


def _members(class_of: Ints, classes: int) -> Words:
    state = np.arange(len(class_of))
    members = np.zeros((classes, -(-len(state) // 64)), np.uint64)
    np.bitwise_or.at(members, (class_of, state // 64), 1 << (state % 64).astype(np.uint64))
    return members


def _partners_apart(relation: Relation) -> bool:
    together = np.bitwise_or.reduce(relation.partners, axis=0)
    return bool(np.bitwise_count(relation.partners).sum() == np.bitwise_count(together).sum())


def _table_shape(count: int, blocks: int) -> tuple[int, int]:
    """The states per chunk and the rows of the widest table that stays small enough to be quick."""
    for bits, most_bytes in _TABLE_BYTES.items():
        rows = -(-count // bits) << bits
        if blocks * rows * BLOCK * 8 <= most_bytes:
            return bits, rows
    return 0, 0


def _classes(rows: Ints | Words) -> tuple[Ints, Ints]:
    """Each row's class of equal rows, and one row of each class."""
    if rows.shape[1] == 0:
        return np.zeros(len(rows), np.int32), np.zeros(1, np.int32)
    whole = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, one, class_of = np.unique(whole, return_index=True, return_inverse=True)
    return class_of.astype(np.int32), one.astype(np.int32)
