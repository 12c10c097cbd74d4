"""The tiles that a grid cuts out of pictures."""

from dataclasses import dataclass, field

import numpy as np

from qollapse.learning.images import Pixels, moved_picture, png_of
from qollapse.learning.repeats import Colors
from qollapse.learning.sample import SQUARE
from qollapse.learning.symmetry import counterpart_moves
from qollapse.model.arrays import Ints
from qollapse.model.limits import limit, require_within
from qollapse.model.run import heed
from qollapse.model.tiles import Counterparts, Tile


def colors_of(pixels: Pixels) -> Colors:
    return np.ascontiguousarray(pixels).view(np.uint32)[..., 0]


def pixels_in(colors: Colors) -> Pixels:
    return np.ascontiguousarray(colors)[..., None].view(np.uint8)


@dataclass
class TileStore:
    """Tiles with the same pixels are one. They are numbered as they first appear."""

    pictures: list[Pixels] = field(default_factory=list)
    _numbers: dict[bytes, int] = field(default_factory=dict)

    def add(self, cut: Colors) -> Ints:
        """From [row, column, y, x] to each cell's number."""
        require_within("cells", cut.shape[0] * cut.shape[1], "it has")
        cells, most = np.zeros(cut.shape[:2], np.int32), limit("tiles")
        for y, row in enumerate(cut):
            heed()
            keys = np.ascontiguousarray(row).reshape(len(row), -1)
            known = len(self._numbers)
            cells[y] = [
                self._numbers.setdefault(key, len(self._numbers))
                for key in keys.view(f"V{keys[0].nbytes}").ravel().tolist()
            ]
            if len(self._numbers) > most:
                require_within("tiles", len(self._numbers), "cut into tiles, it has at least")
            numbers, places = np.unique(cells[y], return_index=True)
            self.pictures += [pixels_in(row[x]) for x in places[numbers >= known]]
        return cells

    def tiles(self, turn: bool = False) -> list[Tile]:
        """Each is named as in a Tiled map of these tiles. With `turn`, their turns follow them."""
        tiles: list[Tile] = []
        for number, pixels in enumerate(self.pictures):
            others = {}
            for change, move in counterpart_moves(SQUARE).items():
                moved = moved_picture(move, SQUARE, pixels)
                if turn and moved.shape == pixels.shape:
                    self.add(colors_of(moved)[None, None])
                other = self._numbers.get(moved.tobytes(), number)
                if other != number and moved.shape == pixels.shape:
                    others[change] = str(other + 1)
            counterparts = Counterparts(**others) if others else None
            tiles.append(
                Tile(str(number + 1), image_data=png_of(pixels), counterparts=counterparts)
            )
        return tiles


def variety(cells: Ints) -> float:
    """The share of different tiles, apart from the background: 1 in a sheet, and low in a map."""
    counts = np.sort(np.unique(cells, return_counts=True)[1])[:-1]
    return len(counts) / max(int(counts.sum()), 1)
