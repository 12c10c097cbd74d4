"""A kit's cell: where most of its pieces end, and few go on."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.meshes import Meshes, Shape, turning
from qollapse.model.arrays import Floats
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import Lattice, Offset, lattice_named

# In cells. A piece that ends this near to a side ends there.
_NEAR = 0.012
_SPECK, _WALL = 0.25, 0.4
_OBLONG, _ASTRAY = 0.3, 0.2
_MOST_GUESSES = 256
_STEP = 15
_ANGLES = np.radians(np.arange(0, 360, _STEP))
_COMPASS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Cell:
    """Its fields are those of Kit, with z up."""

    lattice: Lattice
    size: Floats
    centre: Floats
    angle: float = 0.0

    @property
    def corners(self) -> int:
        return 6 if self.lattice.name == "hex" else 4

    @property
    def is_flat(self) -> bool:
        return self.lattice.dimensions == 2

    @property
    def can_turn(self) -> bool:
        return math.isclose(self.size[0], self.size[1], rel_tol=1e-4)

    @property
    def size_text(self) -> str:
        return " × ".join(f"{side:.4g}" for side in self.size[: self.lattice.dimensions])

    @cached_property
    def steps(self) -> Floats:
        """Its rows lead to the next cell along the lattice's x, y and z."""
        south = self.normal(self.corners - 1)
        return np.asarray(np.array([self.normal(0), south, (0, 0, 1)]) * self.size[:, None])

    def turn(self, turns: float) -> Floats:
        return turning(360 * turns / self.corners)

    def normal(self, direction: int) -> Floats:
        return np.asarray(self.turn(direction + self.angle * self.corners / 360)[0])

    def middle(self, offset: Offset, direction: int) -> Floats:
        """From the middle of cell (0, 0, 0) to that of a side of another."""
        return np.asarray((offset + np.array(self.lattice.offsets[direction]) / 2) @ self.steps)

    def axes(self, direction: int) -> Floats:
        """Along a level side as it is seen from outside, up, and outwards, each per cell."""
        if direction >= self.corners:
            return np.diag(1 / self.size) * (1 if direction == 4 else [[1], [-1], [-1]])
        x, y, _ = self.normal(direction)
        across = self.size[(direction + 1) % 2] * math.tan(math.pi / self.corners)
        lengths = np.array([across, self.size[2], self.size[direction % 2]])
        return np.asarray(np.array([(-y, x, 0), (0, 0, 1), (x, y, 0)]) / lengths[:, None])


class _Guess(NamedTuple):
    corners: int
    angle: int
    x: float
    y: float
    width: float
    depth: float


def stacking_cell(kit: Meshes) -> Cell:
    """As high as it would be if the pieces stood on each other."""
    shapes = [mesh.shape for mesh in kit.meshes]
    may_turn = not all(mesh.fixed for mesh in kit.meshes)
    reach = np.array([(_COMPASS.T @ s.corners.reshape(-1, 3)[:, :2].T).max(axis=1) for s in shapes])
    guesses = Counter(_guesses(reach, kit, may_turn)).most_common(_MOST_GUESSES)
    if not guesses:
        raise BadInputError("the meshes have no width, so their cell cannot be measured.")
    best = max((guess for guess, _ in guesses), key=lambda guess: _fit(guess, reach))
    low, high = _levels(np.array([s.bounds[:, 2] for s in shapes]), best.width, kit.cell_size[2])
    cell = Cell(
        lattice_named("hex" if best.corners == 6 else "cube"),
        np.array([best.width, best.depth, high - low]),
        np.array([best.x, best.y, (low + high) / 2]),
        best.angle,
    )
    if may_turn and not cell.can_turn:
        raise BadInputError(
            f"a cell is {best.width:g} by {best.depth:g}, so a turned mesh would not fit.",
            details={"cause": "oblong-cell"},
        )
    return cell


