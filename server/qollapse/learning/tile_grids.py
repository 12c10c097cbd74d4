"""Where the tiles lie in a picture of a tile map or in a tile sheet."""

from dataclasses import dataclass, replace

import numpy as np

from qollapse.learning.repeats import Colors, Windows, upscaling
from qollapse.learning.sample import distinct_values
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.run import heed

Pair = tuple[int, int]

_LARGEST_DRAWING = 2500
"""A picture of up to this many pixels, before any upscaling, is a pixel to a cell."""
_SMALLEST, _LARGEST = 4, 256
_JUDGED_SIDE = 1024
_LEAST_LOCKING = 0.3
_LEAST_SEAMS = 4.5
_FEWEST_CELLS = 16
_SMALLEST_IN_SHEET = 8
_WIDEST_GUTTER = 16
_MOST_COLORS = 4096


@dataclass(frozen=True)
class TileGrid:
    """In the picture's own pixels. Pairs are (x, y)."""

    size: Pair
    margin: Pair = (0, 0)
    spacing: int = 0
    scale: int = 1

    def cut(self, colors: Colors) -> Colors:
        """[row, column, y, x] of the whole tiles."""
        (width, height), (left, top) = self.size, self.margin
        rest = colors[top:, left:]
        if rest.shape[0] < height or rest.shape[1] < width:
            return np.zeros((0, 0, height, width), colors.dtype)
        windows = np.lib.stride_tricks.sliding_window_view(rest, (height, width))
        return windows[:: height + self.spacing, :: width + self.spacing]


