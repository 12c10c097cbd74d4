"""Objects on upper layers stand on any ground of the kind that they were drawn on.

A kind is a set of stacks that an artist scatters among each other, such as six looks of grass.
Each object gains a stack for the other grounds of its kind. Two stacks may then meet where the
same objects met on those kinds, if each layer's own pair was drawn somewhere.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.learning.sample import Sample
from qollapse.learning.survey import Survey
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.limits import limit
from qollapse.model.tiles import Counterparts, Tile

Stack = tuple[str, ...]
"""A name for each layer from the bottom up, or "" where it is blank."""

_MOST_NEW = 500
"""A fill takes time in step with the number of tiles, or worse."""
_MOST_CLUSTERING = 0.25
_LEAST_BARE = 0.05
"""A layer with fewer blanks is more ground, not objects."""
_SHUNNED = 4
"""A ground that chance would have put under objects this often, and never did, is not for them."""


@dataclass(frozen=True, eq=False)
class Layered:
    """The sample's tiles and the new stacks after them."""

    tiles: Sequence[Tile]
    like: Ints
    """For each tile, one of the sample's that differs from it only in the look of its ground."""
    layers: Ints
    """[layer, tile]: a number for each name."""
    weights: Floats
    """Of the new stacks."""

    def pairs(self, shown: Bools) -> Bools:
        """From the pairs of the drawn tiles to those of all, as [direction, tile, neighbour]."""
        allowed = np.ones((len(shown), len(self.tiles), len(self.tiles)), bool)
        for wanted, seen in zip(allowed, shown, strict=True):
            here, there = np.nonzero(seen)
            for part in (self.like, *self.layers):
                met = np.zeros((part.max() + 1,) * 2, bool)
                met[part[here], part[there]] = True
                wanted &= met[np.ix_(part, part)]
        return allowed

    def fitting(self, shown: Bools) -> "Layered":
        """Without the new stacks that lack a neighbour on a side where their object has one."""
        allowed, drawn = self.pairs(shown), shown.shape[1]
        needs = np.take(shown.any(axis=2), self.like, axis=1)
        needs[:, :drawn] = False
        kept = np.ones(len(self.tiles), bool)
        while (lost := kept & (needs & ~(allowed & kept).any(axis=2)).any(axis=0)).any():
            kept &= ~lost
        tiles = [tile for tile, fits in zip(self.tiles, kept, strict=True) if fits]
        return Layered(tiles, self.like[kept], self.layers[:, kept], self.weights[kept[drawn:]])


def layered(sample: Sample, survey: Survey, counts: Floats) -> Layered | None:
    """None unless an object stands on a ground that has several looks."""
    stacks = _stacks(sample)
    if (depth := len(stacks[0])) < 2:
        return None
    index = {stack: tile for tile, stack in enumerate(stacks)}
    kinds = _kinds(stacks, survey)
    # For each tile, the bare ground that it stands on and the layer where the object starts.
    footing = {}
    for tile, stack in enumerate(stacks):
        for cut in range(depth - 1, 0, -1):
            ground = index.get(stack[:cut] + ("",) * (depth - cut), tile)
            if ground != tile and ground in kinds:
                footing[tile] = ground, cut
    if not footing:
        return None

    like = np.array([kinds.get(tile, [tile])[0] for tile in range(len(stacks))], np.int32)
    objects: dict[tuple[int, Stack], int] = {}
    covered = np.zeros(len(stacks))
    for tile, (ground, cut) in footing.items():
        like[tile] = objects.setdefault((kinds[ground][0], stacks[tile][cut:]), tile)
        covered[ground] += counts[tile]
    totals = np.bincount(like, counts)
    new = []
    for tile in objects.values():
        kind, cut = kinds[footing[tile][0]], footing[tile][1]
        shares = counts[kind] / counts[kind].sum()
        welcome = (covered[kind] > 0) | (shares * covered[kind].sum() < _SHUNNED)
        for ground, share in zip(np.compress(welcome, kind).tolist(), shares[welcome], strict=True):
            stack = stacks[ground][:cut] + stacks[tile][cut:]
            if totals[tile] and stack not in index:
                new.append((round(share * totals[tile] / 2, 4), stack, tile, ground))
    new.sort(key=lambda each: -each[0])
    new = new[: max(0, min(_MOST_NEW, limit("tiles") - len(stacks)))]
    stacks += [stack for _, stack, _, _ in new]
    return Layered(
        [*sample.tiles, *_new_tiles(sample, stacks, [each[2:] for each in new], footing)],
        np.append(like, [tile for _, _, tile, _ in new]).astype(np.int32),
        np.array([np.unique(layer, return_inverse=True)[1] for layer in zip(*stacks, strict=True)]),
        np.array([max(weight, 1e-4) for weight, _, _, _ in new]),
    )


