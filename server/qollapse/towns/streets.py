"""A network of streets that cuts the land into blocks."""

import numpy as np
from numpy.random import Generator

from qollapse.model.areas import parts
from qollapse.model.arrays import Bools, Ints
from qollapse.model.kit import Town
from qollapse.towns.book import beside, sides_of

Block = tuple[Ints, Ints]
"""Its first column, and the one past its last."""

# An example without streets gets lanes of this width all the same, with nothing on them.
_LANE = 2
# A street is the best of this many: the one with the most room, and no other just beside it.
_CHOICES = 6


def network(land: Bools, stops: Bools, town: Town, chance: Generator) -> Bools:
    """Each street runs across a block from side to side, so all are joined. They lie on the `land`,
    and the first ones run through the `stops`."""
    streets, columns = np.zeros_like(land), np.argwhere(land)
    if not len(columns):
        return streets
    fronted = [each for each in town.buildings if each.front in ("east", "west", "")]
    lot = int(np.median([each.size[0] + each.setback for each in fronted or town.buildings]))
    width, whole = town.street_width or _LANE, (columns.min(axis=0), columns.max(axis=0) + 1)
    blocks, near = [whole], np.zeros_like(land)
    while blocks:
        block = blocks.pop()
        low, high = block
        cuts = _through_stops(block, stops) or _at_random(block, whole, lot, width, chance)
        if not cuts:
            continue
        boxes = [_strip(block, axis, cut, width) for axis, cut in cuts]
        merits = [(land[box].mean(), near[box].sum() <= 2 * width) for box in boxes]
        best = merits.index(max(merits))
        (axis, cut), streets[boxes[best]] = cuts[best], True
        near[tuple(slice(max(each.start - 1, 0), each.stop + 1) for each in boxes[best])] = True
        blocks.append((low, np.where(np.arange(2) == axis, cut, high)))
        blocks.append((np.where(np.arange(2) == axis, cut + width, low), high))
    pieces = parts(streets & land)
    return np.asarray(pieces == np.bincount(pieces.ravel(), minlength=2)[1:].argmax() + 1)


def ways(streets: Bools) -> Ints:
    """The sides on which each goes on. One that reaches the edge goes on past it."""
    sides = sides_of(streets)
    for side in range(4):
        at_edge = ~beside(np.ones_like(streets), side)
        sides |= (at_edge & (sides == 1 << (side + 2) % 4)).astype(np.int32) << side
    return sides


def _through_stops(block: Block, stops: Bools) -> list[tuple[int, int]]:
    """Both ways through the block's first stop, each as an axis and a place along that."""
    own = np.argwhere(stops[tuple(map(slice, *block))]) + block[0]
    return list(enumerate(own[0].tolist())) if len(own) else []


def _at_random(
    block: Block, whole: Block, lot: int, width: int, chance: Generator
) -> list[tuple[int, int]]:
    """A block holds two rows of lots, back to back. One at the land's edge needs only one row."""
    (low, high), least = block, 2 * lot + 2
    before = np.where(low == whole[0], lot + 1, least)
    slack = high - low - before - np.where(high == whole[1], lot + 1, least) - width
    axis = int((high - low + chance.random(2)).argmax())
    axis = axis if slack[axis] >= 0 else 1 - axis
    if slack[axis] < 0 or ((high - low).max() < 2 * least and block is not whole):
        return []
    cuts = low[axis] + before[axis] + chance.permutation(slack[axis] + 1)[:_CHOICES]
    return [(axis, cut) for cut in cuts.tolist()]


def _strip(block: Block, axis: int, cut: int, width: int) -> tuple[slice, ...]:
    low, high = block
    return tuple(slice(cut, cut + width) if a == axis else slice(low[a], high[a]) for a in (0, 1))
