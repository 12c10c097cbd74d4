"""Arc consistency for wide domains, such as those of patterns: the narrowest node goes first.

One choice among tight rules can send a wave over the whole map. First come, first served, every
node is visited again for each few states that it loses, and a conflict at the far border is found
last. Narrowest first, the forced cells race ahead to the conflict, and weak waves merge.

The loops over classes have no branch: each writes its next item, and counts it only if it is one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import ALL, NONE, ONE, Word, highest, lowest, population
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.domains import QUEUED, WHOLE, Domains, narrow, save
from qollapse.solver.kernels.graph import Graph
from qollapse.solver.kernels.propagation import CONFLICT, PAUSED, SETTLED
from qollapse.solver.kernels.supports import Relations, Scratch, find_supports

Places = NDArray[np.uint32]

_LANES = 32
_LOSS = 64
"""What a lost state costs, in blocks of the table. From 60 to 150 the time hardly differs."""
_WORD, _RELATION, _NEXT, _MORE = range(4)
_BACK, _FORTH, _LANE = range(3)


class Chains(NamedTuple):
    """Each class's partners and members, as chains of parts. A part is some bits of one word."""

    heads: Places
    """[state, relation]: the first part of its class's members."""
    parts: Places
    """[part, field]. A last part has no _MORE, and a last member's _NEXT is the first partner."""
    masks: Words


class Cascade(NamedTuple):
    chains: Chains
    lanes: Ints
    """[node, field]: a ring of waiting nodes for each power of 2 of states. Its head comes last."""
    busy: Words
    """One word, with a bit for each lane that may hold a node, then the clock of `seen`."""
    seen: Words
    lists: Places
    removed: Words
    targets: Words
    """[relation, (the node at the far end, ALL if there is one)]"""
    supported: Words
    """The domain that the scratch's supports are for. Far from any choice, it often comes again."""


NO_CHAINS = Chains(np.zeros((0, 0), np.uint32), np.zeros((0, 4), np.uint32), np.zeros(0, np.uint64))


def chains_of(relations: Relations, graph: Graph) -> Chains:
    """They need classes whose partners do not overlap, and one arc at most for each relation."""
    if not relations.by_losses:
        return NO_CHAINS
    count, classes, first = len(relations.class_of), relations.classes, relations.first
    sources = np.repeat(np.arange(len(graph.first) - 1), np.diff(graph.first))
    if np.bincount(sources * count + graph.arcs[:, 1], minlength=1).max() > 1:
        return NO_CHAINS
    group = np.repeat(np.arange(2 * classes), np.diff(first))
    head = np.where(np.diff(first) > 0, first[:-1], len(group))
    relation = np.zeros(classes, np.int32)
    relation[relations.class_of] = np.arange(count)[:, None]
    following = np.arange(1, len(group) + 1)
    more = following < first[group + 1]
    own = group % classes
    columns = relations.word, relation[own], np.where(more, following, head[own]), more
    return Chains(
        np.array(head[classes + relations.class_of.T], np.uint32, order="C"),
        np.vstack([np.column_stack(columns), [0, 0, 0, 0]]).astype(np.uint32),
        np.append(relations.mask, NONE),
    )


def new_cascade(chains: Chains, count: int, width: int) -> Cascade:
    parts, relations = len(chains.parts), chains.heads.shape[1]
    lanes = np.full((count + _LANES if parts else 0, 3), _LANES, np.int32)
    lanes[count:, :_LANE] = np.arange(count, len(lanes))[:, None]
    return Cascade(
        chains,
        lanes,
        np.zeros(2, np.uint64),
        np.zeros(parts, np.uint64),
        np.empty((2, parts + chains.heads.size), np.uint32),
        np.empty(parts, np.uint64),
        np.empty((relations, 2), np.uint64),
        np.zeros(width, np.uint64),
    )


