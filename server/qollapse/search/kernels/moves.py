"""Lay patches of the sample into a valid content, and keep those that make it more alike.

A move copies a small box from the sample. Where that does not fit its surroundings, the copy spills
over, as to the rest of a house. Around what still does not fit, it frees a ring and solves that by
propagation. So the content is valid after every step.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.blueprint.kernels.matching import BEYOND, REAL, Prices
from qollapse.model.arrays import Bools, Ints, Words
from qollapse.solver.kernels.bits import ALL, NONE, ONE, Record, below, lowest, mixed, population
from qollapse.solver.kernels.compiling import entry, inline, kernel
from qollapse.solver.kernels.domains import Domains, enqueue, narrow, save, undo
from qollapse.solver.kernels.graph import Graph
from qollapse.solver.kernels.propagation import SETTLED, propagate
from qollapse.solver.kernels.supports import Relations, Scratch

NOVEL = 0
"""The kind of every window that the sample lacks."""

CELL, SOURCE, SEED, RING, SPILL, REACH = range(6)
"""The columns of a plan. The box has a reach along each of three axes."""

_FUEL = 2**20
"""More than any move takes. What is left of it tells the work."""


class Tally(NamedTuple):
    """How often each kind of thing occurs, how often it should, and what one too many costs."""

    counts: Ints
    wanted: Prices
    excess: Prices


class Patchwork(NamedTuple):
    """A content or a sample."""

    tiles: Ints
    places: Ints
    """[cell, place]: the middles of the windows, as in a canvas."""


class Judge(NamedTuple):
    keys: Words
    """A hash table of the sample's windows."""
    kinds: Ints
    kind_at: Ints
    """The kind of the window around each cell."""
    windows: Tally
    tiles: Tally
    copied: Ints
    """[cell, piece]: the kind of window that would be part of each large copied piece, or -1."""
    copies: Tally
    """The windows of those pieces, and last of none."""
    zone_of: Ints
    pulls: Prices
    """[zone, tile]"""
    taken: Bools
    """The cells on and around earlier moves. If it has any entries, a move must gain, and lie apart
    from those, so that it can be taken back alone."""


class Rules(NamedTuple):
    graph: Graph
    relations: Relations
    scratch: Scratch
    domains: Domains
    node_of: Ints
    base: Words
    """[cell, word]: the states that each cell may take."""
    state_of: Ints
    """Each tile's state, or -1."""
    tile_of: Ints
    choice: Words


class Move(NamedTuple):
    """The cells of one move, nearest first."""

    offsets: Ints
    """[place, axis]"""
    cells: Ints
    sources: Ints
    depths: Ints
    """0 for a cell that is copied, and else how many steps into the ring it lies."""
    at: Ints
    """[cell of the move, axis]"""
    before: Ints
    seen: NDArray[np.int64]
    """For each cell of the content, the last walk that reached it."""


@entry
def window_keys(patchwork: Patchwork, keys: Words) -> None:
    for cell in range(len(keys)):
        keys[cell] = _key(patchwork, cell)


@entry
def enter(judge: Judge, keys: Words) -> None:
    """Put distinct keys into the table, as the kinds from 1 on."""
    for index in range(len(keys)):
        slot = _slot(judge, keys[index])
        judge.keys[slot], judge.kinds[slot] = keys[index], index + 1


@entry
def try_moves(
    content: Patchwork,
    sample: Patchwork,
    rules: Rules,
    judge: Judge,
    move: Move,
    plans: Ints,
    outcomes: Prices,
) -> None:
    """Try moves, and note what each gained and how much work it took."""
    domains, now = rules.domains, rules.domains.now
    for number in range(len(plans)):
        plan = plans[number]
        now.fuel, now.random = _FUEL, plan[SEED]
        count = _lay_out(content, sample, rules, move, plan)
        now.epoch += 1
        if (
            count > 0
            and _plant(content, sample, rules, move, count)
            and _close(content, sample, rules, judge, move, count)
        ):
            apart = True
            for index in range(count):
                cell = move.cells[index]
                move.before[index] = rules.tile_of[_nth(domains.words[rules.node_of[cell]], 0)]
                if len(judge.taken) and move.before[index] != content.tiles[cell]:
                    apart &= not judge.taken[cell]
            change = _swap(content, judge, move, now, count)
            if apart and change < (-1e-3 if len(judge.taken) else 1e-3):
                outcomes[number, 0], now.trail = -change, 0
                _take(content, judge, move, count)
            else:
                _swap(content, judge, move, now, count)
        undo(domains, 0)
        outcomes[number, 1] = _FUEL - now.fuel


@inline
def _take(content: Patchwork, judge: Judge, move: Move, count: int) -> None:
    for index in range(count if len(judge.taken) else 0):
        if content.tiles[move.cells[index]] != move.before[index]:
            for place in content.places[move.cells[index]]:
                judge.taken[place >> 2] = True


