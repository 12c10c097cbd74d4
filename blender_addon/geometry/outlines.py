"""What a mesh shows on each side of its cell, as a name that equal outlines share."""

import bisect
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

# In cells. Points nearer than this are the same.
TOLERANCE = 2e-3

Point = tuple[float, float, float]
Segment = frozenset[Point]

# East, north, west, south, up and down, as an axis and a sign.
_SIDES = ((0, 1), (1, 1), (0, -1), (1, -1), (2, 1), (2, -1))


class Shape(NamedTuple):
    """A mesh in a cell that reaches from -0.5 to 0.5 along each axis."""

    points: np.ndarray
    edges: np.ndarray  # Pairs of indices into points.
    corner_edges: np.ndarray  # The edge that leaves each corner, face after face.
    starts: np.ndarray  # Each face's first corner.


def turned(points: np.ndarray, turns: int) -> np.ndarray:
    """After quarter turns anticlockwise about z."""
    for _ in range(turns):
        points = points[..., [1, 0, 2]] * (-1, 1, 1)
    return points


class Outlines:
    """Names the outlines of one set of meshes. Two sides that would meet exactly get one name."""

    def __init__(self) -> None:
        self._names: dict[tuple[int, frozenset[Segment]], str] = {}
        self._lengths = [0.0, 0.5]

    def of(self, shape: Shape, turns: int) -> list[str]:
        """A name for each side, or "" where nothing reaches the boundary."""
        points = turned(shape.points, turns)
        names = []
        for axis, sign in _SIDES:
            on_side = np.abs(points[:, axis] - sign / 2) < TOLERANCE
            ends = points[_rim(shape, on_side)]
            ends[..., axis] = 0
            segments = {
                frozenset(tuple(map(self._snap, end)) for end in pair) for pair in ends.tolist()
            }
            outline = _straightened({segment for segment in segments if len(segment) == 2})
            fresh = f"outline {len(self._names) + 1}"
            names.append(self._names.setdefault((axis, outline), fresh) if outline else "")
        return names

    def _snap(self, value: float) -> float:
        """The nearby length that was seen first. Rounding would part close values at its steps."""
        length = abs(value)
        place = bisect.bisect_left(self._lengths, length - TOLERANCE)
        if place == len(self._lengths) or self._lengths[place] > length + TOLERANCE:
            self._lengths.insert(place, length)
        return self._lengths[place] if value > 0 else -self._lengths[place]


def _rim(shape: Shape, on_side: np.ndarray) -> np.ndarray:
    """The edges on a side, but for those inside a flat area, so that a cap changes nothing."""
    lying = on_side[shape.edges].all(axis=1)
    if len(shape.starts):
        flat = np.logical_and.reduceat(lying[shape.corner_edges], shape.starts)
        sides = np.diff(shape.starts, append=len(shape.corner_edges))
        for edge, faces in Counter(shape.corner_edges[np.repeat(flat, sides)].tolist()).items():
            lying[edge] = faces != 2
    return shape.edges[lying]


def _straightened(segments: set[Segment]) -> frozenset[Segment]:
    """Join segments that continue each other, so that subdividing changes nothing."""
    beside: dict[Point, set[Point]] = defaultdict(set)
    for a, b in segments:
        beside[a].add(b)
        beside[b].add(a)
    needless = [point for point, ends in beside.items() if _lies_between(point, ends)]
    for point in needless:
        if len(beside[point]) == 2:
            a, b = beside.pop(point)
            beside[a] = beside[a] - {point} | {b}
            beside[b] = beside[b] - {point} | {a}
    return frozenset(frozenset((a, b)) for a, ends in beside.items() for b in ends)


def _lies_between(point: Point, ends: set[Point]) -> bool:
    if len(ends) != 2:
        return False
    a, b = np.array(list(ends)) - point
    return a @ b < 0 and np.linalg.norm(np.cross(a, b)) < TOLERANCE * np.linalg.norm(a - b)
