"""Tiles that can turn: with a symmetry, and to loosen a sample that is too small for its tiles."""

from dataclasses import replace

import numpy as np

from qollapse.learning.learner import moves_of
from qollapse.learning.pairs import seen_pairs
from qollapse.learning.sample import Sample, Settings
from qollapse.learning.survey import Survey
from qollapse.learning.symmetry import sample_moves
from qollapse.learning.windows import tile_images
from qollapse.model.arrays import Bools
from qollapse.model.tiles import Counterparts

_LIFT = 1.3
_MOST_TILES = 1024
"""The walk costs the cube of their number."""


def with_turning_tiles(sample: Sample, settings: Settings) -> tuple[Sample, Settings]:
    """The tiles get their counterparts, and those that were not drawn follow them."""
    tiles = {tile.name: tile for tile in sample.tiles}
    for tile in sample.turning:
        tiles[tile.name] = replace(tiles.get(tile.name, tile), counterparts=tile.counterparts)
    mirrors = any(tile.counterparts and tile.counterparts.mirrored_x for tile in sample.turning)
    settings = replace(settings, unmirrored=not mirrors)
    return replace(sample, tiles=list(tiles.values())), settings


def with_plain_fills(sample: Sample, survey: Survey) -> Sample:
    """A tile that fills areas keeps its look, so that the turned copies share their ground."""
    named = {tile.name: tile for tile in sample.tiles}
    filling = (survey.buried > 0) & (4 * survey.buried >= survey.counts - survey.exposed)
    plain = [tile.name for tile, fills in zip(sample.tiles, filling, strict=True) if fills]
    for name in plain:
        others = vars(named[name].counterparts or Counterparts()).values()
        plain += {other for other in others if other in named} - {*plain}
    if not any(named[name].counterparts for name in plain):
        return sample
    named |= {name: replace(named[name], counterparts=None) for name in plain}
    return replace(sample, tiles=list(named.values()))


def is_sparse(sample: Sample, survey: Survey) -> bool:
    """Most of its pairs were drawn only once, and it shows tiles in several of their turns."""
    pairs = [survey.pairs[side] for side in survey.in_plane]
    times = np.concatenate([times[(a >= 0) & (b >= 0)] for a, b, times in pairs])
    drawn = {tile.name for tile, count in zip(sample.tiles, survey.counts, strict=True) if count}
    turns = any(
        tile.name in drawn and tile.counterparts.turned in drawn - {tile.name}
        for tile in sample.turning
        if tile.counterparts
    )
    few = len(sample.tiles) + len(sample.turning) <= _MOST_TILES
    return turns and few and 2 * int((times == 1).sum()) > len(times)


def loosened_pairs(sample: Sample, survey: Survey, settings: Settings) -> Bools:
    """The drawn pairs, and those of sides that keep the same company in all the sample's turns.

    A walk goes from a side to one that it met, and on, five steps in all. Sides of a road then
    reach each other far more often than by chance. Unlike with inferred pairs, one road that was
    drawn ending in a lawn does not free every road to do so.
    """
    lattice, count = sample.lattice, len(sample.tiles)
    allowed, forbidden = seen_pairs(sample, settings, moves_of(sample, settings))
    everything = replace(settings, symmetry=len(sample_moves(lattice)))
    turned, everything = with_turning_tiles(sample, everything)
    met = np.zeros((len(lattice.directions), len(turned.tiles), len(turned.tiles)))
    for move in moves_of(turned, everything):
        images = tile_images(turned, move)
        for side in survey.in_plane:
            here, there, times = survey.pairs[side]
            both = (here >= 0) & (there >= 0)
            moved = lattice.offsets.index(move.offset(lattice, lattice.offsets[side]))
            np.add.at(met[moved], (images[here[both]], images[there[both]]), times[both])
    step = met / np.maximum(met.sum(axis=2, keepdims=True), 1)
    for side in (side for side in survey.in_plane if side < lattice.opposite(side)):
        there_and_back = step[side] @ step[lattice.opposite(side)]
        reached = there_and_back @ there_and_back @ step[side]
        gained = (reached * met[side].sum() > _LIFT * met[side].sum(axis=0))[:count, :count]
        allowed[side] |= gained
        allowed[lattice.opposite(side)] |= gained.T
    return allowed & ~forbidden
