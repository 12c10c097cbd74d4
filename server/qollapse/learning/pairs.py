"""Learn which tiles lie side by side, and how common each is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.sample import Sample, Settings
from qollapse.learning.symmetry import Move
from qollapse.learning.windows import tile_counts, views
from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Floats
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.run import heed
from qollapse.model.tiles import Factor, Neighbors, Rule

_BYTES_PER_PAIR = 100
_DAMPING = 0.25


def learn_pairs(sample: Sample, settings: Settings, moves: Sequence[Move]) -> list[Rule]:
    """One rule for each tile: it weighs as much as it was seen, and allows what lay beside it."""
    shown, forbidden = seen_pairs(sample, settings, moves)
    if shown.any() and not (shown & ~forbidden).any():
        raise BadInputError(
            "the negative samples forbid every pair that the others show. "
            "Draw only the mistake in a negative sample."
        )
    return damped_rules(sample, shown & ~forbidden, tile_counts(sample, moves))


def seen_pairs(sample: Sample, settings: Settings, moves: Sequence[Move]) -> tuple[Bools, Bools]:
    """Those of the positive and of the negative grids, as [direction, tile, neighbour]."""
    lattice, count = sample.lattice, len(sample.tiles)
    shown, forbidden = np.zeros((2, len(lattice.directions), count, count), bool)
    for grid in sample.grids:
        periodic, pairs = settings.periodic and not grid.negative, (shown, forbidden)[grid.negative]
        for direction, offset in enumerate(lattice.offsets):
            if direction > lattice.opposite(direction):
                continue
            with located(grid.name):
                for seen in views(sample, grid, [(0, 0, 0), offset], moves, periodic):
                    here, there = seen.cells[seen.unbroken | (not settings.ground)].T
                    pairs[direction, here, there] = True
                    pairs[lattice.opposite(direction), there, here] = True
    if settings.infer_pairs:
        shown = np.array([_inferred(each) for each in shown])
    return shown, forbidden


def damped_rules(sample: Sample, allowed: Bools, weights: Floats) -> list[Rule]:
    rules = pair_rules([tile.name for tile in sample.tiles], allowed, weights, sample.lattice)
    commonest = int(weights.argmax())
    if (times := _damping(allowed, weights)) < 1:
        rules[commonest] = replace(rules[commonest], factors=(Factor(times=times),))
    return rules


def _inferred(pairs: Bools) -> Bools:
    """Sides that a chain of pairs links have the same edge, and so all fit each other."""
    near, far = np.nonzero(pairs)
    edge = areas(2 * len(pairs), np.stack([near, far + len(pairs)]).astype(np.int32))
    return np.asarray(edge[: len(pairs), None] == edge[len(pairs) :])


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
        heed()
        sides: dict[tuple[str, ...], list[str]] = {}
        for direction, row in zip(lattice.directions, allowed[:, tile], strict=True):
            listed = tuple(names[other] for other in np.flatnonzero(row).tolist())
            sides.setdefault(listed, []).append(direction)
        neighbors = [Neighbors(directions, listed) for listed, directions in sides.items()]
        rules.append(Rule(name, float(weights[tile]), neighbors))
    return rules
