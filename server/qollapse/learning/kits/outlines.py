"""A side of a block or a wall: where a cut just inside it is solid, and what colours it meets.

Caps, subdivision and faces inside a solid make no difference. An open mesh is solid behind its
faces, which tells the inside of a building from the air around it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits.meshes import Shape
from qollapse.learning.kits.sections import Section, first_faces, section
from qollapse.learning.kits.skylines import SAME_COLOR
from qollapse.model.areas import parts
from qollapse.model.arrays import Bools, Floats

_PIXELS = 48
_LINES = (np.arange(_PIXELS) + 0.5) / _PIXELS - 0.5
_INSET = 0.006
_PROBES = np.argwhere(np.ones((6, 6))) * 8 + 4


@dataclass(frozen=True, eq=False)
class Outline:
    """[u, v]. A level side is seen from outside, and both a top and a bottom from above."""

    solid: Bools
    lines: Bools
    """Where faces are cut."""
    enclosed: Bools
    """What the cut alone shows to be solid."""
    color: Floats
    """The usual one along the cut."""
    level: bool = True
    overhangs: bool = False
    """The shape goes on past the side."""

    @cached_property
    def area(self) -> int:
        return int(self.solid.sum())

    @property
    def is_empty(self) -> bool:
        return self.area == 0

    @property
    def is_plain(self) -> bool:
        return self.area in (0, self.solid.size)

    def images(self) -> list["Outline"]:
        """Its mirror image, or its turns."""
        own = np.array([self.solid, self.lines, self.enclosed])
        moved = [own[:, ::-1]] if self.level else [np.rot90(own, n, (1, 2)) for n in (1, 2, 3)]
        return [self, *(Outline(a, b, c, self.color, self.level) for a, b, c in moved)]

    def unlikeness(self, other: "Outline") -> float:
        """Up to 1 for sides that are meant to be the same. The smaller they are, the stricter.

        The lines alone may agree, since a missing or flipped face spoils what is solid. They must
        not enclose opposite areas, though, as a floor and a ceiling do.
        """
        solid, lines, enclosed = self._marks
        other_solid, other_lines, other_enclosed = other._marks
        size = self.solid.size
        shape = solid.stray(other_solid) / (4 + min(size / 64, self.area / 6, other.area / 6))
        shorter = min(lines.bits.bit_count(), other_lines.bits.bit_count())
        if shorter and (enclosed.bits ^ other_enclosed.bits).bit_count() < 0.6 * size:
            shape = min(shape, lines.stray(other_lines) / (2 + shorter / 5))
        if shape > 8 or self.is_plain or other.is_plain:
            return shape
        return max(shape, float(np.linalg.norm(self.color - other.color)) / SAME_COLOR / 1.5)

    @cached_property
    def _marks(self) -> list["_Marks"]:
        return [_Marks.of(each) for each in (self.solid, self.lines, self.enclosed)]


class _Marks(NamedTuple):
    """Pixels as the bits of a number, and those within a pixel of them."""

    bits: int
    reach: int

    @staticmethod
    def of(pixels: Bools) -> "_Marks":
        wide = np.pad(pixels, 1)
        wide = wide[:-2] | wide[1:-1] | wide[2:]
        wide = wide[:, :-2] | wide[:, 1:-1] | wide[:, 2:]
        return _Marks(*(int.from_bytes(np.packbits(each).tobytes()) for each in (pixels, wide)))

    def stray(self, other: "_Marks") -> int:
        return (self.bits & ~other.reach).bit_count() + (other.bits & ~self.reach).bit_count()


def blank(level: bool, solid: bool = False) -> Outline:
    nothing = np.zeros((_PIXELS, _PIXELS), bool)
    return Outline(nothing | solid, nothing, nothing, np.zeros(3), level)


def outline(shape: Shape, corners: Floats, level: bool, from_below: bool = False) -> Outline:
    """The corners are seen from the side's middle."""
    cut = section(corners, -_INSET)
    within = (cut.ends.min(axis=1) < 0.5 - _INSET) & (cut.ends.max(axis=1) > _INSET - 0.5)
    cut = Section(*(each[within.all(axis=1)] for each in cut))
    depths, backs = first_faces(corners, _LINES[_PROBES] + 0.003, (-1 - _INSET, -_INSET))
    # What lies behind a cap is solid, whatever faces there are inside it.
    flat = np.abs(corners[..., 2]) < _INSET
    if (capping := flat[:, 0] & flat[:, 1] & flat[:, 2]).any():
        caps, inward = first_faces(corners[capping], _LINES[_PROBES] + 0.003)
        capped = np.isfinite(caps) & ~inward
        depths, backs = np.where(capped, caps, depths), backs | capped
    if not len(cut.ends):
        return blank(level, 2 * backs.sum() > np.isfinite(depths).sum())
    enclosed, lines = _drawn(cut)
    solid = enclosed.copy()
    if (backs & ~solid[*_PROBES.T]).sum() > len(_PROBES) / 8:
        solid |= _buried(lines, np.where(backs, 1, np.where(np.isfinite(depths), -1, -0.5)))
    lengths = np.linalg.norm(cut.ends[:, 1] - cut.ends[:, 0], axis=1) + 1e-12
    even = np.searchsorted(lengths.cumsum(), (_LINES + 0.5) * lengths.sum())
    color = np.median(cut.colors(shape, even, np.full(len(even), 0.5)), axis=0)
    flip = -1 if from_below else 1
    overhangs = bool(corners[..., 2].max() > _INSET)
    return Outline(solid[:, ::flip], lines[:, ::flip], enclosed[:, ::flip], color, level, overhangs)


def _buried(lines: Bools, votes: Floats) -> Bools:
    """The areas between the lines from which the probes mostly see the backs of faces."""
    area = parts(~lines)
    return np.asarray(np.bincount(area[*_PROBES.T], votes, area.max() + 1)[area] > 0)


def _drawn(cut: Section) -> tuple[Bools, Bools]:
    """What is solid, and the lines. A solid pixel sees mostly backs along its row and column."""
    votes = np.zeros((2, _PIXELS, _PIXELS), int)
    drawn = np.zeros((2, _PIXELS, _PIXELS), bool)
    crossed = np.zeros((2, _PIXELS, 1), bool)
    for axis in (0, 1):
        places, _ = cut.crossings(axis, _LINES + 1e-4)
        segments, lines = np.nonzero(np.abs(places) < 0.5)
        places, facing = places[segments, lines], np.sign(cut.normals[segments, 1 - axis])
        drawn[axis, lines, ((places + 0.5) * _PIXELS).astype(int)] = True
        crossed[axis, lines] = True
        # Where two solids touch, each begins before the other ends.
        keys = 2 * lines + places + 1e-4 * facing
        order = np.argsort(keys)
        after = np.searchsorted(keys[order], 2 * np.arange(_PIXELS)[:, None] + _LINES)
        line_of, facing = np.append(lines[order], -1), np.append(facing[order], 0).astype(int)
        for met, sign in ((after, 1), (after - 1, -1)):
            votes[axis] += sign * facing[met] * (line_of[met] == np.arange(_PIXELS)[:, None])
    total = votes[0] + votes[1].T
    # A row or a column that meets nothing is the same all along.
    clear = ~crossed[0] | ~crossed[1].T
    unseeing = ~crossed[0] & ~crossed[1].T
    total[unseeing] = np.sign(total[clear & ~unseeing]).sum()
    marked = drawn[0] | drawn[1].T
    return (total > 0) | marked, marked
