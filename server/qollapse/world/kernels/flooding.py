"""What joining asks for at each change: the pieces of the play area, and a hole around cells."""

from qollapse.model.arrays import Bools, Ints
from qollapse.solver.kernels.compiling import entry

NEAR, RIM, PLACED = 1, 2, 4
"""A cell may be near one that can change, at the rim of the view, and in a hand-made place."""
_SLIVER = 12
"""A smaller piece at a box's rim is most likely the edge of one in the next box."""


@entry
def flood(steps: Ints, stands: Bools, marks: Ints, piece: Ints) -> None:
    """Name each piece after its first cell, in `piece[0]`, and give its size there in `piece[1]`.

    All starts as -1. A piece with no NEAR cell gets -2, and so does a sliver that nobody drew.
    """
    names, sizes, queue = piece[0], piece[1], piece[2]
    for first in range(len(stands)):
        if not stands[first] or names[first] != -1:
            continue
        names[first], queue[0], count, done = first, first, 1, 0
        marked = 0
        while done < count:
            cell = queue[done]
            marked, done = marked | marks[cell], done + 1
            for direction in range(len(steps)):
                other = steps[direction, cell]
                if other >= 0 and stands[other] and names[other] == -1:
                    names[other], queue[count] = first, other
                    count += 1
        if marked & NEAR and (count >= _SLIVER or marked & (RIM | PLACED) != RIM):
            sizes[first] = count
        else:
            for index in range(count):
                names[queue[index]] = -2


@entry
def widen(chosen: Bools, radius: int, grown: Bools) -> None:
    """Mark the square or cube around each chosen node of a box."""
    depth, height, width = chosen.shape
    for z in range(depth):
        for y in range(height):
            done = 0
            for x in range(width):
                if chosen[z, y, x]:
                    low, done = max(x - radius, done), x + radius + 1
                    levels = grown[max(z - radius, 0) : z + radius + 1]
                    levels[:, max(y - radius, 0) : y + radius + 1, low:done] = True
