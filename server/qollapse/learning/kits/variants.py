"""The pieces of a kit that can stand in for those of its example."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits import names
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.meshes import Mesh, Meshes, Shape
from qollapse.learning.kits.pieces import ground_piece
from qollapse.learning.kits.scans import TOP, Look, looks, own_looks
from qollapse.learning.kits.skylines import Skyline
from qollapse.learning.kits.sorting import LOOSE, WALLS
from qollapse.model.arrays import Bools, Floats
from qollapse.model.errors import located, quote, unknown
from qollapse.model.kit import StandIn
from qollapse.model.memory import kept

# In cells: how much a sill or a shutter may add to a wall, and how far off its rim may lie.
_SILL, _RIM = 0.16, 0.07
# Two floors whose edges lie further apart in height would show a step.
_STEP = 0.01
# The share of its colours that a variant has in common with its original, at least. It also stands
# in for any other original that it is nearly as like.
_LEAST_LIKENESS, _NEARLY = 0.4, 0.15
# The largest ratio between the sizes of two props, and of two trees or two whole buildings.
_RATIOS = {"prop": 1.3, "nature": 1.7, "building": 2.2}
# How many times as often as all its variants together an original of these kinds is placed.
_FAVOURS = {"wall": 1, "roof": 1, "building": 2, "road": 3, "ground": 4}
# A colour that covers this much of a piece is one of its materials, and not a detail.
_MATERIAL = 0.15
_SAME_PAINT = 0.12


class Match(NamedTuple):
    likeness: float
    shift: Floats


def stand_ins(kit: Meshes, cell: Cell) -> dict[str, list[StandIn]]:
    """For each mesh of the example that has any. `cell` is one flat layer."""
    meshes = {mesh.name: mesh for mesh in kit.meshes}
    shown = {each.mesh for each in kit.example}
    originals = [mesh for mesh in kit.meshes if mesh.name in shown and mesh.variant_of != mesh.name]
    groups, words = {"", *(meshes[name].group for name in shown)}, names.words_in(list(meshes))
    found: dict[str, list[StandIn]] = {}
    for mesh in kit.meshes:
        if mesh.used is False or not mesh.weight or mesh.variant_of == mesh.name:
            continue
        if mesh.variant_of:
            with located(f"mesh {quote(mesh.name)}"):
                if mesh.variant_of not in meshes:
                    raise unknown("mesh to be a variant of", mesh.variant_of, meshes)
            shift = _shift(meshes[mesh.variant_of].shape, mesh.shape, cell.size[0])
            matches = {mesh.variant_of: Match(1, shift)} if mesh.variant_of in shown else {}
        elif mesh.name in shown or not (mesh.used or mesh.group in groups):
            continue
        else:
            tried = {each.name: _match(each, mesh, cell, kit, words) for each in originals}
            least = 0 if mesh.used else _LEAST_LIKENESS
            matches = {name: own for name, own in tried.items() if own and own.likeness >= least}
        best = max((each.likeness for each in matches.values()), default=0)
        for name, (likeness, shift) in matches.items():
            if likeness >= best - _NEARLY:
                found.setdefault(name, []).append(StandIn(mesh.name, kit.told(shift), mesh.weight))
    return {name: [_itself(meshes[name], others), *others] for name, others in found.items()}


def footings(kit: Meshes, width: float) -> dict[str, str]:
    """For each door and window of the example, the plain wall that is most like it: one of the
    example's, if any has its shape."""
    shown = {each.mesh for each in kit.example}
    plain = [m for m in kit.meshes if m.kind in ("wall", "block") and m.used is not False]
    found = {}
    for mesh in (m for m in kit.meshes if m.name in shown and m.kind in ("door", "window")):
        own = [m for m in plain if m.name in shown and _alike(mesh.shape, m.shape, width, True)]
        ranks = {
            each.name: -_lacking(mesh.shape, each.shape)
            for each in own or plain
            if (match := _alike(mesh.shape, each.shape, width, shut=True)) and not match.shift.any()
        }
        if ranks:
            found[mesh.name] = max(ranks, key=ranks.__getitem__)
    return found


def _itself(mesh: Mesh, others: list[StandIn]) -> StandIn:
    """Plain walls and floors stay the commonest, or a room would be all shelves and gratings."""
    favour = _FAVOURS.get(mesh.kind, 0) * len(others) or 1
    weight = mesh.weight * favour * (mesh.used is not False)
    return StandIn(mesh.name, (0.0, 0.0, 0.0), weight)


