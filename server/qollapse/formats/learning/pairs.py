"""Learn which tiles lie side by side, and how common each is."""

from collections.abc import Sequence

import numpy as np

from qollapse.formats.learning.sample import Sample, Settings
from qollapse.formats.learning.windows import tile_images, views
from qollapse.formats.symmetry import Move
from qollapse.model.arrays import Bools, Floats
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.tiles import Factor, Neighbors, Rule

_BYTES_PER_PAIR = 100


def learn_pairs(sample: Sample, settings: Settings, moves: Sequence[Move]) -> list[Rule]:
    """One rule for each tile: it weighs as much as it was seen, and allows what lay beside it."""
    lattice, count = sample.lattice, len(sample.tiles)
    allowed = np.zeros((len(lattice.directions), count, count), bool)
    shown = 0
    for grid in sorted(sample.grids, key=lambda grid: grid.negative):
        periodic = settings.periodic and not grid.negative
        for direction, offset in enumerate(lattice.offsets):
            if direction > lattice.opposite(direction):
                continue
            with located(grid.name):
                for seen in views(sample, grid, [(0, 0, 0), offset], moves, periodic):
                    here, there = seen.cells[seen.unbroken | (not settings.ground)].T
                    allowed[direction, here, there] = not grid.negative
                    allowed[lattice.opposite(direction), there, here] = not grid.negative
                    shown += 0 if grid.negative else len(here)
    if shown and not allowed.any():
        raise BadInputError("the negative samples forbid every pair that the others show.")
    weights = _counts(sample, moves, slice(None))
    factors: list[tuple[Factor, ...]] = [()] * count
    if settings.ground:
        solid = lattice.dimensions == 3
        off = Factor(z=(0, 0), times=0.0) if solid else Factor(y=(-1, -1), times=0.0)
        upright = [move for move in moves if solid or move.turns == 0]
        bottom = _counts(sample, upright, np.s_[0] if solid else np.s_[:, -1])
        factors = [() if seen else (off,) for seen in bottom]
    return pair_rules([tile.name for tile in sample.tiles], allowed, weights, lattice, factors)


def pair_rules(
    names: Sequence[str],
    allowed: Bools,
    weights: Floats,
    lattice: Lattice,
    factors: Sequence[tuple[Factor, ...]] = (),
) -> list[Rule]:
    """`allowed` is [direction, tile, neighbour]. Sides that allow the same tiles share an entry."""
    require_within("table_bytes", _BYTES_PER_PAIR * int(allowed.sum()), "the pairs need")
    rules = []
    for tile, name in enumerate(names):
        sides: dict[tuple[str, ...], list[str]] = {}
        for direction, row in zip(lattice.directions, allowed[:, tile], strict=True):
            listed = tuple(names[other] for other in np.flatnonzero(row).tolist())
            sides.setdefault(listed, []).append(direction)
        neighbors = [Neighbors(directions, listed) for listed, directions in sides.items()]
        rules.append(Rule(name, float(weights[tile]), neighbors, factors[tile] if factors else ()))
    return rules


def _counts(sample: Sample, moves: Sequence[Move], part: slice | int | tuple[slice, int]) -> Floats:
    count = len(sample.tiles)
    cells = np.concatenate([grid.cells[part].ravel() for grid in sample.grids if not grid.negative])
    seen = np.bincount(cells[cells >= 0], minlength=count)
    total: Floats = np.sum(
        [np.bincount(tile_images(sample, m), seen, count) for m in moves], axis=0
    )
    return total
