"""What each name of a sketch asks of a cell, whatever lies around it."""

from typing import NamedTuple

import numpy as np

from qollapse.blueprint.likeness.pyramid import pyramid_of
from qollapse.blueprint.sketching.decoration import belonging
from qollapse.blueprint.sketching.surfaces import BARE, Surfaces, steps_from, surfaces_of
from qollapse.model.arrays import Bools, Floats, indices
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.paints import Paint, paints_of

_NEARLY = 0.7
"""The least that another tile costs where one is named."""
_OTHER_PLAIN = 0.5
"""Another look of the named ground is better than any other tile."""
_STEPS_TOLD_APART = 4
"""No usual transition is longer."""


class Ink(NamedTuple):
    label: int
    """The terrain or socket that the name paints, or -1 if it only names tiles."""
    tiles: Bools
    """The tiles that follow it."""
    costs: Floats
    """What each tile costs. With a label, its sides and corners add to that."""


@kept
def neighbors_of(model: Model) -> Bools:
    """[tile, tile]: whether the two may lie side by side on one level."""
    count, table = len(model.tiles), model.rule_table
    allowed = np.full((count, count), model.patterns is not None)
    for tile, masks in zip(table.tile.tolist(), table.allowed, strict=True):
        allowed[tile] |= masks[: 4 if model.lattice == "cube" else None].any(axis=0)
    return np.asarray(allowed & allowed.T)


@kept
def ink_of(model: Model, name: str) -> Ink:
    paint = paints_of(model)[name]
    tiles, surfaces = paint.chosen(model), surfaces_of(model)
    label = -1 if surfaces is None else _label(surfaces, name, paint)
    if surfaces is not None and label >= 0:
        costs = np.zeros(len(tiles))
        holding = surfaces.holds[:, label]
        if surfaces.terrains and (surfaces.centered or label == BARE):
            holding = (surfaces.centers == label) | (surfaces.plain == label)
        if paint.kind in ("tile", "block") and not _stands_for_its_terrain(model, surfaces, tiles):
            costs[(surfaces.plain == label) & ~tiles] = _OTHER_PLAIN
        return Ink(label, holding & (costs == 0), costs)
    if paint.kind == "block" or not tiles.any():
        return Ink(-1, tiles, (~tiles & tiles.any()).astype(np.float64))
    if model.learned and model.learned.samples:
        chances = belonging(pyramid_of(model), tiles)
        return Ink(-1, chances == 1, 1 - chances)
    if surfaces is None:
        steps = steps_from(neighbors_of(model), indices(tiles))
        apart = np.minimum(steps - 1, _STEPS_TOLD_APART) / _STEPS_TOLD_APART
    else:
        apart = np.ones(len(tiles))
        for ring in np.unique(surfaces.ring[tiles], axis=0):
            apart = np.minimum(apart, (surfaces.ring != ring).mean(axis=1))
    return Ink(-1, tiles, np.where(tiles, 0, _NEARLY + (1 - _NEARLY) * apart))


def _label(surfaces: Surfaces, name: str, paint: Paint) -> int:
    """A plain tile paints what it shows."""
    if paint.kind in ("terrain", "socket"):
        label = surfaces.names.index(name) if name in surfaces.names else -1
        return label if label >= 0 and surfaces.holds[:, label].any() else -1
    labels = set(surfaces.plain[list(paint.tiles)].tolist())
    return labels.pop() if len(labels) == 1 else -1


def _stands_for_its_terrain(model: Model, surfaces: Surfaces, tiles: Bools) -> bool:
    """A terrain's commonest tile asks for its decoration too, and any other for itself."""
    table = model.rule_table
    weights = np.bincount(table.tile, table.weight, len(tiles))
    alike = surfaces.plain == surfaces.plain[tiles][0]
    return surfaces.terrains and bool(weights[tiles].max() >= weights[alike].max())
