"""The cells to fill with modules: a box, the inside of a mesh, or what a block-out covers."""

from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..geometry.grid import Grid
from ..recipes import Values
from ..scene import land
from ..scene.kit import Cell, Kit
from ..scene.modules import stem
from ..scene.volumes import NOTHING, Volume
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Steps
from .requests import check_size

# An automatic size covers the land, up to this many cells each way.
_WIDEST = 48
# A roof fills only the lower part of its cell, so the shape of a building is probed there.
_ROOF_LEVEL = 0.1


class Region(NamedTuple):
    grid: Grid
    to_world: Matrix
    first: np.ndarray  # The grid cell at which the request's box starts.
    inside: np.ndarray
    sketch: Message | None = None
    strangers: tuple[str, ...] = ()  # The block-out's materials that name nothing.
    ground: np.ndarray | None = None  # [x, y]: the terrain's height, in cells.
    mass: np.ndarray | None = None  # The cells to dress.

    @property
    def size(self) -> np.ndarray:
        return np.array(self.inside.shape)

    @property
    def message(self) -> Message:
        return {
            "size": self.cut(self.inside.shape),
            "mask": [] if self.inside.all() else client.flattened(self.inside),
            "layout": self.grid.layout(self.first, self.size),
        }

    @property
    def site(self) -> Message:
        site = {} if self.mass is None else {"mass": client.flattened(self.mass)}
        if self.ground is not None:
            site["ground"] = client.flattened(self.ground * self.grid.pitch[2])
        return site

    def cut(self, coordinates: tuple[int, ...]) -> tuple[int, ...]:
        return coordinates[:2] if self.grid.is_flat else coordinates

    def holds(self, cell: Cell) -> bool:
        at = cell - self.first
        return bool((at >= 0).all() and (at < self.size).all() and self.inside[tuple(at)])

    def cell_at(self, point: Vector) -> Cell:
        """Of a point in the world."""
        x, y, z = self.grid.nearest(np.array(self.to_world.inverted_safe() @ point)).tolist()
        return x, y, 0 if self.grid.is_flat else z

    def coordinates(self, cell: Cell) -> tuple[int, ...]:
        """In the request's box, where y runs south."""
        x, y, z = (cell - self.first).tolist()
        return self.cut((x, self.inside.shape[1] - 1 - y, z))

    def cell(self, coordinates: list[int]) -> np.ndarray:
        x, y, z = (*coordinates, 0)[:3]
        return self.first + np.array([x, self.size[1] - 1 - y, z])


def new_grid(kit: Kit, values: Values) -> Matrix:
    """It starts at the corner of the mesh that shapes it, on its land, or at the 3D cursor. This
    also settles an automatic size."""
    grid = kit.grid
    if values.auto_size:
        size, under = (*kit.usual_size, values.size[2])[:3], values.footprint or values.terrain
        if under:
            size = (*(min(side, _WIDEST) for side in land.span(under, grid)), size[2])
        values.size, values.auto_size = size, False
    if shaping := values.inside or values.blockout:
        return Matrix.Translation(Volume(shaping, Matrix(), grid).points.min(axis=0) * grid.pitch)
    start = land.placed(values, grid, values.size)
    return Matrix.Translation(bpy.context.scene.cursor.location if start is None else start)


def read_region(kit: Kit, values: Values, to_world: Matrix) -> Steps[Region]:
    grid, to_grid = kit.grid, to_world.inverted_safe()
    mask, blockout = (
        obj and Volume(obj, to_grid, grid) for obj in (values.inside, values.blockout)
    )
    first, size = np.zeros(3, int), (*values.size[:2], 1 if grid.is_flat else values.size[2])
    if shaping := mask or blockout:
        first, size = (
            shaping.first,
            (*shaping.size[:2], size[2] if _is_plan(blockout, mask) else shaping.size[2]),
        )
    check_size([int(side) for side in size])
    within, ground = yield from land.survey(values, grid, to_world, first, size)
    inside = np.ones(size, bool) & within[..., None]
    if mask:
        level = _ROOF_LEVEL if kit.buildings else 0.5
        inside &= (yield from mask.materials_in(first, size, grid.is_flat, level)) != NOTHING
    region = Region(grid, to_world, first, inside, ground=ground)
    if not blockout:
        return region
    found = yield from blockout.materials_in(first, size, grid.is_flat or blockout.is_sheet)
    return _sketched(region, kit, blockout.materials, found, mask is None)


def _is_plan(blockout: Volume | None, mask: Volume | None) -> bool:
    return mask is None and blockout.is_sheet


def _sketched(
    region: Region, kit: Kit, materials: list[str], found: np.ndarray, may_cut: bool
) -> Region:
    """Where a kit has no empty cells, the region ends with the block-out."""
    known = {name.lower(): name for name in (*kit.modules.objects, *kit.sockets)}
    known = {
        key: name for key, name in known.items() if name in kit.sockets or kit.covered_by([name])
    }
    names = [known.get(each.lower()) or known.get(stem(each).lower()) for each in materials]
    strangers = {materials[n] for n in np.unique(found[found >= 0]) if not names[n]} - {""}
    if kit.blanks:
        found = np.where(found == NOTHING, len(names), found)
    elif may_cut:
        region = region._replace(inside=region.inside & (found != NOTHING))
    listed, number = np.unique([*(name or "solid" for name in names), "empty"], return_inverse=True)
    cells = client.flattened(np.append(number, NOTHING)[found])
    sketch = {"names": listed.tolist(), "size": region.cut(found.shape), "cells": cells}
    return region._replace(sketch=sketch, strangers=tuple(sorted(strangers)))
