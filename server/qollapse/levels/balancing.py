"""Keep a level about as solid as its sample.

Houses and woods are made of tiles that fit only each other, so the solver drops one more readily
than a lawn. One trial shows how much is lost, and the weights make up for it with those
that can multiply: trees, and houses that stand free. Mending adds what is still lacking.
"""

from dataclasses import replace

import numpy as np

from qollapse.blueprint.likeness.pyramid import pyramid_of
from qollapse.blueprint.sketching.decoration import things_on
from qollapse.levels.states import States
from qollapse.model.constraints.local import WeightMap
from qollapse.model.constraints.setting import holding
from qollapse.model.errors import ImpossibleError
from qollapse.model.memory import kept
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.wishes import LeastShare
from qollapse.search.drafting import drafts
from qollapse.search.polishing import polished

_RICH = 100
"""A sample of fewer tiles has no such large things, and is spared the trial."""
_TRIAL_SIDE = 56
"""Enough for some houses, and a fraction of a second."""
_ENOUGH = 0.8
"""Of the sample's solid share. Seeds differ by as much."""
_WEIGHT = 4.0
"""With 3 a town gains little, and with 5 some seeds turn it into a wood."""
_FAR_LARGER = 4
"""Times the samples' cells: twice their sides, and so half as much edge for each cell."""
_COMMON = 8
"""A tile that is drawn so often repeats, as those of a wood do."""


def balanced(problem: Problem, states: States, run: Run) -> Problem:
    """Only where the user leaves the mix of tiles to the sample."""
    controls = problem.controls
    steered = controls.sketch or controls.existing or controls.shares or controls.weight_maps
    if steered or problem.constraints or len(states.play) < _RICH or not problem.usually_alike:
        return problem
    size = tuple(min(side, _TRIAL_SIDE) for side in problem.topology.size)
    trials = _trials(states)
    if size not in trials:
        trials[size] = _kept_share(states, size, run)
    return problem if trials[size] >= _ENOUGH else _weighted(problem, states)


@kept
def _trials(states: States) -> dict[tuple[int, ...], float]:
    return {}


def _kept_share(states: States, size: tuple[int, ...], run: Run) -> float:
    try:
        problem = Problem(states.model, Region(size)).without_constraints()
        cells = polished(next(drafts(problem, 0, run, None)), run).cells
    except ImpossibleError:
        return 1.0
    drawn = _drawn_share(states)
    return float(holding(~states.footing.clear, cells).mean() / drawn) if drawn else 1.0


def _drawn_share(states: States) -> float:
    return float(states.counts[~states.footing.clear].sum() / states.counts.sum())


@kept
def _weighted(problem: Problem, states: States) -> Problem:
    pyramid, loose = pyramid_of(states.model), states.counts >= _COMMON
    ground = int((states.counts * states.play).argmax())
    loose[pyramid.tiles[things_on(pyramid, ground) >= 0]] = True
    names, solid = np.array(problem.model.names, object), ~states.footing.clear
    if not (loose & solid).any():
        return problem
    weights = WeightMap(names[loose & solid].tolist(), [_WEIGHT], [1] * len(problem.topology.size))
    # Woods and walls line a sample's edge, so a far larger level has fewer, and is left so.
    is_near = problem.topology.count <= _FAR_LARGER * states.counts.sum()
    least = [LeastShare(names[solid].tolist(), _ENOUGH * _drawn_share(states))] if is_near else []
    return problem.with_controls(replace(problem.controls, weight_maps=[weights], shares=least))