@kernel
def run_cascade(
    graph: Graph, relations: Relations, scratch: Scratch, cascade: Cascade, domains: Domains
) -> int:
    """As `propagate`, and with the same result."""
    now, words = domains.now, domains.words
    while now.fuel >= 0:
        while now.head != now.tail:
            _line_up(cascade, domains.queue[now.head], _size(words[domains.queue[now.head]]))
            now.head = now.head + 1 if now.head + 1 < len(domains.queue) else 0
        node = _next_waiting(cascade)
        if node < 0:
            return SETTLED
        now.fuel -= words.shape[1]
        whole = domains.flags[node] & WHOLE
        domains.flags[node] &= 255 - QUEUED - WHOLE
        if whole or _lost_many(relations, words[node], domains.before[node]):
            relation = _keep_supported(graph, relations, scratch, cascade, domains, node)
        else:
            relation = _drop_unsupported(graph, cascade, domains, node)
        if relation >= 0:
            now.source, now.relation, now.cause = node, relation, -1
            while node >= 0:
                domains.flags[node] &= 255 - QUEUED - WHOLE
                node = _next_waiting(cascade)
            return CONFLICT
    return PAUSED


@inline
def _lost_many(relations: Relations, domain: Words, before: Words) -> bool:
    """Whether finding all that the domain supports is quicker than following what it lost."""
    kept = int(np.int64(_size(domain)))
    lost = int(np.int64(_size(before))) - kept
    if relations.chunk_bits == 0:
        return bool(lost > 2 * kept)
    # A row of the table costs its blocks, and two more for finding it.
    return bool(lost * _LOSS > min(kept, 16 * len(domain)) * (len(relations.table) + 2))


@inline
def _size(domain: Words) -> Word:
    size = word = NONE
    # The second test always holds. A counted loop would be vectorised, which is slower here.
    while word < np.uint64(len(domain)) and size < ALL:
        size, word = size + population(domain[word]), word + ONE
    return size


@inline
def _line_up(cascade: Cascade, node: int, size: Word) -> None:
    lanes, lane = cascade.lanes, highest(size)
    if lane < lanes[node, _LANE]:
        if lanes[node, _LANE] < _LANES:
            _leave_lane(lanes, node)
        head = len(lanes) - _LANES + lane
        last = lanes[head, _BACK]
        lanes[node, _BACK], lanes[node, _FORTH], lanes[node, _LANE] = last, head, lane
        lanes[last, _FORTH] = lanes[head, _BACK] = node
        cascade.busy[0] |= ONE << np.uint64(lane)


@inline
def _leave_lane(lanes: Ints, node: int) -> None:
    back, forth = lanes[node, _BACK], lanes[node, _FORTH]
    lanes[back, _FORTH], lanes[forth, _BACK], lanes[node, _LANE] = forth, back, _LANES


@inline
def _next_waiting(cascade: Cascade) -> int:
    while cascade.busy[0]:
        head = len(cascade.lanes) - _LANES + lowest(cascade.busy[0])
        node: int = cascade.lanes[head, _FORTH]
        if node != head:
            _leave_lane(cascade.lanes, node)
            return node
        cascade.busy[0] &= cascade.busy[0] - ONE
    return -1


@inline
def _list_heads(cascade: Cascade, domain: Words, before: Words) -> Word:
    """Put the first member of each class that lost a state in the first list, and count them."""
    heads, seen, found = cascade.chains.heads, cascade.seen, cascade.lists[0]
    cascade.busy[1] += ONE
    clock, count = cascade.busy[1], NONE
    for word in range(len(domain)):
        bits = before[word] & ~domain[word]
        while bits:
            state = np.uint64(64 * word + lowest(bits))
            bits &= bits - ONE
            for relation in range(heads.shape[1]):
                part = found[count] = heads[state, relation]
                count += np.uint64(seen[part] != clock)
                seen[part] = clock
    return count


