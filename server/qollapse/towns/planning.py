"""A request's plan: what kind of tile each cell is to hold, as controls for the solver."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from qollapse.learning.kits.buildings import jobs
from qollapse.model.areas import parts
from qollapse.model.arrays import Bools, Floats, indices
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.terms import Need, bans_for
from qollapse.model.topology import size_text
from qollapse.towns.book import FREE, Book, Plan, beside, grown
from qollapse.towns.dressing import dressed
from qollapse.towns.growing import grown_to, lengths, shape_at
from qollapse.towns.layout import Land, laid_out
from qollapse.towns.rooms import rooms
from qollapse.towns.streets import network


def upright(flat: Sequence[object] | np.ndarray, problem: Problem) -> np.ndarray:
    return np.asarray(flat).reshape(problem.topology.box, order="F")


def ground_of(problem: Problem) -> Floats:
    """[x, y]: the site's heights."""
    site, shape = problem.controls.site, problem.topology.box[:2]
    if site is None or not len(site.ground):
        return np.zeros(shape)
    if len(site.ground) != shape[0] * shape[1] or not np.isfinite(site.ground).all():
        raise BadInputError(
            f"the site needs a finite height for each of {size_text(shape)} columns."
        )
    return np.reshape(site.ground, shape, order="F")


def planned(problem: Problem, book: Book, density: float, chance: Generator, run: Run) -> Plan:
    """Of the lots, about `density` are built on."""
    room, site = upright(problem.topology.inside, problem), problem.controls.site
    if site and len(site.mass):
        if len(site.mass) != room.size or not any(site.mass):
            raise BadInputError(f"the mass must mark some of the box's {room.size:,} cells.")
        return dressed(upright(site.mass, problem), room, book, chance)
    wanted, streets = _sketched(problem, book)
    bound = upright(problem.existing >= 0, problem).copy()
    for pin in problem.controls.pins:
        bound[(*problem.topology.position(problem.topology.cell_at(pin.at)), 0)[:3]] = True
    if book.town.room_sides:
        # Around what was pinned, the solver is left room to join it to the plan.
        found = rooms((room & wanted)[..., 0], density * (1 - book.town.vacancy), book, chance)
        return Plan(np.where(grown(grown(bound[..., 0])), FREE, found)[..., None], room)
    built = np.asarray((bound & _must_hold(problem, book.tiles(jobs.SOLID))).any(axis=2))
    # The solver completes what was pinned, and is left a column's room for that.
    taken = np.asarray(bound[..., 0] | grown(built))
    grounded = np.logical_and.accumulate(room & wanted, axis=2)
    heights = grounded.sum(axis=2) * ~taken
    if not bound.any() and (copy := _as_one_building(room & wanted, book, chance)):
        return copy
    assert problem.model.kit is not None
    storeys = ground_of(problem) / problem.model.kit.cell_size[2]
    if not streets.any():
        streets = _streets(problem, (room & wanted)[..., 0], bound[..., 0], built, book, chance)
    land = Land(heights, streets, storeys)
    found = laid_out(land, room.shape[2], density * (1 - book.town.vacancy), book, chance, run)
    if not bound.any() and not np.isin(found, _solid_jobs(book)).any():
        return _too_small(room & wanted, book, chance)
    found[bound] = FREE
    found[(found == FREE).all(axis=2) & ~taken] = book.air
    return Plan(found, room & (bound | grounded | taken[..., None]))


def as_request(
    plan: Plan, problem: Problem, asked: Controls, book: Book
) -> tuple[Region, Controls]:
    flat, tiles = np.where(plan.region, plan.jobs, FREE).ravel(order="F"), len(problem.model.tiles)
    needs = [
        Need(indices(flat == job), np.isin(np.arange(tiles), book.kinds[job].tiles))
        for job in np.unique(flat[flat != FREE]).tolist()
    ]
    mask = () if plan.region.all() else plan.region.ravel(order="F").tolist()
    controls = replace(
        asked, bans=[*asked.bans, *bans_for(problem, needs, "the town's plan")], sketch=None
    )
    return Region(problem.topology.size, mask=mask), controls


def _streets(
    problem: Problem, land: Bools, bound: Bools, built: Bools, book: Book, chance: Generator
) -> Bools:
    """Where most of a town stays, so do its streets. Otherwise new ones pass the doors that stay,
    and take in the pieces of road."""
    paved = bound & _must_hold(problem, book.tiles(jobs.STREET))[..., 0]
    if paved.any() and bound.sum() > land.sum() / 2:
        return paved
    stops = paved.copy()
    for side in range(4):
        doors = bound & _must_hold(problem, book.tiles(jobs.entrance(side)))[..., 0]
        stops |= beside(doors, (side + 2) % 4)
    return network(land & ~built & (paved | ~bound), stops & ~built, book.town, chance)


def _solid_jobs(book: Book) -> list[int]:
    solid = book.tiles(jobs.SOLID)
    return [number for number, kind in enumerate(book.kinds) if solid[kind.tiles[0]]]


def _must_hold(problem: Problem, tiles: Bools) -> Bools:
    scales = problem.tile_scales
    has_others = np.asarray((scales.rows[:, ~tiles[:-2]] > 0).any(axis=1))
    return upright(~has_others[scales.of], problem)


def _sketched(problem: Problem, book: Book) -> tuple[Bools, Bools]:
    """The cells that a sketch does not want empty, and the columns where it draws a street."""
    box, sketch = problem.topology.box, problem.controls.sketch
    if sketch is None:
        return np.ones(box, bool), np.zeros(box[:2], bool)
    size = (*sketch.size, 1)[:3]
    at = [(2 * np.arange(n) + 1) * side // (2 * n) for n, side in zip(box, size, strict=True)]
    cells = np.reshape(sketch.cells, size, order="F")[np.ix_(*at)]
    tiles = zip(problem.model.tiles, book.tiles(jobs.STREET), strict=False)
    paving = {part.mesh for tile, is_street in tiles if is_street for part in tile.parts}
    is_empty = np.array([*(name == "empty" for name in sketch.names), False])
    is_street = np.array([*(name in paving for name in sketch.names), False])
    return ~is_empty[cells], is_street[cells[..., 0]]


def _as_one_building(shape: Bools, book: Book, chance: Generator) -> Plan | None:
    """If the region is just one of the example's buildings, at its own size or not much larger."""
    if parts(shape).max() != 1:
        return None
    cells = np.argwhere(shape)
    box = tuple(map(slice, cells.min(axis=0), cells.max(axis=0) + 1))
    size = shape[box].shape
    for building in sorted(book.town.buildings, key=lambda each: tuple(each.size) != size):
        if all(n in lengths(building, a) and n <= building.size[a] + 3 for a, n in enumerate(size)):
            own = shape_at(building, size, chance)
            if ((own[..., 0] >= 0) == shape[box]).all():
                found = np.full(shape.shape, FREE, np.int32)
                found[box] = grown_to(own, building, book)
                return Plan(found, shape, is_copy=tuple(building.size) == size)
    return None


def _too_small(shape: Bools, book: Book, chance: Generator) -> Plan:
    """A shape that holds no whole building of the example is clad as one."""
    if not (shape[..., 1:] & shape[..., :-1]).any():
        raise BadInputError(
            "a building needs a cell for its walls and one for its roof. Make the region higher.",
            details={"cause": "too-low"},
        )
    return dressed(shape, shape, book, chance)
