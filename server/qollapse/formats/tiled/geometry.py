"""Where a map's cells lie in the coordinates of its objects, which are pixels."""

import itertools

import numpy as np

from qollapse.formats.tiled.notes import MapNotes
from qollapse.model.arrays import Floats

Cell = tuple[int, int]


def cell_size(notes: MapNotes) -> tuple[int, int]:
    """An isometric map measures along both of its axes in tile heights."""
    width, height = notes.cell_size
    return height if notes.orientation == "isometric" else width, height


def corner_of(notes: MapNotes, x: int, y: int) -> tuple[float, float]:
    """Where a cell's box starts. It takes arrays too."""
    (width, height), layout = cell_size(notes), notes.layout
    side = notes.side if notes.orientation == "hexagonal" else 0
    if layout.endswith("rows"):
        return (x + (y % 2 == layout.startswith("odd")) / 2) * width, y * (height + side) / 2
    if layout.endswith("columns"):
        return x * (width + side) / 2, (y + (x % 2 == layout.startswith("odd")) / 2) * height
    return x * width, y * height


def cell_at(notes: MapNotes, x: float, y: float) -> Cell:
    width, height = cell_size(notes)
    if notes.layout == "plain":
        return int(x // width), int(y // height)
    # Two cells on, the stagger is the same again.
    two_across, two_down = np.subtract(corner_of(notes, 2, 2), corner_of(notes, 0, 0))
    column, row = int(2 * x // two_across), int(2 * y // two_down)

    def distance(cell: Cell) -> float:
        left, top = corner_of(notes, *cell)
        return ((x - left) / width - 0.5) ** 2 + ((y - top) / height - 0.5) ** 2

    return min(itertools.product((column - 1, column), (row - 1, row)), key=distance)


def from_screen(notes: MapNotes, offset: Floats) -> Floats:
    """A layer's offset is given on the screen, where an isometric map's axes run diagonally."""
    if notes.orientation != "isometric":
        return offset
    across, down = offset / notes.cell_size
    return np.array([each * notes.cell_size[1] for each in (down + across, down - across)])


def turned(points: Floats, degrees: float) -> Floats:
    """Clockwise about the origin. Rounding keeps a quarter turn on the grid."""
    if not degrees:
        return points
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(points @ np.array([[cos, sin], [-sin, cos]])).round(6)


def tidy(number: float) -> float:
    """As Tiled writes a coordinate."""
    number = round(float(number), 4)
    return int(number) if number == int(number) else number
