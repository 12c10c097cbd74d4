"""The cell that an example's spacing shows, and whether it has storeys."""

from dataclasses import replace

import numpy as np

from qollapse.learning.kits.cells import stacking_cell
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.sorting import LARGE, LOOSE
from qollapse.model.arrays import Floats

# In cells: a copy this near to the grid lies on it.
_NEAR = 0.02
# A cell is about as wide as its pieces. Eaves make them a little wider, and some span two.
_NARROWEST, _WIDEST = 0.45, 1.3
# A piece less high than this is a slab, and what lies on it is in the same storey.
_LEAST_STOREY = 0.25
_MOST_COMPARED = 500
# With this many pieces of ground to each tower, an example is a map.
_MAP = 4


def with_width(kit: Meshes) -> Meshes:
    """`kit` has only the example's meshes. Their own shapes are the first guess at the cell."""
    guess = stacking_cell(kit)
    if guess.corners == 6 or any(kit.cell_size[:2]) or not guess.can_turn:
        return kit
    shapes = {mesh.name: mesh.shape for mesh in kit.meshes}
    spans = np.array([shapes[each.mesh].size[:2].max() for each in kit.example])
    is_large = spans >= LARGE * np.quantile(spans, 0.75)
    usual = float(np.median(spans[is_large]))
    alike: dict[tuple[str, int], list[Floats]] = {}
    for copy in (each for each, large in zip(kit.example, is_large, strict=True) if large):
        alike.setdefault((copy.mesh, round(copy.angle) % 360), []).append(np.array(copy.position))
    steps = np.abs(np.vstack([np.diff(own, axis=0) for own in alike.values()])[:, :2]).ravel()
    steps = steps[steps > _NEAR * usual]

    def fit(width: float) -> float:
        return float(np.sum(np.abs(steps / width - np.round(steps / width)) < _NEAR))

    parted = np.unique(steps.round(5))[:16, None] / np.arange(1, 5)
    widths = [w for w in (*parted.ravel(), usual) if _NARROWEST <= w / usual <= _WIDEST]
    # One copy that has slipped does not change the cell.
    is_likely = 0.7 * usual <= guess.size[0] <= _WIDEST * spans.max()
    if is_likely and fit(guess.size[0]) >= min(0.8 * len(steps), max(map(fit, widths)) - 1):
        return kit
    width = round(float(max(widths, key=lambda w: (fit(w), -round(abs(w / usual - 1), 1)))), 5)
    return replace(kit, cell_size=(width, width, kit.cell_size[2]))


def storey(kit: Meshes, width: float) -> float:
    """How far apart the pieces are that stand on each other, or 0 if none do."""
    meshes = {mesh.name: mesh for mesh in kit.meshes}
    copies = [each for each in kit.example if meshes[each.mesh].kind != "nature"]
    boxes = np.array([each.box(meshes[each.mesh].shape) for each in copies]).reshape(-1, 2, 3)
    origins = np.array([each.position[2] for each in copies])
    is_loose = np.array([meshes[each.mesh].kind in LOOSE for each in copies])
    is_base = np.array([meshes[each.mesh].kind not in ("ground", "road") for each in copies])
    rises, tops = [], []
    for upper in np.argsort(-boxes[:, 0, 2])[:_MOST_COMPARED]:
        low, high = boxes[upper]
        is_below = (boxes[:, 0, :2] < high[:2]).all(axis=1) & (boxes[:, 1, :2] > low[:2]).all(
            axis=1
        )
        is_below &= np.abs(boxes[:, 1, 2] - low[2]) < 0.15 * width
        is_below &= low[2] - boxes[:, 0, 2] > _LEAST_STOREY * width
        for lower in np.flatnonzero(is_below & (is_base | ~is_loose[upper]))[:1]:
            rise, by_origins = low[2] - boxes[lower, 0, 2], origins[upper] - origins[lower]
            tops.append(boxes[upper].mean(axis=0)[:2] / width)
            if abs(by_origins - rise) < 0.1 * rise:
                rises.append(by_origins)
            elif not (is_loose[upper] or is_loose[lower]) and is_base[lower]:
                rises.append(rise)
    if not rises or _are_lone_towers(np.array(tops), int(np.sum(~is_base))):
        return 0.0
    heights, counts = np.unique(np.round(rises, 4), return_counts=True)
    # A candle on a table is no storey.
    return (
        float(heights[counts.argmax()])
        if len(rises) >= 0.05 * min(len(copies), _MOST_COMPARED)
        else 0.0
    )


def _are_lone_towers(tops: Floats, grounds: int) -> bool:
    """A map of ground on which only single columns stand is flat. Each is placed whole."""
    apart = np.abs(tops[:, None] - tops).max(axis=2)
    columns = float(np.sum(1 / (apart < 0.5).sum(axis=1)))
    return grounds >= _MAP * columns and not ((apart > 0.5) & (apart < 1.5)).any()