@kernel
def _lay_out(content: Patchwork, sample: Patchwork, rules: Rules, move: Move, plan: Ints) -> int:
    """List the cells to copy, and then those to free. 0 if the move is of no use."""
    now, count, differs = rules.domains.now, 1, False
    now.stamp += 1
    move.cells[0], move.sources[0], move.seen[plan[CELL]] = plan[CELL], plan[SOURCE], now.stamp
    move.depths[0] = move.at[0, 0] = move.at[0, 1] = move.at[0, 2] = 0
    if not _may_copy(sample, rules, plan[CELL], plan[SOURCE]):
        return 0
    for freeing in range(1 + (plan[RING] > 0)):
        done = 0
        while done < count:
            cell, source, depth = move.cells[done], move.sources[done], move.depths[done]
            differs |= depth == 0 and sample.tiles[source] != content.tiles[cell]
            now.fuel -= 3  # As measured against a step of propagation.
            for place in range(1, len(move.offsets) if depth < max(plan[RING], 1) else 0):
                found = content.places[cell, place]
                if found & 3 != REAL or move.seen[found >> 2] == now.stamp:
                    continue
                theirs = sample.places[source, place] if source >= 0 else BEYOND
                beside, theirs = found >> 2, theirs >> 2 if theirs & 3 == REAL else -1
                beyond = 0 if freeing else _beyond(move, done, place, count, plan)
                copies = not freeing and beyond <= plan[SPILL]
                copies = copies and _may_copy(sample, rules, beside, theirs)
                if not (depth or (copies and beyond <= 0)):
                    if _fits(rules, cell, sample.tiles[source], beside):
                        continue
                    if not copies and not plan[RING]:
                        return 0
                if (copies or freeing) and count < len(move.cells):
                    move.seen[beside], move.cells[count] = now.stamp, beside
                    move.sources[count], move.depths[count] = theirs, depth + freeing
                    count += 1
            done += 1
        if not differs:
            return 0
    return count


@inline
def _beyond(move: Move, parent: int, place: int, index: int, plan: Ints) -> int:
    """Note where a neighbour lies, and tell how far that is outside the box."""
    beyond = -1
    for axis in range(3):
        move.at[index, axis] = move.at[parent, axis] + move.offsets[place, axis]
        beyond = max(beyond, abs(move.at[index, axis]) - plan[REACH + axis])
    return beyond


@inline
def _may_copy(sample: Patchwork, rules: Rules, cell: int, source: int) -> bool:
    return source >= 0 and _holds(rules.base[cell], rules.state_of[sample.tiles[source]])


@inline
def _fits(rules: Rules, cell: int, tile: int, beside: int) -> bool:
    """Whether a tile in a cell goes with what its neighbour holds now."""
    graph, relations = rules.graph, rules.relations
    node, other = rules.node_of[cell], rules.node_of[beside]
    for arc in range(graph.first[node], graph.first[node + 1]):
        if graph.arcs[arc, 0] == other:
            group = relations.class_of[graph.arcs[arc, 1], rules.state_of[tile]]
            for part in range(relations.first[group], relations.first[group + 1]):
                if rules.domains.words[other, relations.word[part]] & relations.mask[part]:
                    return True
    return False


@kernel
def _plant(content: Patchwork, sample: Patchwork, rules: Rules, move: Move, count: int) -> bool:
    domains = rules.domains
    domains.now.stamp += 1
    for index in range(count):
        cell = move.cells[index]
        node, allowed = rules.node_of[cell], rules.base[cell]
        if move.depths[index]:
            move.seen[cell] = domains.now.stamp
        elif sample.tiles[move.sources[index]] == content.tiles[cell]:
            continue
        else:
            _offer(rules, allowed, sample.tiles[move.sources[index]])
            enqueue(domains, node)
            allowed = rules.choice
        save(domains, node)
        for word in range(len(allowed)):
            domains.words[node, word] = allowed[word]
    for index in range(count):
        for place in range(1, len(move.offsets) if move.depths[index] else 0):
            beside = content.places[move.cells[index], place] >> 2
            if move.seen[beside] != domains.now.stamp:
                enqueue(domains, rules.node_of[beside])
    return propagate(rules.graph, rules.relations, rules.scratch, domains) == SETTLED


