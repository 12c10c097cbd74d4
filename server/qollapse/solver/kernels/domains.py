"""Each node's domain, with the trail that undoes changes and the queue that spreads them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import NONE, Record, Word, lowest
from qollapse.solver.kernels.compiling import entry, inline

QUEUED, WHOLE, CHANGED, DECIDED = 1, 2, 4, 8
"""A node's flags. WHOLE: its neighbours may not fit even what it was before it was queued.
CHANGED: the constraints have not seen it since it changed."""

LEAST_WIDTH_FOR_LOSSES = 8
"""Up to 448 states, looking up whole domains is 1.4 to 3 times as quick on images."""

_NUMBERS = (
    "head tail trail epoch changed watching fuel stamp "  # Propagation.
    "conflict source relation cause "  # The last conflict; the cause is a constraint's row, or -1.
    "heap clock open scanned cursor stride "  # The frontier.
    "phase node failures fewest_open stuck "  # Repair.
    "fresh strict cut_off "  # Constraints.
    "depth"  # Complete search.
)
NOW = np.dtype(
    (np.record, [("random", np.uint64), *((name, np.int64) for name in _NUMBERS.split())])
)


class Domains(NamedTuple):
    words: Words
    """[node, word]"""
    before: Words
    """A queued node's domain from before it was queued, if domains are wide enough to need it."""
    flags: NDArray[np.uint8]
    queue: Ints
    changed: Ints
    saved_in: NDArray[np.int64]
    """The epoch in which each node last went on the trail. It goes there once per epoch."""
    trail_nodes: Ints
    trail_words: Words
    now: Record
    """Every single number of a solver's state."""


def new_domains(words: Words, trail_length: int) -> Domains:
    count, width = words.shape
    return Domains(
        words,
        np.empty((count, width if width >= LEAST_WIDTH_FOR_LOSSES else 0), np.uint64),
        np.zeros(count, np.uint8),
        np.empty(count + 1, np.int32),
        np.empty(count, np.int32),
        np.full(count, -1, np.int64),
        np.empty(trail_length, np.int32),
        np.empty((trail_length, width), np.uint64),
        np.zeros(1, NOW)[0],
    )


def first_states(words: Words) -> Ints:
    """Each domain's lowest state, or -1 if it has none."""
    states = np.full(len(words), -1, np.int32)
    _find_first(np.require(words, requirements=["C", "W"]), states)
    return states


@entry
def _find_first(words: Words, states: Ints) -> None:
    for node in range(len(words)):
        for word in range(words.shape[1] - 1, -1, -1):
            if words[node, word]:
                states[node] = 64 * word + lowest(words[node, word])


@inline
def enqueue(domains: Domains, node: int) -> None:
    """Have a node's neighbours checked against its whole domain."""
    domains.flags[node] |= WHOLE
    _push(domains, node)


@inline
def _push(domains: Domains, node: int) -> None:
    if not domains.flags[node] & QUEUED:
        now = domains.now
        domains.flags[node] |= QUEUED
        domains.queue[now.tail] = node
        now.tail = now.tail + 1 if now.tail + 1 < len(domains.queue) else 0


@inline
def dequeue(domains: Domains) -> int:
    now = domains.now
    node: int = domains.queue[now.head]
    now.head = now.head + 1 if now.head + 1 < len(domains.queue) else 0
    domains.flags[node] &= 255 - QUEUED - WHOLE
    return node


@inline
def show_constraints(domains: Domains, node: int) -> None:
    if domains.now.watching and not domains.flags[node] & CHANGED:
        domains.flags[node] |= CHANGED
        domains.changed[domains.now.changed] = node
        domains.now.changed += 1


@inline
def save(domains: Domains, node: int) -> None:
    """Call this before a domain changes."""
    now = domains.now
    if domains.saved_in[node] != now.epoch:
        domains.saved_in[node] = now.epoch
        domains.trail_nodes[now.trail] = node
        for word in range(domains.words.shape[1]):
            domains.trail_words[now.trail, word] = domains.words[node, word]
        now.trail += 1
    show_constraints(domains, node)


@inline
def narrow(domains: Domains, node: int, states: Words, flip: Word) -> bool:
    """Keep only these states, or with ALL as `flip`, only the others.

    If none would be left, the domain stays as it is, for the explanation, and the answer is False.
    """
    words = domains.words
    left = lost = NONE
    for word in range(words.shape[1]):
        kept = words[node, word] & (states[word] ^ flip)
        left |= kept
        lost |= kept ^ words[node, word]
    if left == NONE:
        domains.now.conflict = node
        return False
    if lost != NONE:
        save(domains, node)
        if domains.before.shape[1] and not domains.flags[node] & QUEUED:
            for word in range(words.shape[1]):
                domains.before[node, word] = words[node, word]
        for word in range(words.shape[1]):
            words[node, word] &= states[word] ^ flip
        _push(domains, node)
    return True


@inline
def undo(domains: Domains, mark: int) -> None:
    """Go back to where the trail had this length."""
    now = domains.now
    while now.head != now.tail:
        dequeue(domains)
    while now.trail > mark:
        now.trail -= 1
        node = domains.trail_nodes[now.trail]
        for word in range(domains.words.shape[1]):
            domains.words[node, word] = domains.trail_words[now.trail, word]
        show_constraints(domains, node)
    now.epoch += 1
