"""Arc consistency: keep only the states that each neighbour's domain supports."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.classical.solver.kernels.bits import GOLDEN, NONE, ONE, lowest
from qollapse.classical.solver.kernels.compiling import inline, kernel
from qollapse.classical.solver.kernels.domains import Domains, dequeue, narrow
from qollapse.classical.solver.kernels.graph import Graph
from qollapse.model.arrays import Ints, Words

SETTLED, CONFLICT, PAUSED = 0, 1, 2

_MEMO_WORDS = 2**19


class Relations(NamedTuple):
    """Which states may lie at the far end of an arc, whose label is a relation.

    States with the same answer share a class. Class c supports the bits `mask[i]` of the words
    `word[i]`, for i from `first[c]` to `first[c + 1]`.
    """

    class_of: Ints
    """[relation, state]"""
    first: Ints
    word: Ints
    mask: Words


class Memo(NamedTuple):
    """What was worked out for recent domains, by hash. It never changes a result.

    A map has few distinct domains, so most revisions cost one look-up however many states there
    are. This is what makes bit sets beat counters on the overlapping model.
    """

    domains: Words
    supports: Words
    """[slot, relation, word]"""
    entropies: Ints
    """[slot, (zone, entropy)]. The zone is -1 until the entropy is known."""
    seen: NDArray[np.int64]
    """When each class was last added to a support."""


def new_memo(relations: Relations, width: int, nodes: int) -> Memo:
    count = len(relations.class_of)
    wanted = max(min(_MEMO_WORDS // (width * (count + 1)), 4 * nodes, 2**14), 2)
    slots = 1 << (wanted.bit_length() - 1)
    return Memo(
        np.zeros((slots, width), np.uint64),
        np.empty((slots, count, width), np.uint64),
        np.empty((slots, 2), np.int32),
        np.zeros(len(relations.first), np.int64),
    )


@inline
def look_up(relations: Relations, memo: Memo, words: Words, node: int) -> int:
    """The memo's slot for a node's domain, with its supports filled in."""
    key = NONE
    for word in range(words.shape[1]):
        key = (key ^ (key >> np.uint64(29)) ^ words[node, word]) * GOLDEN
    key = (key ^ (key >> np.uint64(32))) * GOLDEN
    slot = int(key >> np.uint64(40)) & (len(memo.domains) - 1)
    for word in range(words.shape[1]):
        if memo.domains[slot, word] != words[node, word]:
            _memorize(relations, memo, words[node], slot)
            break
    return slot


@kernel
def _memorize(relations: Relations, memo: Memo, domain: Words, slot: int) -> None:
    memo.seen[-1] += 1
    stamp = memo.seen[-1]
    memo.entropies[slot, 0] = -1
    for word in range(len(domain)):
        memo.domains[slot, word] = domain[word]
    for relation in range(len(relations.class_of)):
        support = memo.supports[slot, relation]
        for word in range(len(domain)):
            support[word] = NONE
        for word in range(len(domain)):
            bits = domain[word]
            while bits:
                group = relations.class_of[relation, 64 * word + lowest(bits)]
                bits &= bits - ONE
                if memo.seen[group] != stamp:
                    memo.seen[group] = stamp
                    for part in range(relations.first[group], relations.first[group + 1]):
                        support[relations.word[part]] |= relations.mask[part]


@kernel
def propagate(graph: Graph, relations: Relations, memo: Memo, domains: Domains) -> int:
    """Empty the queue. When `now.fuel` runs out the answer is PAUSED, and a later call goes on."""
    now = domains.now
    while now.head != now.tail:
        if now.fuel < 0:
            return PAUSED
        now.fuel -= domains.words.shape[1]
        node = dequeue(domains)
        slot = look_up(relations, memo, domains.words, node)
        for arc in range(graph.first[node], graph.first[node + 1]):
            target, relation = graph.arcs[arc, 0], graph.arcs[arc, 1]
            if not narrow(domains, target, memo.supports[slot, relation], NONE):
                now.source, now.relation, now.cause = node, relation, -1
                return CONFLICT
    return SETTLED
