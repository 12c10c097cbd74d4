"""Weights that vary from cell to cell, stored once for each set of cells that share them."""

from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.limits import require_within

_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Zones:
    of: Ints
    """Each cell's zone."""
    rows: Floats
    """Each zone's weights."""


class ZoneBuilder:
    """Each change costs as much as the cells that it touches, so many pins stay cheap."""

    def __init__(self, cell_count: int, start: Floats) -> None:
        self._of = np.zeros(cell_count, np.int32)
        self._known = {start.tobytes(): 0}
        self._rows = [start]

    def scale(self, cells: Ints, columns: Bools, times: float | Floats) -> None:
        """Multiply some weights of some cells, by one number or by one for each cell."""
        values, value_of = np.unique(np.broadcast_to(times, cells.shape), return_inverse=True)
        keys, key_of = np.unique(value_of * len(self._rows) + self._of[cells], return_inverse=True)
        size = (len(keys) + len(self._rows)) * len(columns) * 16
        require_within("table_bytes", size, "the weight maps and factors need")
        value, zone = np.divmod(keys, len(self._rows))
        rows = np.array([self._rows[each] for each in zone]).reshape(len(keys), len(columns))
        rows[:, columns] = np.minimum(rows[:, columns] * values[value, None], _LARGEST)
        self.replace(cells, rows, key_of)

    def replace(self, cells: Ints, rows: Floats, row_of: np.ndarray | int = 0) -> None:
        self._of[cells] = np.array([self._zone(row) for row in rows], np.int32)[row_of]

    def build(self) -> Zones:
        used = np.bincount(self._of, minlength=len(self._rows)) > 0
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        return Zones(renumbered[self._of], np.array(self._rows)[used])

    def _zone(self, row: Floats) -> int:
        zone = self._known.setdefault(row.tobytes(), len(self._rows))
        if zone == len(self._rows):
            self._rows.append(row)
        return zone
