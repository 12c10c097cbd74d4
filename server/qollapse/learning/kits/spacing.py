"""Room between ways. Roads that may touch wherever their kerbs fit clot into knots of tarmac."""

from collections.abc import Sequence

import numpy as np

from qollapse.learning.kits.fillings import Filling
from qollapse.learning.kits.matching import Socket
from qollapse.model.arrays import Bools


def spaced(allowed: Bools, found: Sequence[Filling], usable: Bools) -> Bools:
    """No way runs beside one of its kind, and a straight piece lies between any two of its bends or
    junctions. Each holds only if the kit has the ground or the straight piece for it. A hexagon's
    gentle bend counts as straight.

    `allowed` is [direction, filling, neighbour].
    """
    allowed, half = allowed.copy(), len(allowed) // 2
    sockets = np.array([each.sockets for each in found], object).T
    single = np.array([all(edge.through is None for edge in each.edges) for each in found])
    is_open = np.array([[not socket.plain for socket in side] for side in sockets])
    ground = usable & ~is_open.any(axis=0)
    # An uneven socket is the rim of an area, such as a coast.
    for way in {socket for socket in sockets[is_open] if socket.period == 1}:
        runs = (sockets == way) & single
        own = runs.any(axis=0)
        straight = (runs.sum(axis=0) == 2) & ~(runs & np.roll(runs, 1, axis=0)).any(axis=0)
        has_room = ~is_open & own & (allowed & ground).any(axis=2)
        for side in range(len(allowed)):
            back = (side + half) % len(allowed)
            allowed[side][np.ix_(has_room[side], has_room[back])] = False
            if (straight & usable & runs[side]).any():
                allowed[side][np.ix_(runs[side] & ~straight, runs[back] & ~straight)] = False
    return allowed


def alongside(found: Sequence[Filling], way: Socket) -> Bools:
    """[direction, filling, neighbour]: both have this way, and it does not run between them."""
    runs = np.array([[edge.face.socket is way for edge in each.edges] for each in found]).T
    return np.asarray((runs.any(axis=0) & ~runs)[..., None] & runs.any(axis=0))