@inline
def _keep_supported(
    graph: Graph,
    relations: Relations,
    scratch: Scratch,
    cascade: Cascade,
    domains: Domains,
    node: int,
) -> int:
    """Narrow the neighbours to what the whole domain supports. The relation in conflict, or -1."""
    domain, supports, differs = domains.words[node], scratch.supports, NONE
    width = len(domain)
    for word in range(width):
        differs |= cascade.supported[word] ^ domain[word]
        cascade.supported[word] = domain[word]
    if differs:
        find_supports(relations, scratch, domain)
    for arc in range(graph.first[node], graph.first[node + 1]):
        target, relation = graph.arcs[arc, 0], graph.arcs[arc, 1]
        if not narrow(domains, target, supports[relation * width :], NONE):
            return np.int64(relation)  # type: ignore[return-value]
        if cascade.lanes[target, _LANE] < _LANES:
            _line_up(cascade, target, _size(domains.words[target]))
    return -1


@inline
def _list_orphans(cascade: Cascade, domain: Words, before: Words) -> Word:
    """Put the first partner of each class that lost its last state in the second list."""
    parts, found, orphans = cascade.chains.parts, cascade.lists[0], cascade.lists[1]
    count, index, dead = _list_heads(cascade, domain, before), NONE, NONE
    while index < count:
        part = found[index]
        missing = np.uint64(domain[parts[part, _WORD]] & cascade.chains.masks[part] == NONE)
        found[count] = orphans[dead] = parts[part, _NEXT]
        count += missing & parts[part, _MORE]
        dead += missing & (parts[part, _MORE] ^ ONE)
        index += ONE
    return dead


@inline
def _drop_unsupported(graph: Graph, cascade: Cascade, domains: Domains, node: int) -> int:
    """Take from the neighbours what only lost states supported. The relation in conflict, or -1."""
    words, parts, masks = domains.words, cascade.chains.parts, cascade.chains.masks
    targets, hits, orphans = cascade.targets, cascade.lists[0], cascade.lists[1]
    for relation in range(len(targets)):
        targets[relation, 0], targets[relation, 1] = node, NONE
    for arc in range(graph.first[node], graph.first[node + 1]):
        targets[graph.arcs[arc, 1], 0], targets[graph.arcs[arc, 1], 1] = graph.arcs[arc, 0], ALL
    count = _list_orphans(cascade, words[node], domains.before[node])
    index = hit = touched = NONE
    while index < count:
        part = hits[hit] = orphans[index]
        side = parts[part, _RELATION]
        lost = words[targets[side, 0], parts[part, _WORD]] & masks[part] & targets[side, 1]
        cascade.removed[hit], orphans[count] = lost, parts[part, _NEXT]
        touched |= np.uint64(lost != NONE) << side
        count, index, hit = count + parts[part, _MORE], index + ONE, hit + np.uint64(lost != NONE)
    sides = touched
    while sides:
        _before_change(domains, np.int64(targets[lowest(sides), 0]))  # type: ignore[arg-type]
        sides &= sides - ONE
    for each in range(hit):
        part = hits[each]
        words[targets[parts[part, _RELATION], 0], parts[part, _WORD]] &= ~masks[part]
    while touched:
        relation = lowest(touched)
        touched &= touched - ONE
        target = np.int64(targets[relation, 0])
        size = _size(words[target])
        if size == NONE:
            # The explanation needs the domain as it was.
            for each in range(hit):
                part = hits[each]
                side = parts[part, _RELATION]
                words[targets[side, 0], parts[part, _WORD]] |= cascade.removed[each]
            domains.now.conflict = target
            return relation
        domains.flags[target] |= QUEUED
        _line_up(cascade, target, size)  # type: ignore[arg-type]
    return -1


@inline
def _before_change(domains: Domains, node: int) -> None:
    save(domains, node)
    if not domains.flags[node] & QUEUED:
        for word in range(domains.words.shape[1]):
            domains.before[node, word] = domains.words[node, word]