class GridFinder:
    """Judges a picture without its upscaling, and a large one by its busiest part."""

    def __init__(self, colors: Colors) -> None:
        self._colors = colors
        self._scale, *self._start = upscaling(colors)
        self._plain = colors[self._start[1] :: self._scale, self._start[0] :: self._scale]
        heed()
        self._corner = _busiest(self._plain)
        left, top = self._corner
        self._windows = Windows(self._plain[top : top + _JUDGED_SIDE, left : left + _JUDGED_SIDE])
        self._longest = min(_LARGEST, max(self._windows.colors.shape) // 2)
        self._locking = [self._windows.locking(axis, self._longest) for axis in (0, 1)]

    def of_map(self) -> TileGrid | None:
        """The grid on which the picture repeats itself, if it has fewer tiles on it than off."""
        if self._plain.size <= _LARGEST_DRAWING or self._longest < _SMALLEST:
            return None
        size = self._repeating_size()
        if size is None or self._cells(size) < _FEWEST_CELLS:
            return None
        kinds = self._windows.kinds(*size)
        if not 2 <= kinds.min() <= 0.9 * np.median(kinds):
            return None
        return self._placed(size, kinds)

    def of_size(self, size: Pair) -> TileGrid:
        """The grid of tiles this large on which they are fewest."""
        plain = size[0] // self._scale, size[1] // self._scale
        if size[0] % self._scale or size[1] % self._scale or not self._cells(plain):
            return TileGrid(size)
        return self._placed(plain, self._windows.kinds(*plain))

    def of_sheet(self, size: Pair | None = None) -> TileGrid | None:
        """The grid that gutters of one colour show, or else seams and repeats."""
        if size is None and self._plain.size <= _LARGEST_DRAWING // 4:
            return None
        heed()
        spaced = _between_gutters(self._colors, size)
        if spaced is not None or size is not None:
            return spaced
        height, width = self._colors.shape
        steps = [_steps(self._plain.T), _steps(self._plain)]
        evidence = {
            side: _seams(steps, side) / _LEAST_SEAMS
            + max(self._lock((side, side)), 0) / _LEAST_LOCKING
            for side in range(-(-_SMALLEST_IN_SHEET // self._scale), self._longest + 1)
            if side >= _SMALLEST
            and not (width % (side * self._scale) or height % (side * self._scale))
            and self._plain.size >= 4 * side**2
        }
        best = max(evidence.values(), default=0)
        if best < (1.2 if self._plain.size > _LARGEST_DRAWING else 2.5):
            return None
        side = max(side for side, weight in evidence.items() if weight >= 0.85 * best)
        # A photo that was once a JPEG has seams too.
        if (
            self._lock((side, side)) < 0.1
            and len(distinct_values(self._windows.colors)) > _MOST_COLORS
        ):
            return None
        return TileGrid((side * self._scale,) * 2, scale=self._scale)

    def _repeating_size(self) -> Pair | None:
        side = max(range(_SMALLEST, self._longest + 1), key=lambda each: self._lock((each, each)))
        across, down = (_SMALLEST + int(each[_SMALLEST:].argmax()) for each in self._locking)
        if self._lock((across, down)) < _LEAST_LOCKING:
            return None
        size, fewest = (side, side), self._fewest((side, side))
        # Art is often made of smaller parts. Their tiles are hardly more in number than they are.
        for larger in ((times * side,) * 2 for times in (2, 3, 4) if times * side <= self._longest):
            if self._lock(larger) >= 0.7 * self._lock((side, side)):
                kinds = self._fewest(larger)
                if kinds <= 1.25 * fewest and 4 * kinds <= self._cells(larger):
                    size, fewest = larger, kinds
        if across != down and self._fewest((across, down)) < 0.75 * fewest:
            return across, down
        return size

    def _lock(self, size: Pair) -> float:
        return float(self._locking[0][size[0]] + self._locking[1][size[1]]) / 2

    def _cells(self, size: Pair) -> int:
        height, width = self._windows.colors.shape
        return int((width // size[0]) * (height // size[1]))

    def _fewest(self, size: Pair) -> float:
        return float(self._windows.kinds(*size).min()) if self._cells(size) else np.inf

    def _placed(self, size: Pair, kinds: Ints) -> TileGrid:
        """Tiles with plain rims fit about as well a pixel aside: take the middle of that range."""
        kinds = np.roll(kinds, self._corner, (1, 0))
        near = kinds <= 1.15 * kinds.min()
        grid = TileGrid((size[0] * self._scale, size[1] * self._scale), scale=self._scale)
        if near[0, 0] and not np.any(np.remainder(self._colors.shape[::-1], grid.size)):
            return grid
        around = sum(np.roll(kinds, (y, x), (0, 1)) for y in (-1, 0, 1) for x in (-1, 0, 1))
        y, x = np.unravel_index(np.where(near, around + kinds, np.inf).argmin(), kinds.shape)
        left, top = np.multiply((x, y), self._scale) + self._start
        return replace(grid, margin=(int(left), int(top)))


def _busiest(colors: Colors) -> Pair:
    """The corner of the part to judge, where colours change most."""
    corner = []
    for axis, lines in ((1, colors[::8].T), (0, colors[:, ::8])):
        changes = np.append(0, (lines[1:] != lines[:-1]).sum(axis=1).cumsum())
        side = min(_JUDGED_SIDE, colors.shape[axis]) - 1
        corner.append(int((changes[side:] - changes[: len(changes) - side]).argmax()))
    return corner[0], corner[1]


def _steps(colors: Colors) -> Floats:
    """[row]: how much it differs from the one before."""
    lines = np.ascontiguousarray(colors[:, :: max(colors.shape[1] // 256, 1)]).view(np.uint8)
    return np.append(0, np.abs(np.diff(lines.astype(np.int16), axis=0)).mean(axis=1))


def _seams(steps: list[Floats], side: int) -> float:
    """By how many standard errors the steps on a grid's lines are greater than the others."""
    scores = np.concatenate(
        [(each[side::side] - each[1:].mean()) / (each[1:].std() + 1e-9) for each in steps]
    )
    return float(scores.sum() / np.sqrt(max(len(scores), 1)))


def _between_gutters(colors: Colors, size: Pair | None) -> TileGrid | None:
    plain = [(lines == lines[:, :1]).all(axis=1) for lines in (colors.T, colors)]
    if not (plain[0].any() and plain[1].any()):
        return None
    # Plain rows and columns cross, so all have one colour.
    grids = [
        TileGrid((width, height), (left, top), spacing)
        for spacing in range(1, _WIDEST_GUTTER + 1)
        for down in [_spaced(plain[1], spacing, size and size[1])]
        for width, left in (_spaced(plain[0], spacing, size and size[0]) if down else ())
        for height, top in down
        if size or width == height or left == top
    ]
    return min(grids, key=lambda grid: (max(grid.size), -min(grid.size)), default=None)


def _spaced(plain: Bools, spacing: int, side: int | None) -> list[Pair]:
    """Each side and margin that puts plain lines between the tiles, and none at their ends."""
    first, last = np.flatnonzero(~plain)[[0, -1]] if not plain.all() else (0, 0)
    found = []
    for each in [side] if side else range(max(_SMALLEST_IN_SHEET, 2 * spacing), _LARGEST + 1):
        pitch = each + spacing
        if last - first < pitch:
            break
        used = np.bincount(np.flatnonzero(~plain) % pitch, minlength=pitch) > 0
        starts = np.flatnonzero(used & ~np.roll(used, 1))
        for start in starts.tolist():
            turned = np.roll(used, -start)
            between = not turned[each:].any() and turned[each - 1]
            if between and start <= first:
                found.append((each, start))
    return found
