"""Which edges of a sample are ground, sky or a frame, and what they hold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.sample import Sample
from qollapse.learning.survey import BEYOND, Survey, drawn_grids
from qollapse.learning.symmetry import Move
from qollapse.learning.windows import tile_images
from qollapse.model.arrays import Bools, Floats
from qollapse.model.tiles import Factor, Rule

Edges = dict[int, Bools]
"""By direction, the tiles that may lie in the outermost cells on that side."""

_LEAST_GROUND = 6
_LEAST_FRAME = 10
"""Around a smaller sample, a border of one tile is a margin that shows what lies beside things."""
_NEARLY_ROUND = 0.8
"""Of the border. Rooms may touch a part of a side or two, and the rest still shows a frame."""


def down_and_up(sample: Sample) -> tuple[int, int]:
    sides = ("down", "up") if sample.lattice.dimensions == 3 else ("south", "north")
    down, up = map(sample.lattice.direction, sides)
    return down, up


def can_stand(sample: Sample) -> bool:
    """Whether the sample has a bottom row or level."""
    return sample.lattice.name != "hex" and all(grid.layout == "plain" for grid in sample.grids)


def is_side_view(sample: Sample, survey: Survey, blank: int | None) -> bool:
    """The top is mostly one common tile, the sky, and the bottom is mostly something else.

    An editor cuts a blank sky off at the highest tile, so less of that will do.
    """
    if not can_stand(sample) or survey.blanks:
        return False
    bottom, top = (survey.at_end(side) for side in down_and_up(sample))
    sky = top.argmax()
    height = survey.counts.sum() / bottom.sum()
    return bool(
        bottom.sum() >= _LEAST_GROUND
        and height >= 4
        and top[sky] >= (0.4 if sky == blank else 0.7) * top.sum()
        and bottom[top > 0.05 * top.sum()].sum() <= 0.3 * bottom.sum()
        and survey.counts[sky] >= max(0.15 * survey.counts.sum(), 1.5 * top.sum())
    )


def blank_edges(survey: Survey, blank: int) -> Edges:
    """Where a sample ends in blanks, a content ends in what may face a blank."""
    edges = {}
    for side in survey.in_plane:
        outermost = survey.at_end(side)
        if outermost[blank] == outermost.sum():
            here, there, _ = survey.pairs[side]
            edges[side] = outermost > 0
            edges[side][here[(there == blank) & (here >= 0)]] = True
    return edges


def drawn_edges(
    sample: Sample, survey: Survey, known: Edges, side_view: bool, tight_frame: bool
) -> Edges:
    """A side view's ground, sky and walls, or else the frame if one goes all round."""
    if survey.blanks:
        return {}
    walls = [side for side in survey.in_plane if side in known or _is_wall(survey, side)]
    if not (side_view or len(walls) == len(survey.in_plane)):
        walls = survey.in_plane if tight_frame or _is_surrounded(sample, survey) else []
    sides = [side for side in walls if side not in known]
    sides += down_and_up(sample) if side_view else ()
    return {side: survey.at_end(side) > 0 for side in sides}


def has_tight_frame(sample: Sample, survey: Survey) -> bool:
    """One tile runs nearly all round, and could be drawn on behind the tiles that break it."""
    if survey.blanks or not _is_surrounded(sample, survey, _NEARLY_ROUND):
        return False
    frame = np.sum([survey.at_end(side) for side in survey.in_plane], axis=0).argmax()
    for side in survey.in_plane:
        here, there, _ = survey.pairs[side]
        # A side that is mostly something else is open, as to a sky.
        if 2 * survey.at_end(side)[frame] <= survey.at_end(side).sum():
            return False
        if not np.isin(here[there == BEYOND], [frame, *here[there == frame]]).all():
            return False
    return True


def under_moves(sample: Sample, edges: Edges, moves: Sequence[Move]) -> Edges:
    """A side holds what any of the moves brings to it, and is free if one brings a free side."""
    lattice, moved = sample.lattice, {}
    for side, offset in enumerate(lattice.offsets):
        sources = [lattice.offsets.index(move.inverse.offset(lattice, offset)) for move in moves]
        if all(source in edges for source in sources):
            moved[side] = np.zeros(len(sample.tiles), bool)
            for source, move in zip(sources, moves, strict=True):
                moved[side][tile_images(sample, move)[edges[source]]] = True
    return moved


def with_ground_weights(sample: Sample, rules: Sequence[Rule], bottom: Floats) -> list[Rule]:
    """In the bottom row, tiles weigh as they do in the sample's: sky is a pit now and then."""
    weights = np.array(
        [rule.weight * np.prod([each.times or 0 for each in rule.factors]) for rule in rules]
    )
    ratios = np.divide(bottom, weights, out=np.zeros(len(rules)), where=weights > 0)
    usual = ratios[bottom.argmax()]

    def weighed(rule: Rule, times: float) -> Rule:
        if not times or 0.5 < times < 2:
            return rule
        factor = Factor(times=float(f"{times:.2g}"))
        solid = sample.lattice.dimensions == 3
        factor = replace(factor, z=(0, 0)) if solid else replace(factor, y=(-1, -1))
        return replace(rule, factors=(*rule.factors, factor))

    return [weighed(rule, ratio / usual) for rule, ratio in zip(rules, ratios, strict=True)]


def _is_wall(survey: Survey, side: int) -> bool:
    """A long run of tiles that are much rarer elsewhere."""
    outermost = survey.at_end(side)
    shares = outermost / outermost.sum()
    special = shares >= 3 * survey.counts / survey.counts.sum()
    long = outermost.sum() >= _LEAST_GROUND
    return bool(long and shares[special].sum() >= 0.7 and shares[special].max() >= 0.5)


def _is_surrounded(sample: Sample, survey: Survey, least: float = 0.95) -> bool:
    """One tile runs all round, and a good part of the inside is something else."""
    outermost = np.sum([survey.at_end(side) for side in survey.in_plane], axis=0)
    return bool(
        min(min(grid.cells.shape[1:]) for grid in drawn_grids(sample)) >= _LEAST_FRAME
        and outermost.max() >= least * outermost.sum()
        and survey.counts[outermost.argmax()] <= 0.75 * survey.counts.sum()
    )