def flattened(cell: Cell, shapes: Sequence[Shape], height: float) -> Cell:
    """The cell of one flat layer reaches from the usual bottom to the highest top."""
    levels = np.array([shape.bounds[:, 2] for shape in shapes])
    low = float(np.sort(levels[:, 0])[len(levels) // 2])
    height = height or _rounded(levels[:, 1].max() - low, cell.size[0]) or cell.size[0]
    return replace(
        cell,
        lattice=lattice_named("hex" if cell.corners == 6 else "square"),
        size=np.array([*cell.size[:2], height]),
        centre=np.array([*cell.centre[:2], _rounded(low, cell.size[0]) + height / 2]),
    )


def _rounded(length: float, scale: float) -> float:
    """Without the dust of 32-bit numbers."""
    return round(float(length), 4 - math.floor(math.log10(scale)))


def _guesses(reach: Floats, kit: Meshes, may_turn: bool) -> Iterator[_Guess]:
    """Cells that some piece fills, or that end where it does and have their middle or a corner at
    its origin."""
    given_width, given_depth, _ = kit.cell_size
    scale = float(np.abs(reach).max()) or given_width
    for own in reach if scale > 1e-9 else ():
        east, north, west, south = own[:: 90 // _STEP].tolist()
        middle = ((east - west) / 2, (north - south) / 2)
        found = []
        if kit.lattice in ("", "hex"):
            around = own - np.array(middle) @ _COMPASS
            for angle in (0, -30):
                sides, corners = (np.roll(around, -a // _STEP)[::4] for a in (angle, angle + 30))
                near = float(np.median(sides))
                regular = (np.abs(sides - near) < 0.03 * near) & (corners > 1.07 * near)
                if regular.all() or kit.lattice == "hex":
                    across = given_width or given_depth or 2 * near
                    found += [_Guess(6, angle, x, y, across, across) for x, y in ((0, 0), middle)]
        sizes = [(2 * abs(end),) * 2 for end in (east, north, west, south)]
        sizes += [(east + west,) * 2, (north + south,) * 2]
        if not may_turn:
            sizes += [(east + west, north + south), (2 * max(east, west), 2 * max(north, south))]
        for width, depth in sizes if kit.lattice != "hex" else ():
            if may_turn and bool(given_width) != bool(given_depth):
                width = depth = given_width or given_depth
            width, depth = given_width or width, given_depth or depth
            places = [(0.0, 0.0)]
            if math.isclose(width, east + west) or given_width:
                places.append(middle)
            x, y = middle
            places.append((math.copysign(width / 2, x), math.copysign(depth / 2, y)))
            found += [_Guess(4, 0, *at, width, depth) for at in places]
        for guess in found:
            if min(guess.width, guess.depth) > 1e-4 * scale:
                x, y, width, depth = (_rounded(each, guess.width) for each in guess[2:])
                yield guess._replace(x=x, y=y, width=width, depth=depth)


def _fit(guess: _Guess, reach: Floats) -> float:
    """A piece that is whole cells wide counts a little wherever it lies. An oblong cell, or one
    that ignores the origin, has more ways to suit the pieces, so it must do clearly better."""
    towards = (guess.angle + np.arange(0, 360, 360 // guess.corners)) // _STEP
    sizes = np.resize([guess.width, guess.depth], guess.corners)
    beyond = (reach[:, towards] - (guess.x, guess.y) @ _COMPASS[:, towards]) / sizes - 0.5
    half = guess.corners // 2
    widths = beyond[:, :half] + beyond[:, half:] + 1
    whole = (np.abs(widths - widths.round()) < 2 * _NEAR) & (widths > 0.5) & (widths < 4.5)
    scores = _ending(beyond).clip(-1).reshape(-1, 2, half).mean(axis=1)
    scores = np.where(whole, np.maximum(scores, np.where(widths < 1.5, 0.7, -0.25)), scores)
    # A wall shows the cell by its length alone.
    is_wall = (widths.min(axis=1) < _WALL) & (scores.max(axis=1) > 0.6)
    scores[is_wall] = scores[is_wall].max(axis=1, keepdims=True)
    scores[widths.max(axis=1) < _SPECK] = 0
    at_origin = guess.x == guess.y == 0
    at_corner = np.allclose(np.abs([guess.x, guess.y]), sizes[:2] / 2)
    is_oblong = not math.isclose(guess.width, guess.depth, rel_tol=1e-4)
    doubt = len(reach) * (_OBLONG * is_oblong + _ASTRAY * (not at_origin and not at_corner))
    return float(scores.mean(axis=1).sum()) - doubt + 0.01 * at_origin + 0.02 * (guess.corners == 6)


def _ending(beyond: Floats) -> Floats:
    """1 for a piece that ends at a side. One that goes on costs more the further it goes."""
    return np.where(beyond > _NEAR, -0.4 - 4 * beyond**2, (1 - np.abs(beyond) / _NEAR).clip(0))


def _levels(levels: Floats, width: float, given: float) -> tuple[float, float]:
    """The cell's bottom and top. Where the pieces leave it open, it is a cube, and the origin lies
    at its bottom or its middle."""
    lows, highs = (
        [end for end, _ in Counter(_rounded(z, width) for z in ends).most_common(12)]
        for ends in levels.T
    )
    if given:
        pairs = [(low, low + given) for low in (0, -given / 2, *lows, *np.subtract(highs, given))]
    else:
        pairs = [(low, high) for low in (0, *lows) for high in highs]
        pairs += [(-abs(end), abs(end)) for end in (*lows, *highs)] + [(0, width)]

    def fit(pair: tuple[float, float]) -> float:
        low, high = pair
        beyond = (levels - pair) * (-1, 1) / (high - low)
        is_cube = abs(high - low - width) < _NEAR * width
        scores = _ending(beyond).clip(-4)
        if high - low > width / 2:
            scores[(np.abs(beyond - beyond.round()) < _NEAR) & (beyond > 0.5)] = 0
        return float(scores.sum()) + is_cube * len(levels) / 2 + 0.01 * (low in (0, -high))

    return max((pair for pair in pairs if pair[1] - pair[0] > 1e-3 * width), key=fit)
