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
from qollapse.model.arrays import Floats, Ints, indices
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.zones import Zones

_LEAST_THRIFT = 0.25
_MISMATCH = 4.0
_AGREE = 0.9
_MOST_ROUNDS = 40
_SKETCH_ROUNDS = 3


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
    problem, run = follower.problem, follower.run
    if not (problem.free & (follower.kept < 0)).any():
        return Plan(follower.fill(None))
    site = Site(problem, follower.seed, follower.kept)
    wanted = usage(site, quotas)
    thrift, rounds = max(_openness(site), _LEAST_THRIFT), max(round(_MOST_ROUNDS * likeness**2), 1)
    if problem.controls.sketch is None:
        picture = synthesized(site, likeness, wanted, thrift, run)
        pegs = _where_matched(site, picture)
    else:
        pegs = _where_painted(site)
        picture = _sketched(site, likeness, wanted, thrift, run)
        thrift, rounds = 0.0, _SKETCH_ROUNDS
    cells = follower.fill(picture.costs, pegs)
    if can_graft(problem):
        grafter = Grafter(site, picture, cells, follower.base, wanted, thrift, run)
        grafter.improve(rounds, quotas if site.free.sum() == problem.free.sum() else [])
        cells = grafter.cells()
    return Plan(cells, picture)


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
