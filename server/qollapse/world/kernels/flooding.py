"""The pieces of a box's play area. Joining asks for them after each change."""

from qollapse.model.arrays import Bools, Ints
from qollapse.solver.kernels.compiling import entry


@entry
def flood(steps: Ints, stands: Bools, near: Bools, rim: Bools, sliver: int, piece: Ints) -> None:
    """Name each piece after its first cell, in `piece[0]`, which starts as -1.

    A piece with no `near` cell gets -2, and so does one at the `rim` that is smaller than `sliver`.
    """
    names, queue = piece[0], piece[1]
    for first in range(len(stands)):
        if not stands[first] or names[first] != -1:
            continue
        names[first], queue[0], count, done = first, first, 1, 0
        is_near = is_cut = False
        while done < count:
            cell = queue[done]
            is_near, is_cut, done = is_near or near[cell], is_cut or rim[cell], done + 1
            for direction in range(len(steps)):
                other = steps[direction, cell]
                if other >= 0 and stands[other] and names[other] == -1:
                    names[other], queue[count] = first, other
                    count += 1
        if not is_near or (is_cut and count < sliver):
            for index in range(count):
                names[queue[index]] = -2
