"""Learn which tiles lie side by side, and how common each is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.formats.learning.sample import Sample, Settings
from qollapse.formats.learning.windows import tile_counts, views
from qollapse.formats.symmetry import Move
from qollapse.model.arrays import Bools, Floats
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.tiles import Factor, Neighbors, Rule

_BYTES_PER_PAIR = 100
_DAMPING = 0.25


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
    weights = tile_counts(sample, moves)
    rules = pair_rules([tile.name for tile in sample.tiles], allowed, weights, lattice)
    commonest = int(weights.argmax())
    if (times := _damping(allowed, weights)) < 1:
        rules[commonest] = replace(rules[commonest], factors=(Factor(times=times),))
    return rules


def _damping(allowed: Bools, weights: Floats) -> float:
    """The factor for a background tile, one that fills more than half of the sample.

    By its count alone it would fill nearly everything, since a structure needs a rare corner to
    start. The fewer pairs there are, the more it is damped. The exponent is fitted, so that
    contents of real maps have about their sample's share of background.
    """
    seen = weights > 0
    others = weights.sum() - weights.max()
    if not 0 < others < weights.max():
        return 1.0
    sparseness = 1 - allowed.sum() / (len(allowed) * seen.sum() ** 2)
    usual = others / (seen.sum() - 1)
    return round(float((usual / weights.max()) ** (_DAMPING * sparseness)), 2)


def pair_rules(
    names: Sequence[str],
    allowed: Bools,
    weights: Floats,
    lattice: Lattice,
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
        rules.append(Rule(name, float(weights[tile]), neighbors))
    return rules
