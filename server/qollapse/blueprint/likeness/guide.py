"""A draft that looks like its sample, and what polishing needs to know of how it was made."""

from dataclasses import dataclass

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.likeness.anchors import holding, where_matched, where_painted
from qollapse.blueprint.likeness.mix import usage
from qollapse.blueprint.likeness.painting import painted
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import FeatureMap, synthesized
from qollapse.model.arrays import Floats, Ints, Words

_LEAST_PENALTY = 0.25
"""Even a small gap pays some, or the background would fill it."""
_TORN = 0.3
"""Of the cells. Seams alone account for fewer."""


@dataclass(frozen=True, eq=False)
class Guide:
    site: Site
    features: FeatureMap
    likeness: float
    usage: Floats
    reuse_penalty: float
    """From 0 to 1. With 0 only windows that the sample lacks cost anything, so all stays local."""
    domains: Words
    """What each cell may be changed to."""
    torn: bool = False
    """Whether the rules kept much of the draft from following, so that another may do better."""


def like_sample(
    follower: Follower, likeness: float, before: Ints | None, effort: int
) -> tuple[Ints, Guide]:
    """Where a sketch is blank, the feature map starts as the content `before` it."""
    problem, run = follower.problem, follower.run
    site = Site(problem, follower.seed, follower.kept)
    if problem.controls.sketch is None:
        wanted, penalty = usage(site), max(site.openness, _LEAST_PENALTY)
        features = synthesized(site, likeness, wanted, penalty, run)
        cells = follower.fill(features.costs, effort, where_matched(site, features))
        alike, wished = site.pyramid.alike, site.pyramid.tiles[features.matches]
        torn = (alike[cells[site.cells]] != alike[wished])[site.free].mean() > _TORN
        return cells, Guide(
            site, features, likeness, wanted, penalty, follower.base, site.is_rich and bool(torn)
        )
    wanted = np.ones(len(site.pyramid.tiles))  # With no reuse penalty, any mix will do.
    features = painted(site, wanted, before, run)
    anchors = where_painted(site, features.stamped)
    cells = follower.fill(features.costs, effort, anchors)
    domains = holding(site, follower.base, anchors, cells)
    return cells, Guide(site, features, likeness, wanted, 0.0, domains)
