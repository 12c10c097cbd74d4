"""Small samples for worlds of version 2, and measures that share no code with the generator."""

from collections import Counter

import numpy as np

import qollapse
from tests.support.data import ROOT

SAMPLES = ROOT / "tests" / "fixtures" / "v2" / "worlds"
SOLID = list("T#o[=]")


def drawn(name):
    return np.array([list(row) for row in (SAMPLES / f"{name}.txt").read_text().split()])


def sampled(*names, **reading):
    return qollapse.load(*(SAMPLES / f"{name}.txt" for name in names), **reading)


def named(model, cells):
    return np.array(model.names)[cells]


def first_sample(model):
    sample = model.learned.samples[0]
    return np.reshape(sample.cells, sample.size[::-1])


def window_distance(cells, sample, side=3):
    """Half the summed difference between the shares of each window in the two."""

    def shares(grid):
        windows = np.lib.stride_tricks.sliding_window_view(grid, (side, side))
        seen = Counter(map(tuple, windows.reshape(-1, side * side).tolist()))
        total = seen.total()
        return {window: count / total for window, count in seen.items()}

    ours, theirs = shares(cells), shares(sample)
    return sum(abs(ours.get(w, 0) - theirs.get(w, 0)) for w in ours | theirs) / 2


def farthest_column(solid, rise, reach):
    """How far east a player gets in [y, x], from anywhere within a jump of the west end."""
    height, width = solid.shape
    solid = solid.tolist()

    def stands(x, y):
        return y + 1 < height and not solid[y][x] and solid[y + 1][x]

    reached = [(x, y) for x in range(reach) for y in range(height) if stands(x, y)]
    seen = set(reached)
    for x, y in reached:
        for top in range(y, y - rise - 1, -1):
            if top < 0 or solid[top][x]:
                break
            for sign in (1, -1):
                for far in range(x + sign, x + sign * (reach + 1), sign):
                    if not 0 <= far < width or solid[top][far]:
                        break
                    low = top
                    while low + 1 < height and not solid[low + 1][far]:
                        low += 1
                    if stands(far, low) and (far, low) not in seen:
                        seen.add((far, low))
                        reached.append((far, low))
    return max((x for x, _ in seen), default=0)
