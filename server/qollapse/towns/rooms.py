"""Rooms that share their walls, with doors from each to the next and one to the outside.

Walls run through the middles of cells, so a room is made of the squares between those middles.
"""

from collections import defaultdict

import numpy as np
from numpy.random import Generator

from qollapse.learning.kits.buildings import jobs
from qollapse.model.areas import areas, parts
from qollapse.model.arrays import Bools, Ints
from qollapse.towns.book import FREE, STEPS, Book

Door = tuple[int, int, int]
"""A cell, and a direction in which its wall runs."""

# The share of the outermost rooms that is left out, so that the whole is no plain box, if there
# are more than a few.
_NOTCHES, _FEW = 0.3, 5
# The share of the other neighbours that get a door too, so that there are ways round.
_LOOPS = 0.2


def rooms(usable: Bools, density: float, book: Book, chance: Generator) -> Ints:
    """Each cell's job."""
    squares = usable[1:, 1:] & usable[:-1, 1:] & usable[1:, :-1] & usable[:-1, :-1]
    room = np.pad(_parted(squares, density, book, chance), 1)
    # Around each cell, anticlockwise from the north-east.
    around = np.array([room[1:, :-1], room[:-1, :-1], room[:-1, 1:], room[1:, 1:]])
    bits = 1 << np.arange(4)[:, None, None]
    walls = ((around != np.roll(around, 1, axis=0)) * bits).sum(axis=0)
    floors, doors = ((around > 0) * bits).sum(axis=0), np.zeros_like(walls)
    for choices in _doors(around, walls, chance):
        for x, y, side in choices:
            beyond = (x + STEPS[side][0], y + STEPS[side][1])
            if book.job(jobs.room(walls[x, y], floors[x, y], walls[x, y])) != FREE:
                doors[x, y] = walls[x, y]
            elif not doors[beyond] and not doors[x, y]:
                doors[x, y], doors[beyond] = 1 << side, 1 << (side + 2) % 4
            else:
                continue
            break
    found = np.full(walls.shape, book.air, np.int32)
    for at in map(tuple, np.argwhere(floors).tolist()):
        own = (jobs.room(walls[at], floors[at], each) for each in (doors[at], 0))
        found[at] = book.job(*own)
    return found


def _parted(squares: Bools, density: float, book: Book, chance: Generator) -> Ints:
    """Each square's room from 1, or 0. All rooms hang together."""
    shortest, longest = book.town.room_sides
    room, number = np.zeros(squares.shape, np.int32), 0
    cells = np.argwhere(squares)
    boxes = [(cells.min(axis=0), cells.max(axis=0) + 1)] if len(cells) else []
    while boxes:
        low, high = boxes.pop()
        size, box = high - low, tuple(map(slice, low, high))
        axis = int((size + chance.random(2)).argmax())
        is_whole = bool(squares[box].all())
        may_stay = is_whole and size[axis] <= chance.integers(shortest, longest + 1) + 1
        if size[axis] >= 2 * shortest and not may_stay:
            cut = chance.integers(low[axis] + shortest, high[axis] - shortest + 1)
            boxes.append((low, np.where(np.arange(2) == axis, cut, high)))
            boxes.append((np.where(np.arange(2) == axis, cut, low), high))
        elif is_whole and size.min() > 1:
            number += 1
            room[box] = number
    rim = np.unique(np.concatenate([room[[0, -1]].ravel(), room[:, [0, -1]].ravel()]))
    stays = chance.random(number + 1) < (1 - _NOTCHES) * density
    room[np.isin(room, rim) & ~stays[room] & (number > _FEW)] = 0
    return _largest_whole(room)


def _largest_whole(room: Ints) -> Ints:
    """Two rooms hang together if they share a wall that is long enough for a door."""
    ends = []
    for grid in (room, room.T):
        near, far = grid[:-1], grid[1:]
        shares = (near[:, 1:] == near[:, :-1]) & (far[:, 1:] == far[:, :-1])
        ends.append(np.array([near[:, 1:][shares], far[:, 1:][shares]]))
    links = np.hstack(ends)
    whole = areas(int(room.max(initial=0)) + 1, links[:, links.all(axis=0)])[room]
    return np.where(whole == np.bincount(whole[room > 0], minlength=1).argmax(), room, 0)


def _doors(around: Ints, walls: Ints, chance: Generator) -> list[list[Door]]:
    """A tree of doors over all rooms, a few more, and one in an outer wall. Each has its
    possible places, in the order in which to try them."""
    places: dict[tuple[int, ...], list[Door]] = defaultdict(list)
    for x, y in np.argwhere((walls == 5) | (walls == 10)).tolist():
        places[tuple(sorted(set(around[:, x, y].tolist())))].append((x, y, int(walls[x, y] == 10)))
    open_air = np.pad(around.max(axis=0) == 0, 1, constant_values=True)
    outside = parts(open_air) == 1
    joined, found, has_entrance = list(range(int(around.max()) + 1)), [], False
    pairs = list(places)
    for first, second in (pairs[number] for number in chance.permutation(len(pairs))):
        own = [(x, y, side + turn) for x, y, side in places[first, second] for turn in (0, 2)]
        own = [own[number] for number in chance.permutation(len(own))]
        x, y, _ = own[0]
        if not first:
            is_wanted = not has_entrance and bool(outside[x : x + 3, y : y + 3].any())
            has_entrance |= is_wanted
        else:
            is_wanted = joined[first] != joined[second] or chance.random() < _LOOPS
            joined = [joined[first] if each == joined[second] else each for each in joined]
        found += [own] * is_wanted
    return found
