"""A draft that looks like its sample, and what polishing needs to know of how it was made."""

from dataclasses import dataclass

import numpy as np

from qollapse.blueprint.following import WHOLE_EFFORT, Follower
from qollapse.blueprint.likeness.anchors import holding, where_matched, where_painted
from qollapse.blueprint.likeness.background import keep_background
from qollapse.blueprint.likeness.mix import usage
from qollapse.blueprint.likeness.painting import painted
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import FeatureMap, synthesized
from qollapse.model.arrays import Floats, Ints, Words
from qollapse.model.problem import Problem
from qollapse.solver.network import network_of

_LEAST_PENALTY = 0.25
"""Even a small gap pays some, or the background would fill it."""
_MANY_TILES, _FEW_CELLS = 192, 2500
"""The solver's cost grows with the tiles. From here on patches on a background do as well in half
the time, unless the region is small: there the solver is quick, and lays larger shapes."""


@dataclass(frozen=True, eq=False)
class Guide:
    site: Site
    features: FeatureMap
    usage: Floats
    reuse_penalty: float
    """From 0 to 1. With 0 only windows that the sample lacks cost anything, so all stays local."""
    domains: Words
    """What each cell may be changed to."""


def like_sample(
    follower: Follower, likeness: float, before: Ints | None, effort: float
) -> tuple[Ints, Guide]:
    """Where a sketch is blank, the feature map starts as the content `before` it."""
    problem, run = follower.problem, follower.run
    site = Site(problem, follower.seed, follower.kept)
    if problem.controls.sketch is None:
        wanted, penalty = usage(site), max(site.openness, _LEAST_PENALTY)
        features = synthesized(site, likeness, wanted, penalty, run)
        is_rich = site.pyramid.tile_count > _MANY_TILES and site.free.sum() > _FEW_CELLS
        if (is_rich or effort > WHOLE_EFFORT / 4) and takes_patches(problem):
            keep_background(follower)
        cells = follower.fill(features.costs, effort, where_matched(site, features))
        return cells, Guide(site, features, wanted, penalty, follower.base)
    wanted = np.ones(len(site.pyramid.tiles))  # With no reuse penalty, any mix will do.
    features = painted(site, wanted, before, run)
    anchors = where_painted(site, features.stamped)
    cells = follower.fill(features.costs, effort, anchors)
    domains = holding(site, follower.base, anchors, cells)
    return cells, Guide(site, features, wanted, 0.0, domains)


def takes_patches(problem: Problem) -> bool:
    """Whether each tile is one state of the solver."""
    tiles = network_of(problem).outline.tiles
    return problem.model.patterns is None and len(np.unique(tiles)) == tiles.size