@kernel
def _close(
    content: Patchwork, sample: Patchwork, rules: Rules, judge: Judge, move: Move, count: int
) -> bool:
    """Copy on outwards, and keep old tiles inwards, as far as they fit. Then choose the rest."""
    domains, now = rules.domains, rules.domains.now
    keeping_first = below(now, 2)
    for turn in range(3):
        keeping = turn + keeping_first == 1
        for step in range(count):
            index = count - 1 - step if keeping else step
            cell, source = move.cells[index], move.sources[index]
            node = rules.node_of[cell]
            domain = domains.words[node]
            while move.depths[index] and _size(domain) > 1:
                if turn == 2:
                    tile = _neediest(rules, judge, domain, _size(domain))
                else:
                    tile = (
                        content.tiles[cell]
                        if keeping
                        else sample.tiles[source]
                        if source >= 0
                        else -1
                    )
                if tile < 0 or not _offer(rules, domain, tile):
                    break
                if now.trail + 2 * count > len(domains.trail_nodes):
                    return False
                mark, flip = now.trail, NONE
                now.epoch += 1
                while True:
                    narrow(domains, node, rules.choice, flip)
                    if propagate(rules.graph, rules.relations, rules.scratch, domains) == SETTLED:
                        break
                    if flip == ALL:
                        return False
                    undo(domains, mark)
                    flip = ALL
    return True


@inline
def _neediest(rules: Rules, judge: Judge, domain: Words, size: int) -> int:
    """Of two tiles at random, the one that the sample has more of."""
    one = rules.tile_of[_nth(domain, below(rules.domains.now, size))]
    other = rules.tile_of[_nth(domain, below(rules.domains.now, size))]
    return int(one if judge.tiles.wanted[one] > judge.tiles.wanted[other] else other)


@inline
def _offer(rules: Rules, domain: Words, tile: int) -> bool:
    """Make a tile the choice, if the domain holds it."""
    state = rules.state_of[tile]
    if not _holds(domain, state):
        return False
    for word in range(len(domain)):
        rules.choice[word] = NONE
    rules.choice[state >> 6] = ONE << np.uint64(state & 63)
    return True


@inline
def _holds(domain: Words, state: int) -> bool:
    return bool(state >= 0 and domain[state >> 6] >> np.uint64(state & 63) & ONE)


@inline
def _size(domain: Words) -> int:
    size = 0
    for word in domain:
        size += int(np.int64(population(word)))
    return size


@inline
def _nth(domain: Words, number: int) -> int:
    for word in range(len(domain)):
        bits = domain[word]
        while bits:
            if number == 0:
                return 64 * word + lowest(bits)
            bits &= bits - ONE
            number -= 1
    return -1


@kernel
def _swap(content: Patchwork, judge: Judge, move: Move, now: Record, count: int) -> float:
    """Swap the move's tiles with those set aside, and return how the cost changes."""
    change = 0.0
    for index in range(count):
        cell = move.cells[index]
        old, new = content.tiles[cell], move.before[index]
        content.tiles[cell], move.before[index] = new, old
        if old != new:
            pulls = judge.pulls[judge.zone_of[cell]]
            change += _recount(judge.tiles, old, new) + pulls[new] - pulls[old]
    now.stamp += 1
    for index in range(count):
        if content.tiles[move.cells[index]] != move.before[index]:
            for place in content.places[move.cells[index]]:
                cell = place >> 2
                if move.seen[cell] != now.stamp:
                    move.seen[cell] = now.stamp
                    now.fuel -= 1
                    kind = judge.kinds[_slot(judge, _key(content, cell))]
                    change += _recount(judge.windows, judge.kind_at[cell], kind)
                    change += _recopy(judge, cell, kind)
                    judge.kind_at[cell] = kind
    return change


@inline
def _recopy(judge: Judge, cell: int, kind: int) -> float:
    change, none = 0.0, judge.copied.shape[1]
    for piece in range(none if kind != judge.kind_at[cell] else 0):
        if judge.copied[cell, piece] == kind:
            change += _recount(judge.copies, none, piece)
        elif judge.copied[cell, piece] == judge.kind_at[cell]:
            change += _recount(judge.copies, piece, none)
    return change


@inline
def _recount(tally: Tally, old: int, new: int) -> float:
    gain = tally.excess[old] * min(max(tally.counts[old] - tally.wanted[old], 0.0), 1.0)
    tally.counts[old] -= 1
    tally.counts[new] += 1
    cost = tally.excess[new] * min(max(tally.counts[new] - tally.wanted[new], 0.0), 1.0)
    return float(cost - gain)


@inline
def _key(patchwork: Patchwork, cell: int) -> np.uint64:
    key = NONE
    for place in patchwork.places[cell]:
        tile = -1 if place & 3 == BEYOND else patchwork.tiles[place >> 2]
        key = key * np.uint64(0x5851F42D4C957F2D) + np.uint64(tile + 2)
    return np.uint64(mixed(key) | ONE)


@inline
def _slot(judge: Judge, key: np.uint64) -> int:
    """Where a key is in the table, or else a free slot, whose kind is NOVEL."""
    slot = np.int64(key >> np.uint64(20)) & (len(judge.keys) - 1)
    while judge.keys[slot] != key and judge.keys[slot] != NONE:
        slot = (slot + 1) & (len(judge.keys) - 1)
    return int(slot)
