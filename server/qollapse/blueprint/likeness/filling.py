"""A content that looks like its sample: a picture is made, followed, and then grafted."""

from dataclasses import dataclass

import numpy as np

from qollapse.blueprint.following import Blueprint, Follower
from qollapse.blueprint.likeness.frames import Values
from qollapse.blueprint.likeness.grafts import Grafter, can_graft
from qollapse.blueprint.likeness.mix import usage
from qollapse.blueprint.likeness.painting import paint_over
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.likeness.synthesis import Picture, synthesized
from qollapse.blueprint.pegs import Pegs, pegs_in
from qollapse.blueprint.shares import Quota
from qollapse.blueprint.sketches import laid_sketch
from qollapse.blueprint.threads import each_of
from qollapse.model.arrays import Floats, Ints, indices
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import derived_seed
from qollapse.model.zones import Zones

_LEAST_THRIFT = 0.25
_MISMATCH = 4.0
_AGREE = 0.9
_MOST_ROUNDS = 40
_SKETCH_ROUNDS = 3
_STRAYED = 0.3
_POOR = 0.45
_TRIAL_ROUNDS = 3
_MOST_ATTEMPTS = 7
_COARSER = 1.35
_LEAST_TRIED, _MOST_TRIED = 256, 100 * 100
"""In a larger region good and bad luck even out, and another attempt is no better."""


@dataclass(frozen=True, eq=False)
class Plan:
    cells: Ints
    picture: Picture | None = None

    def blueprint(self, problem: Problem) -> Blueprint:
        """For a content like this one under constraints. Of mirrored halves, the first decides."""
        heard = np.ones(len(self.cells), np.float32)
        for mirror in problem.constraints:
            if isinstance(mirror, Mirror):
                partners = mirror.partners(problem.topology)
                heard *= (partners < 0) | (partners >= np.arange(len(partners)))
        if self.picture is not None:
            self.picture.redraw(self.cells)

        def costs(cells: Ints) -> Values:
            found = np.ones((len(cells), len(problem.model.tiles)), np.float32)
            if self.picture is not None:
                found += self.picture.costs(cells)
            found[np.arange(len(cells)), self.cells[cells]] = 0
            return found * heard[cells, None]

        return costs


def like_sample(follower: Follower, likeness: float, quotas: list[Quota]) -> Plan:
    """The follower's problem has no constraints, since a graft would not keep them."""
    problem = follower.problem
    free = int((problem.free & (follower.kept < 0)).sum())
    if not free:
        return Plan(follower.fill(None))
    best = _Attempt(follower, likeness, quotas)
    if best.grafter is None:
        return Plan(best.cells, best.picture)
    rounds = _SKETCH_ROUNDS if problem.controls.sketch else round(_MOST_ROUNDS * likeness**2)
    if (
        not problem.controls.sketch
        and best.strayed > _STRAYED
        and _LEAST_TRIED < free < _MOST_TRIED
    ):
        best = _best_of_several(best, follower, likeness, quotas)
    assert best.grafter is not None
    best.grafter.improve(max(rounds, 1), quotas if free == problem.free.sum() else [])
    return Plan(best.grafter.cells(), best.picture)


class _Attempt:
    """A picture, the valid content that follows it, and what can graft that."""

    def __init__(self, follower: Follower, likeness: float, quotas: list[Quota]) -> None:
        problem, run = follower.problem, follower.run
        site = Site(problem, follower.seed, follower.kept)
        wanted, thrift = usage(site, quotas), max(_openness(site), _LEAST_THRIFT)
        if problem.controls.sketch is None:
            self.picture = synthesized(site, likeness, wanted, thrift, run)
            pegs = _where_matched(site, self.picture)
        else:
            self.picture = _sketched(site, likeness, wanted, thrift, run)
            pegs, thrift = _where_painted(site), 0.0
        self.cells = follower.fill(self.picture.costs, pegs)
        wished = site.pyramid.tiles[self.picture.matches]
        self.strayed = float((self.cells[site.cells] != wished)[site.free].mean())
        """The share of the cells that the rules kept from following the picture."""
        self.grafter: Grafter | None = None
        if can_graft(problem):
            self.grafter = Grafter(
                site, self.picture, self.cells, follower.base, wanted, thrift, run
            )

    def tried(self) -> float:
        """The mismatch after a few rounds of grafts, which tells how it will end."""
        assert self.grafter is not None
        self.grafter.improve(_TRIAL_ROUNDS)
        return self.grafter.mismatch()


def _best_of_several(
    first: _Attempt, follower: Follower, likeness: float, quotas: list[Quota]
) -> _Attempt:
    """Under tight rules much depends on the picture, and larger shapes leave fewer seams."""

    def attempt(number: int) -> tuple[float, int, _Attempt]:
        other = Follower(follower.problem, derived_seed(follower.seed, -number), follower.run)
        if (follower.kept >= 0).any():
            other.keep(follower.kept)
        made = _Attempt(other, likeness * _COARSER, quotas)
        return made.tried(), number, made

    tried = [(first.tried(), 0, first)]
    for start in range(1, _MOST_ATTEMPTS, 2):
        if min(tried)[0] > _POOR:
            tried += each_of(attempt, (start, start + 1))
    return min(tried)[2]


def _sketched(site: Site, likeness: float, wanted: Floats, thrift: float, run: Run) -> Picture:
    """What lies under the blanks does not depend on the sketch, and nothing else has a price."""
    laid = laid_sketch(site.problem)
    picture = Picture(site, 0, wanted, 0.0, run)
    if (laid.cells[site.cells[site.free]] < 0).any():
        picture.enlarge(synthesized(site, likeness, wanted, thrift, run))
    else:
        picture.scatter()
    site.add_pulls(Zones(laid.zone[site.cells], _MISMATCH * laid.costs))
    paint_over(picture, site, laid)
    return picture


def _where_matched(site: Site, picture: Picture) -> Pegs:
    """The cells whose window is just what its match shows."""
    pyramid, topology = site.pyramid, site.problem.topology
    tiles = pyramid.tiles[picture.matches]
    same = tiles[site.places >> 2] == pyramid.tiles[pyramid.places[picture.matches] >> 2]
    sure = np.zeros(topology.count, bool)
    sure[site.cells] = same.mean(axis=1) >= _AGREE
    return pegs_in(topology, sure, lambda cell: tiles[site.number[cell], None], rim=False)


def _where_painted(site: Site) -> Pegs:
    """The cells whose window has one paint."""
    laid, topology = laid_sketch(site.problem), site.problem.topology
    names = laid.cells[site.cells]
    sure = np.zeros(topology.count, bool)
    sure[site.cells] = (names[site.places >> 2] == names[:, None]).all(axis=1) & (names >= 0)
    return pegs_in(topology, sure, lambda cell: indices(laid.follows[laid.zone[cell]]), rim=True)


def _openness(site: Site) -> float:
    """A small gap should go on as its surroundings do, and not hold some of everything."""
    return float((~site.near(site.near(~site.free))).sum() / site.free.sum())