def uncut_edges(sample: Sample, survey: Survey) -> dict[int, Bools]:
    """By direction, the tiles that hold no piece of an object that always goes on that way.

    A piece that fills areas, as a forest does, may be cut anywhere.
    """
    edges = {side: np.ones(len(sample.tiles), bool) for side in survey.in_plane}
    for layer in list(zip(*_stacks(sample), strict=True))[1:]:
        piece = np.unique(["", *layer], return_inverse=True)[1][1:]
        if survey.counts[piece == 0].sum() < _LEAST_BARE * survey.counts.sum():
            continue
        ends, fills = np.zeros((2, len(edges), piece.max() + 1), bool)
        for ending, filling, side in zip(ends, fills, edges, strict=True):
            here, there, _ = survey.pairs[side]
            beside = np.where(there >= 0, piece[there.clip(0)], 0)[here >= 0]
            own = piece[here[here >= 0]]
            ending[own[beside == 0]], filling[own[beside == own]] = True, True
        drawn = np.bincount(piece, survey.counts) > 0
        for ending, side in zip(ends, edges, strict=True):
            edges[side] &= (ending | fills.all(axis=0) | ~drawn)[piece] | (piece == 0)
    return edges


def _stacks(sample: Sample) -> list[Stack]:
    """A name that lacks some layers, as the blank tile's may, is blank in all."""
    names = [tile.name.split("+") for tile in sample.tiles]
    depth = max(map(len, names))
    return [
        tuple("" if part == sample.blank_layer else part for part in parts)
        if len(parts) == depth
        else ("",) * depth
        for parts in names
    ]


def _new_tiles(
    sample: Sample,
    stacks: Sequence[Stack],
    origins: Sequence[tuple[int, int]],
    footing: dict[int, tuple[int, int]],
) -> list[Tile]:
    """`origins` are each new stack's object and ground, as tiles of the sample."""
    names = ["+".join(part or sample.blank_layer for part in stack) for stack in stacks]
    known, new_names = set(names), names[len(sample.tiles) :]
    made = sample.stacked(new_names) if sample.stacked else [Tile(name) for name in new_names]
    tiles = []
    for tile, (upper, lower) in zip(made, origins, strict=True):
        above, below, cut = sample.tiles[upper], sample.tiles[lower], footing[upper][1]
        others = {
            change: _joined(
                getattr(below.counterparts, change, "") or below.name,
                getattr(above.counterparts, change, "") or above.name,
                cut,
            )
            for change in vars(Counterparts())
        }
        kept = {change: name for change, name in others.items() if name in known - {tile.name}}
        reference = _joined(below.reference, above.reference, cut) if above.reference else ""
        tiles.append(
            replace(
                tile,
                color=above.color,
                reference=reference,
                counterparts=Counterparts(**kept) if kept else None,
            )
        )
    return tiles


def _joined(below: str, above: str, cut: int) -> str:
    return "+".join(below.split("+")[:cut] + above.split("+")[cut:])


def _kinds(stacks: Sequence[Stack], survey: Survey) -> dict[int, list[int]]:
    """For each ground that has several looks, all of them, the commonest first."""
    filled = np.unique([[bool(part) for part in s] for s in stacks], axis=0, return_inverse=True)[1]
    met = np.zeros((len(survey.in_plane), len(stacks), len(stacks)), np.float32)
    for beside, direction in zip(met, survey.in_plane, strict=True):
        here, there, times = survey.pairs[direction]
        alike = (here >= 0) & (there >= 0) & (filled[here] == filled[there.clip(0)])
        beside[here[alike], there[alike]] = times[alike]
    kinds: dict[int, list[int]] = {}
    free = met.any(axis=2).all(axis=0) & np.array([any(stack) for stack in stacks])
    for seed in np.argsort(-survey.counts, kind="stable").tolist():
        if free[seed] and len(kind := _kind_of(seed, free, met)) > 1:
            free[kind] = False
            kinds |= dict.fromkeys(kind, kind)
    return kinds


def _kind_of(seed: int, free: Bools, met: np.ndarray) -> list[int]:
    """Grow it by each tile that meets it on every side, and clusters no more than by chance."""
    kind, size = [seed], 0
    beside = met[:, :, seed].astype(np.float64)  # [direction, tile]: how often it meets the kind
    while size != (size := len(kind)):
        for tile in np.setdiff1d(np.flatnonzero(free & beside.all(axis=0)), kind).tolist():
            own, across = float(met[:, tile, tile].sum()), beside[:, tile].sum()
            if _clustering(own, across, beside[:, kind].sum()) <= _MOST_CLUSTERING:
                kind.append(tile)
                beside += met[:, :, tile]
    # A piece of an outline may touch the ground on every side, but seldom does on some.
    among = (2 * beside[:, kind] >= met[:, kind].sum(axis=2)).all(axis=0)
    return [tile for tile, kept in zip(kind, among, strict=True) if kept] if among[0] else []


def _clustering(own: float, across: float, others: float) -> float:
    """From the pairs within two sets and across them: 0 if they mix at random, 1 if never."""
    return 1 - across * (own + 2 * across + others) / ((own + across) * (others + across))
