"""An example's copies on a grid. A wall may stand between two floors, and a prop anywhere."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.matching import Matching
from qollapse.learning.kits.meshes import Placement
from qollapse.learning.kits.pieces import Piece
from qollapse.learning.symmetry import Move
from qollapse.model.arrays import Floats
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
        to_cells = np.linalg.inv(cell.steps)
        return self.piece.mesh.shape.box(
            cell.turn(self.turns) @ to_cells, self.origin(cell) @ to_cells
        )

    def cells(self, cell: Cell, matching: Matching) -> list[Offset]:
        """The first one shows it."""
        if self.is_centred:
            own = [Move(self.turns).offset(cell.lattice, each) for each in self.piece.cells]
            found = own + np.floor(self.place + 0.501)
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
        _snapped(copy._replace(place=copy.place - start), placement, cell, matching)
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
    piece, turns = named[placement.mesh], placement.angle * cell.corners / 360
    # Halfway between two turns always counts as the lesser, as for a house on a hexagon.
    turns, askew = divmod(turns + 0.499, 1)
    askew = round((askew - 0.499) * 360 / cell.corners, 2)
    is_askew = abs(askew) > _ASKEW or (turns % 2 and not cell.can_turn)
    if is_askew and not is_prop(piece, matching):
        raise placement.off_grid()
    middle = (cell.centre - piece.footprint.shift) @ cell.turn(round(turns)) + placement.position
    return Copy(
        piece,
        round(turns) % cell.corners,
        middle @ np.linalg.inv(cell.steps),
        askew * is_askew + 0.0,
    )


def _snapped(copy: Copy, placement: Placement, cell: Cell, matching: Matching) -> Copy:
    parts = 2 if cell.corners == 4 else 1
    place = (copy.place * parts).round() / parts + 0
    strays = np.abs(copy.place - place)
    if is_prop(copy.piece, matching):
        return copy._replace(place=np.where(strays < 1e-3, place, copy.place.round(3)))
    if strays[:2].max() > _SLACK or (strays[2] > _SLACK and not cell.is_flat):
        raise placement.off_grid(f"is off the grid, whose cells are {cell.size_text}.")
    if cell.is_flat and strays[2] > 1e-3:
        place[2] = round(copy.place[2], 3)
    return copy._replace(place=place)
