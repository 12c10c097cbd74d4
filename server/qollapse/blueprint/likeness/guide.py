"""A draft that looks like its sample, and what polishing needs to know of how it was made."""

from dataclasses import dataclass

import numpy as np

from qollapse.blueprint.following import FIRST_EFFORT, Follower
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
_MANY_TILES = 192
"""The solver's cost grows with the tiles. From here on, patches on a background take half of it."""
_QUICK = 1.5e6
"""Cells times tiles that the solver drafts in half a second. It is better at woods along edges."""


@dataclass(frozen=True, eq=False)
class Guide:
    site: Site
    features: FeatureMap
    usage: Floats
    reuse_penalty: float
    """From 0 to 1. With 0 only windows that the sample lacks cost anything, so all stays local."""
    domains: Words
    """What each cell may be changed to."""
    torn: float = 0
    """The share of the cells where the rules kept the solver from following the blueprint."""


def like_sample(
    follower: Follower, likeness: float, before: Ints | None, effort: float
) -> tuple[Ints, Guide]:
    """Where a sketch is blank, the feature map starts as the content `before` it."""
    problem, run = follower.problem, follower.run
    site = Site(problem, follower.seed, follower.kept)
    if problem.controls.sketch is None:
        wanted, penalty = usage(site), max(site.openness, _LEAST_PENALTY)
        features = synthesized(site, likeness, wanted, penalty, run)
        is_dear = site.pyramid.tile_count > max(_MANY_TILES, _QUICK / site.free.sum())
        if (is_dear or effort > 2 * FIRST_EFFORT) and takes_patches(problem):
            keep_background(follower)
        cells = follower.fill(features.costs, effort, where_matched(site, features))
        alike, wished = site.pyramid.alike, site.pyramid.tiles[features.matches]
        missed = (alike[cells[site.cells]] != alike[wished]) & (follower.kept[site.cells] < 0)
        torn = site.is_rich * missed[site.free].mean()
        return cells, Guide(site, features, wanted, penalty, follower.base, torn)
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