def _match(
    original: Mesh, other: Mesh, cell: Cell, kit: Meshes, words: Mapping[str, list[str]]
) -> Match | None:
    is_slab = {original.kind, other.kind} == {"ground", "roof"}
    if original.kind != other.kind and not (is_slab and not names.kind_in(words[other.name])):
        return None
    if other.fixed and not original.fixed:
        return None
    width, kind = float(cell.size[0]), original.kind
    sizes = np.ptp([original.shape.bounds, other.shape.bounds], axis=1) / width
    if kind not in LOOSE and np.abs(sizes[0] - sizes[1]).max() > _SILL:
        return None
    if kind not in LOOSE and not other.used:
        lacking = _lacking(original.shape, other.shape), _lacking(other.shape, original.shape)
        if max(lacking) > _MATERIAL:
            return None
    if kind in (*WALLS, "roof", "stairs"):
        return _alike(original.shape, other.shape, width, shut=kind == "roof")
    if kind in LOOSE:
        ratios = (sizes.max(axis=0) + 0.02) / (sizes.min(axis=0) + 0.02)
        is_kin = kind == "building" or words[original.name][:1] == words[other.name][:1] != []
        if not is_kin or ratios.max() > _RATIOS[kind] or (sizes[1] > sizes[0].clip(1.2))[:2].any():
            return None
    sides = [_ground_sides(each, cell, kit) for each in (original, other)]
    if len(sides[0]) != len(sides[1]) or any(
        a.unlikeness(b) > 1 for a, b in zip(*sides, strict=True)
    ):
        return None
    if any(abs(a.level - b.level) > _STEP for a, b in zip(*sides, strict=True)):
        return None
    if not sides[0] and kind not in LOOSE:
        return _alike(original.shape, other.shape, width, shut=True)
    apart = np.abs(original.shape.middle - other.shape.middle) / width
    if not sides[0] and (apart > sizes.max(axis=0) / 3).any():
        return None
    if (
        sides[0]
        and _frame(other.shape)[TOP].met.mean() < _frame(original.shape)[TOP].met.mean() - 0.05
    ):
        return None
    return Match(1, _shift(original.shape, other.shape, width) * (1, 1, 0) * bool(sides[0]))


@kept
def _ground_sides(mesh: Mesh, cell: Cell, kit: Meshes) -> list[Skyline]:
    """None unless it is ground of one whole cell."""
    if mesh.shape.size[:2].min() < 0.9 * cell.size[0]:
        return []
    piece = ground_piece(mesh, cell, kit)
    profiles = piece.profiles.values() if piece and len(piece.cells) == 1 else ()
    return [each for each in profiles if isinstance(each, Skyline)]


def _shift(original: Shape, other: Shape, width: float) -> Floats:
    """None if the two have their origins in the same place. Else their bottoms' middles meet."""
    apart = (original.bounds - other.bounds).mean(axis=0)
    apart[2] = original.bounds[0, 2] - other.bounds[0, 2]
    return np.where(np.abs(apart) < _SILL / 1.5 * width, 0.0, apart)


@kept
def _frame(shape: Shape) -> list[Look]:
    return _framed(shape, shape, np.zeros(3))


def _framed(shape: Shape, original: Shape, shift: Floats) -> list[Look]:
    """In a cube around the original."""
    side = original.size.max()
    return looks(shape, original.middle - shift, np.full(3, side))


def _alike(original: Shape, other: Shape, width: float, shut: bool) -> Match | None:
    """They fill the same space and end alike. Between their rims they may differ, but a variant has
    no larger hole. Unless it need only be as `shut`, it has no smaller one either."""
    apart = np.abs(original.size - other.size) / width
    if (apart > (_SILL, _SILL, _RIM)).any():
        return None
    shift, shared, seen = _shift(original, other, width), 0.0, 0
    for own, others in zip(_frame(original), _framed(other, original, shift), strict=True):
        more = int(others.met.sum()) - int(own.met.sum())
        if more < -0.08 * own.met.size or (not shut and more > 0.25 * own.met.size):
            return None
        rim = _rim(own.met)
        # The end of a wall is all rim, and shows every sill.
        if (
            rim.sum() < own.met.sum() / 2
            and np.mean(np.abs(own.depths - others.depths)[rim] < _RIM) < 0.87
        ):
            return None
        both = own.met & others.met
        shared += _shared_colors(own.colors[both], others.colors[both])
        seen += int(own.met.sum())
    return Match(shared / max(seen, 1), shift)


def _rim(met: Bools) -> Bools:
    """The first and the last pixel of each row and column."""
    ends = [met.cumsum(axis) == 1 for axis in (0, 1)]
    ends += [np.flip(np.flip(met, axis).cumsum(axis) == 1, axis) for axis in (0, 1)]
    return np.asarray(met & np.any(ends, axis=0))


def _shared_colors(first: Floats, second: Floats) -> float:
    return float(np.sum(np.linalg.norm(first - second, axis=1) < _SAME_PAINT))


def _lacking(shape: Shape, other: Shape) -> float:
    """The share of a shape's surface whose colour the other hardly shows."""
    own, others = _palette(shape), _palette(other)
    is_near = np.linalg.norm(own[:, None] - others, axis=2) < _SAME_PAINT
    return float(np.mean(is_near.mean(axis=1) < 0.05))


@kept
def _palette(shape: Shape) -> Floats:
    """Some colours of what is seen of it, as many from each side as that is large."""
    x, y, z = shape.size + 1e-9
    sides = own_looks(shape)
    areas = np.concatenate(
        [
            side.met.ravel() * area
            for side, area in zip(sides, (y * z, x * z) * 2 + (x * y,), strict=True)
        ]
    ).cumsum()
    colors = np.concatenate([side.colors.reshape(-1, 3) for side in sides])
    return np.asarray(colors[np.searchsorted(areas, (np.arange(97) + 0.5) / 97 * areas[-1])])
