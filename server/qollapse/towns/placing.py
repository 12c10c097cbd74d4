"""The meshes that show a content: variants of its tiles' parts, stood on the site's ground."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from qollapse.learning.kits.buildings import jobs
from qollapse.learning.kits.meshes import turning
from qollapse.learning.kits.sorting import LOOSE, WALLS
from qollapse.model.areas import parts
from qollapse.model.arrays import Floats, Ints
from qollapse.model.kit import Kit, PlacedPiece, StandIn
from qollapse.model.problem import Problem
from qollapse.model.tiles import Part
from qollapse.towns.book import Book, Plan, beside, book_of
from qollapse.towns.planning import ground_of, upright

# In storeys: a gap under a wall that no footing need close.
_HAIR = 0.02
_MOST_FOOTINGS = 16


def placed(
    problem: Problem, cells: Ints, plan: Plan | None, chance: Generator
) -> list[PlacedPiece]:
    """A building has one variant for each of the example's pieces, so that its windows match. All
    else varies from copy to copy."""
    kit, book, grid = problem.model.kit, book_of(problem.model), upright(cells, problem)
    assert kit is not None
    houses: Ints = np.zeros(grid.shape, np.int32)
    if plan and plan.houses is not None:
        houses = plan.houses
    elif book and book.town.buildings:
        houses = parts(book.tiles(jobs.SOLID)[grid])
    stand = _Stand(problem, grid, houses, book)
    pieces = {piece.name: piece for piece in kit.pieces}
    chosen: dict[tuple[int, str], StandIn] = {}
    found = []
    for cell, (tile, house) in enumerate(
        zip(cells.tolist(), houses.ravel("F").tolist(), strict=True)
    ):
        for number, part in enumerate(problem.model.tiles[tile].parts if tile >= 0 else ()):
            piece, own = pieces[part.mesh], StandIn(part.mesh, (0, 0, 0))
            if piece.stand_ins and not (plan and plan.is_copy and piece.stand_ins[0].weight):
                if (house, part.mesh) not in chosen or not house or piece.kind in LOOSE:
                    odds = np.cumsum([each.weight for each in piece.stand_ins])
                    drawn = np.searchsorted(odds, chance.random() * odds[-1], "right")
                    chosen[house, part.mesh] = piece.stand_ins[drawn]
                own = chosen[house, part.mesh]
            shift = _turned(own.shift, part, problem.model.lattice)
            found.append(PlacedPiece(cell, number, own.mesh, shift, building=house))
            if stand.is_sloped:
                found[-1:] = stand.stood(found[-1], part, piece.kind)
    return found


def _turned(shift: Sequence[float], part: Part, lattice: str) -> tuple[float, ...]:
    degrees = part.turns * (60 if lattice == "hex" else 90) + part.angle
    return tuple((shift @ turning(degrees)).tolist()) if any(shift) else ()


class _Stand:
    """A building stands level, as high as the ground before its door, and its walls go on down
    where the ground is lower. Roads and floors lean with the ground, but rooms and hexagons stay
    level."""

    def __init__(self, problem: Problem, grid: Ints, houses: Ints, book: Book | None) -> None:
        assert problem.model.kit is not None
        self._kit: Kit = problem.model.kit
        self._ground = ground = ground_of(problem)
        self._box, self._book = grid.shape, book
        self.is_sloped = bool(ground.any())
        if book and book.town.room_sides:
            self._ground = np.full_like(ground, ground.max())
        wide = np.pad(self._ground, 1, "reflect", reflect_type="odd")
        self._rises = np.array(np.gradient(wide))[:, 1:-1, 1:-1] * (problem.model.lattice != "hex")
        self._lowest = self._ground - np.abs(self._rises).sum(axis=0) / 2
        self._levels = self._house_levels(grid, houses)
        self._is_foot = (houses > 0) & ~beside(houses > 0, 5)

    def stood(self, piece: PlacedPiece, part: Part, kind: str) -> Iterator[PlacedPiece]:
        x, y, z = np.unravel_index(piece.cell, self._box, order="F")
        east, north = self._rises[:, x, y] / self._kit.cell_size[:2] * (1, -1)
        if not piece.building:
            leans = kind in ("ground", "road", "prop") and bool(east or north)
            own = self._ground[x, y] + east * part.offset[0] + north * part.offset[1]
            lift = own if leans or kind == "nature" else self._lowest[x, y]
            yield _lifted(piece, lift, (east, north) if leans else ())
            return
        level, storey = self._levels[piece.building], self._kit.cell_size[2]
        yield _lifted(piece, level)
        if z == 0 and self._is_foot[x, y, z] and kind in WALLS and self._book:
            mesh = self._book.town.footings.get(part.mesh, part.mesh)
            count = math.ceil((level - self._lowest[x, y]) / storey - _HAIR)
            for below in range(1, min(count, _MOST_FOOTINGS) + 1):
                yield _lifted(replace(piece, mesh=mesh, shift=()), level - below * storey)

    def _house_levels(self, grid: Ints, houses: Ints) -> Floats:
        ground = np.broadcast_to(self._ground[..., None], grid.shape)
        counts = np.bincount(houses.ravel())
        levels = np.bincount(houses.ravel(), ground.ravel()) / counts.clip(1)
        if self._book:
            for side, (axis, sign) in enumerate(((0, 1), (1, -1), (0, -1), (1, 1))):
                at = np.nonzero(self._book.tiles(jobs.entrance(side))[grid])
                levels[houses[at]] = ground[at] + sign * self._rises[axis][at[:2]] / 2
        return np.asarray(levels)


def _lifted(piece: PlacedPiece, lift: float, slope: Sequence[float] = ()) -> PlacedPiece:
    x, y, z = piece.shift or (0, 0, 0)
    return replace(piece, shift=(x, y, z + float(lift)), slope=[float(each) for each in slope])
