"""Each mesh on the kit's grid, with what its sides show, and whether the kit is flat."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell, flattened, stacking_cell
from qollapse.learning.kits.footprints import HOME, Footprint, coverage, footprint
from qollapse.learning.kits.meshes import Mesh, Meshes, Shape
from qollapse.learning.kits.outlines import Outline, blank, outline
from qollapse.learning.kits.sections import seen_in
from qollapse.learning.kits.skylines import Skyline, skyline
from qollapse.model.arrays import Floats
from qollapse.model.lattice import Offset
from qollapse.model.run import heed

Profile = Skyline | Outline

_LEAST_ENDS = 0.2
_THINNER = 0.7
# In cells: what is higher than this is no kerb and no bank.
_STANDS = 0.2


class Side(NamedTuple):
    mesh: str
    cell: int
    direction: int


@dataclass(frozen=True, eq=False)
class Piece:
    mesh: Mesh
    footprint: Footprint
    role: str
    profiles: dict[Side, Profile]
    """Of its outer sides."""
    copies: Sequence[Floats]
    """How far the mesh is moved. A floor that is half a cell across is laid four times."""
    is_door: bool = False

    @property
    def name(self) -> str:
        return self.mesh.name

    @property
    def cells(self) -> list[Offset]:
        return self.footprint.cells


def laid_out(kit: Meshes) -> tuple[Cell, list[Piece]]:
    cell = stacking_cell(kit)
    flat = flattened(cell, [mesh.shape for mesh in kit.meshes], kit.cell_size[2])
    is_open = not kit.lattice and cell.corners == 4
    if kit.lattice == "cube" or (is_open and _is_told_to_stack(kit)):
        return cell, [_block(mesh, cell, kit) for mesh in kit.meshes]
    if is_open:
        blocks = [_block(mesh, cell, kit) for mesh in kit.meshes]
        if _stacks(blocks, cell, flat, kit):
            return cell, blocks
    return flat, [
        ground_piece(mesh, flat, kit) or standing_piece(mesh, flat, kit) for mesh in kit.meshes
    ]


def _is_told_to_stack(kit: Meshes) -> bool:
    named = {side.strip().lower() for mesh in kit.meshes for side in mesh.sockets}
    return bool(named & {"up", "down"})


def _stacks(blocks: list[Piece], cell: Cell, flat: Cell, kit: Meshes) -> bool:
    """A kit stacks if it has pieces that begin or end a column, or whole blocks and no thin ground.
    Walls that merely could stand on each other do not count where there is ground for them."""
    ends = [
        [each for side, each in piece.profiles.items() if side.direction == direction]
        for piece in blocks
        for direction in (4, 5)
    ]
    shown = [[each for each in own if isinstance(each, Outline)] for own in ends]
    tops, bottoms = ([own for each in shown[end::2] for own in each] for end in (0, 1))
    whole = any(
        all(isinstance(each, Outline) and not each.is_empty and each.is_plain for each in profiles)
        for piece in blocks
        if (profiles := piece.profiles.values())
    )

    def joins(own: list[Outline], others: list[Outline]) -> bool:
        images = [image for each in own if not each.is_plain for image in each.images()]
        return any(a.unlikeness(b) <= 1 for a in images for b in others if not b.is_plain)

    joined = ending = 0
    for top, bottom in zip(shown[::2], shown[1::2], strict=True):
        if joins(top, bottoms) or joins(bottom, tops):
            joined += 1
            ending += any(each.is_plain for each in (*top, *bottom))
    if ending >= _LEAST_ENDS * len(blocks):
        return True
    heights = [m.shape.size[2] for m in kit.meshes if ground_piece(m, flat, kit)]
    if heights:
        return whole and bool(min(heights) > cell.size[0] / 4 and cell.size[2] > 0.7 * cell.size[0])
    level = (each for piece in blocks for side, each in piece.profiles.items() if side[2] < 4)
    return joined > 0 or all(each.is_plain for each in level)


def _outer(mesh: Mesh, cells: list[Offset], cell: Cell) -> list[Side]:
    return [
        Side(mesh.name, number, direction)
        for number, own in enumerate(cells)
        for direction, step in enumerate(cell.lattice.offsets)
        if tuple(np.add(own, step).tolist()) not in cells
    ]


def _block(mesh: Mesh, cell: Cell, kit: Meshes) -> Piece:
    heed()
    covered = footprint(mesh.shape, cell, not kit.one_per_cell)
    profiles: dict[Side, Profile] = {}
    for side in _outer(mesh, covered.cells, cell):
        middle = cell.centre - covered.shift + cell.middle(covered.cells[side.cell], side.direction)
        corners = seen_in(mesh.shape, middle, cell.axes(side.direction))
        level = side.direction < cell.corners
        found = outline(mesh.shape, corners, level, not level and side.direction == 5)
        # On one layer, a wall that stands along a side sends nothing through it.
        along = cell.is_flat and found.solid.any(axis=1).all()
        profiles[side] = blank(level) if along else found
    return Piece(mesh, covered, "block", profiles, [covered.shift])


def standing_piece(mesh: Mesh, cell: Cell, kit: Meshes) -> Piece:
    """A door is a straight wall whose foot is open in the middle, or as thin there as a leaf."""
    piece = replace(_block(mesh, cell, kit), role="standing")
    if mesh.kind in ("building", "nature") and len(piece.cells) == 1 and not mesh.sockets:
        return replace(piece, profiles=dict.fromkeys(piece.profiles, blank(True)))
    ends = {
        side.direction: each.solid
        for side, each in piece.profiles.items()
        if isinstance(each, Outline) and not each.is_plain
    }
    if len(piece.cells) != 1 or len(ends) != 2 or cell.lattice.opposite(min(ends)) not in ends:
        return piece
    middle = seen_in(mesh.shape, cell.centre - piece.footprint.shift, cell.axes(min(ends)))
    across, end = outline(mesh.shape, middle, True).solid, ends[min(ends)]
    rows = np.flatnonzero(end.any(axis=0))
    foot = rows[: len(rows) // 4 + 1]
    if mesh.kind in ("door", "window"):
        return replace(piece, is_door=mesh.kind == "door")
    return replace(piece, is_door=bool(across[:, foot].sum() < _THINNER * end[:, foot].sum()))


def ground_piece(mesh: Mesh, cell: Cell, kit: Meshes) -> Piece | None:
    """Ground reaches along all of its sides."""
    heed()
    shape, covered = mesh.shape, footprint(mesh.shape, cell, not kit.one_per_cell)
    copies = [covered.shift]
    if not kit.one_per_cell and (quarters := _quarters(shape, cell)):
        copies, covered = quarters, Footprint([HOME], np.zeros(3), 0.0)
        corners = np.concatenate([shape.corners + each for each in quarters])
        own = (np.concatenate([each] * 4) for each in (shape.tints, shape.uvs, shape.texture_of))
        shape = Shape(corners, *own, shape.textures)  # type: ignore[call-arg,arg-type]
    profiles: dict[Side, Profile] = {}
    for side in _outer(mesh, covered.cells, cell):
        middle = cell.centre - covered.shift + cell.middle(covered.cells[side.cell], side.direction)
        axes = cell.axes(side.direction) * [[1], [cell.size[2] / cell.size[0]], [1]]
        found = skyline(shape, seen_in(shape, middle * (1, 1, 0), axes))
        if found is None:
            return None
        profiles[side] = found
    if mesh.kind in ("building", "nature"):
        profiles = _on_plain_ground(profiles)
    return Piece(mesh, covered, "ground", profiles, copies) if profiles else None


def _on_plain_ground(profiles: dict[Side, Profile]) -> dict[Side, Profile]:
    """A house that reaches the edge of its plot does not run on into the next, as a wall does."""
    own = [each for each in profiles.values() if isinstance(each, Skyline)]
    plain = min((each for each in own if each.is_plain), key=lambda each: each.level, default=None)
    return {
        side: plain if plain and each.heights.max() > plain.level + _STANDS else each
        for side, each in zip(profiles, own, strict=True)
    }


def _quarters(shape: Shape, cell: Cell) -> list[Floats]:
    size, middle = shape.size, shape.middle
    is_half = cell.corners == 4 and np.abs(size[:2] / cell.size[:2] - 0.5).max() < 0.01
    if not is_half or size[2] > size[0] / 4 or coverage(shape, middle[:2], 1.4 * size[:2]) < 1:
        return []
    return [
        (cell.centre - middle + cell.size * (x, y, 0)) * (1, 1, 0)
        for x, y in itertools.product((-0.25, 0.25), repeat=2)
    ]
