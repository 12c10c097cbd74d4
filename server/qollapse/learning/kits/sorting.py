"""What each piece of a kit is, and which theme it belongs to. Its name and its shape tell."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits import names
from qollapse.learning.kits.meshes import Mesh, Meshes, Shape
from qollapse.learning.kits.scans import PIXELS, TOP, Look, own_looks
from qollapse.learning.kits.skylines import SAME_COLOR
from qollapse.model.memory import kept

KINDS = (
    *("ground", "road", "wall", "window", "door", "roof"),
    *("stairs", "block", "building", "nature", "prop"),
)
WALLS = ("wall", "window", "door", "block")
LOOSE = ("building", "nature", "prop")
"""These join no neighbour."""

# In cells: the least width of a piece that builds something, and the most of a wall or a slab.
LARGE, THIN = 0.6, 0.45
_SLAB = 0.25
# In a piece's own size: a window lies at least this deep.
_RECESS = 0.03


class Openings(NamedTuple):
    """The level sides of a piece, as directions."""

    doors: tuple[int, ...]
    fronts: tuple[int, ...]
    """Those with the most to see: windows, doors or other details."""
    detail: tuple[float, ...]


def with_groups(kit: Meshes) -> Meshes:
    words = names.words_in([mesh.name for mesh in kit.meshes])
    meshes = [
        replace(mesh, group=names.group_in(words[mesh.name])) if mesh.group is None else mesh
        for mesh in kit.meshes
    ]
    return replace(kit, meshes=meshes)


def with_kinds(kit: Meshes, width: float) -> Meshes:
    words = names.words_in([mesh.name for mesh in kit.meshes])
    named = {name: names.kind_in(own) for name, own in words.items()}
    names_openings = bool({"door", "window"} & set(named.values()))
    meshes = [
        replace(mesh, kind=mesh.kind or _kind(mesh.shape, named[mesh.name], width, names_openings))
        for mesh in kit.meshes
    ]
    return replace(kit, meshes=meshes)


def other_themes(meshes: list[Mesh]) -> set[str]:
    """The names of those whose group stays out where no example says otherwise. Of the colours in
    which a piece comes, the kit's commonest stays in."""
    counts = Counter(mesh.group for mesh in meshes)
    words = names.words_in([mesh.name for mesh in meshes])
    first: dict[tuple[str, ...], str | None] = {}
    left_out = set()
    for mesh in sorted(meshes, key=lambda m: (bool(m.group), -counts[m.group], m.group)):
        if mesh.group in names.COLORS or not mesh.group:
            stem = tuple(word for word in words[mesh.name] if word not in names.COLORS)
            if first.setdefault(stem, mesh.group) != mesh.group:
                left_out.add(mesh.name)
        elif counts[mesh.group] <= len(meshes) / 2:
            left_out.add(mesh.name)
    return left_out


def _kind(shape: Shape, named: str, width: float, names_openings: bool) -> str:
    size = shape.size / width
    if named in LOOSE:
        return named
    if size[:2].max() < LARGE:
        is_tile = named in ("", "ground", "road") and size[2] < _SLAB and size[:2].min() > THIN
        return named or "ground" if is_tile else "prop"
    if named and (named != "wall" or names_openings):
        return named
    sides = own_looks(shape)
    top, is_thin = sides[TOP], size[:2].min() < THIN
    is_shut = max(side.met.mean() for side in sides[:TOP]) > 0.75
    is_level = np.mean(np.abs(top.depths - np.median(top.depths)) * size[2] < 0.05) > 0.5
    if named or (size[2] > THIN and is_shut and (is_thin or is_level)):
        found = openings(shape)
        if not names_openings and found.fronts:
            return "door" if found.doors else "window"
        return "wall" if named or is_thin else "block"
    if is_thin or top.met.mean() < 0.7:
        return "prop"
    return "ground" if is_level else "roof"


@kept
def openings(shape: Shape) -> Openings:
    size = shape.size
    detail, doors = np.zeros(TOP), []
    for direction, side in enumerate(own_looks(shape)[:TOP]):
        if size[1 - direction % 2] < size[:2].max() / 2:
            continue
        odd = _odd(side, size[direction % 2] / size[:2].max())[2:-2]
        detail[direction] = odd[:, 1:-1].mean()
        if odd[:, : PIXELS // 3].all(axis=1).sum() >= 2 and not odd[:, 0].all():
            doors.append(direction)
    fronts = np.flatnonzero(detail > max(detail.max() / 2, 0.05)).tolist()
    return Openings(tuple(each for each in doors if each in fronts), tuple(fronts), tuple(detail))


def _odd(side: Look, thickness: float) -> np.ndarray:
    """Where a side differs from the wall along its top and its ends, in depth or in colour."""
    wall = np.zeros_like(side.met)
    wall[:, -2:] = wall[:2] = wall[-2:] = True
    wall &= side.met
    if not wall.any():
        return np.zeros_like(wall)
    is_sunk = (np.median(side.depths[wall]) - side.depths) * thickness > _RECESS
    shade = np.linalg.norm(side.colors - np.median(side.colors[wall], axis=0), axis=2)
    return np.asarray(is_sunk | (shade > SAME_COLOR))
