"""An example's copies on a grid. A wall may stand between two floors, and a prop anywhere."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.fillings import turned_cells
from qollapse.learning.kits.matching import Matching
from qollapse.learning.kits.meshes import Placement
from qollapse.learning.kits.pieces import Piece
from qollapse.model.arrays import Floats
from qollapse.model.errors import BadInputError, quote, unknown
from qollapse.model.lattice import Offset

# In cells. A copy further than this from the grid is a mistake.
_SLACK = 0.1
_OVERHANG = 0.22
# In degrees. Less is a slip of the hand.
_ASKEW = 4.0


class Copy(NamedTuple):
    piece: Piece
    turns: int
    place: Floats
    """The middle of the cell that it was modelled in, in the lattice's coordinates."""
    askew: float = 0.0
    """The degrees by which a prop is turned further."""

    @property
    def is_centred(self) -> bool:
        return bool((self.place[:2] % 1 == 0).all()) and len(self.piece.copies) == 1

    def turned(self, turns: int, cell: Cell) -> "Copy":
        """About the middle of cell (0, 0, 0)."""
        place = self.place @ cell.steps @ cell.turn(turns) @ np.linalg.inv(cell.steps)
        return self._replace(turns=(self.turns + turns) % cell.corners, place=place.round(6) + 0)

    def origin(self, cell: Cell) -> Floats:
        middle = cell.centre - self.piece.footprint.shift
        return np.asarray(self.place @ cell.steps - middle @ cell.turn(self.turns))

    def extent(self, cell: Cell) -> Floats:
        """The least and the greatest coordinates that it reaches."""
        corners = np.array(list(itertools.product(*self.piece.mesh.shape.bounds.T)))
        corners = (corners @ cell.turn(self.turns) + self.origin(cell)) @ np.linalg.inv(cell.steps)
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def cells(self, cell: Cell, matching: Matching) -> list[Offset]:
        """The first one shows it."""
        if self.is_centred:
            found = np.array(turned_cells(self.piece, self.turns, cell)) + np.floor(
                self.place + 0.501
            )
        elif is_prop(self.piece, matching):
            found = np.floor(self.place[None] + 0.501)
        else:
            low, high = self.extent(cell)
            inset = np.minimum(_OVERHANG, (high - low) / 2)
            first, last = np.floor(low + inset + 0.501), np.floor(high - inset + 0.501)
            first[2] = last[2] = np.floor(self.place[2] + 0.501)
            found = np.array(list(itertools.product(*map(np.arange, first, last + 1))))
        found[:, 2] *= not cell.is_flat
        return [(x, y, z) for x, y, z in found.astype(int).tolist()]


def is_wall(piece: Piece, matching: Matching) -> bool:
    return piece.role == "standing" and not is_prop(piece, matching)


def is_prop(piece: Piece, matching: Matching) -> bool:
    """It sends nothing to a neighbour, so it may stand anywhere in a cell."""
    if piece.role == "ground" or len(piece.cells) > 1:
        return len(piece.copies) > 1
    return all(matching.faces[side] in matching.empty.values() for side in piece.profiles)


def arranged(
    example: Sequence[Placement], cell: Cell, pieces: Sequence[Piece], matching: Matching
) -> list[Copy]:
    """The grid is that of the first ground. It moves by half a cell if walls stand on its lines, so
    that they run through cells, where they can repeat."""
    named = {piece.name: piece for piece in pieces}
    copies = [_copy(each, named, cell, matching) for each in example]
    start = min(copies, key=lambda c: (is_prop(c.piece, matching), c.piece.role != "ground")).place
    copies = [
        _snapped(copy._replace(place=copy.place - start), placement.name, cell, matching)
        for copy, placement in zip(copies, example, strict=True)
    ]
    walls = [copy.extent(cell) for copy in copies if is_wall(copy.piece, matching)]
    shift = np.zeros(3)
    if walls and cell.corners == 4:
        low, high = np.array(walls).transpose(1, 0, 2)
        thin, off_middle = high - low < 0.45, np.abs(((low + high) / 2 + 0.5) % 1 - 0.5)
        shift[:2] = 0.5 * ((thin * np.sign(off_middle - 0.25)).sum(axis=0) > 0)[:2]
    return [copy._replace(place=copy.place + shift) for copy in copies]


def _copy(placement: Placement, named: dict[str, Piece], cell: Cell, matching: Matching) -> Copy:
    if placement.mesh not in named:
        raise unknown("mesh in the example", placement.mesh, named)
    piece, turns = named[placement.mesh], placement.angle * cell.corners / 360
    # Halfway between two turns always counts as the lesser, as for a house on a hexagon.
    turns, askew = divmod(turns + 0.499, 1)
    askew = round((askew - 0.499) * 360 / cell.corners, 2)
    is_askew = abs(askew) > _ASKEW or (turns % 2 and not cell.can_turn)
    if is_askew and not is_prop(piece, matching):
        raise BadInputError(
            f"{quote(placement.name)} in the example is turned by {placement.angle:.4g}°, "
            "so it does not fit the grid.",
            details={"cause": "off-grid", "copy": placement.name},
        )
    middle = (cell.centre - piece.footprint.shift) @ cell.turn(round(turns)) + placement.position
    return Copy(
        piece,
        round(turns) % cell.corners,
        middle @ np.linalg.inv(cell.steps),
        askew * is_askew + 0.0,
    )


def _snapped(copy: Copy, name: str, cell: Cell, matching: Matching) -> Copy:
    parts = 2 if cell.corners == 4 else 1
    place = (copy.place * parts).round() / parts + 0
    strays = np.abs(copy.place - place)
    if is_prop(copy.piece, matching):
        return copy._replace(place=np.where(strays < 1e-3, place, copy.place.round(3)))
    if strays[:2].max() > _SLACK or (strays[2] > _SLACK and not cell.is_flat):
        size = " × ".join(f"{side:.4g}" for side in cell.size[: cell.lattice.dimensions])
        raise BadInputError(
            f"{quote(name)} is off the grid, whose cells are {size}.",
            details={"cause": "off-grid", "copy": name},
        )
    if cell.is_flat and strays[2] > 1e-3:
        place[2] = round(copy.place[2], 3)
    return copy._replace(place=place)
