"""The model of a kit whose example shows buildings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.kits import report, variants
from qollapse.learning.kits.buildings.survey import surveyed
from qollapse.learning.kits.buildings.town import OUTSIDE, tiles_of
from qollapse.learning.kits.buildings.units import SKY, SOLID, Gauge, Unit
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.tiles import Label, named_tiles
from qollapse.model.constraints.local import Border
from qollapse.model.controls import Controls
from qollapse.model.kit import Kit, Town
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.region import Region
from qollapse.model.tiles import Factor, ImpliedRule, Neighbors, Part, Tile

# A tile is named after the first of these that it shows.
_RANKS = ("door", "building", "window", "roof", "wall", "block", "stairs", "nature", "prop", "road")
# The usual region is this many of the example's largest building wide, within these bounds, and
# leaves room for this many more storeys.
_ACROSS, _NARROWEST, _WIDEST, _MORE_STOREYS = 5, 16, 40, 2


def town_model(kit: Meshes, cell: Cell) -> Model | None:
    """None if the example shows no building."""
    gauge = Gauge({mesh.name: mesh for mesh in kit.meshes}, cell)
    if (survey := surveyed(kit, gauge)) is None:
        return None
    units, weights, sockets, town = tiles_of(kit, survey, gauge)
    labels = [_label(unit, own, kit, gauge) for unit, own in zip(units, sockets, strict=True)]
    tiles = named_tiles(labels, cell)
    for number, unit in enumerate(units):
        weights[number] *= float(np.prod([gauge.meshes[put.mesh].weight for put in unit.puts]))
    ends = [{OUTSIDE}] * 4 + [{SKY}, {own[5] for own in sockets if own[5] != SOLID}]
    ends[5] = {socket for socket in ends[5] if not socket.startswith("link")}
    closing = [
        Border([tile.name for tile in tiles if tile.sockets[side] in fitting], [side])
        for side, fitting in zip(cell.lattice.directions, ends, strict=True)
    ]
    town = replace(town, vacancy=kit.vacancy, footings=variants.footings(kit, cell.size[0]))
    size = [abs(side) for side in kit.told(cell.size)]
    return Model(
        tiles,
        _rules(tiles, weights, cell),
        "cube",
        controls=Controls(borders=closing),
        region=_usual_region(town),
        version=FORMAT_VERSION,
        notes=[report.cell_note(cell)],
        kit=Kit(size, kit.told(cell.centre), closing=closing, town=town),
    )


def _label(unit: Unit, sockets: Sequence[str], kit: Meshes, gauge: Gauge) -> Label:
    puts = sorted(unit.puts)
    ranks = [(*_RANKS, gauge.kind(put)).index(gauge.kind(put)) for put in puts]
    top = puts[int(np.argmin(ranks))] if puts else None
    parts = [
        Part(put.mesh, put.turns, kit.told(put.offset * gauge.cell.size), put.angle) for put in puts
    ]
    return Label(top and gauge.meshes[top.mesh], top.turns if top else 0, sockets, parts)


def _rules(tiles: Sequence[Tile], weights: Sequence[float], cell: Cell) -> list[ImpliedRule]:
    """Equal sockets fit. The air, which is the first tile, leaves the ground to the yard."""
    sides = cell.lattice.directions
    showing: dict[tuple[str, str], list[str]] = defaultdict(list)
    for tile in tiles:
        for direction, side in enumerate(sides):
            showing[sides[cell.lattice.opposite(direction)], tile.sockets[side]].append(tile.name)
    return [
        ImpliedRule(
            tile.name,
            weight,
            [Neighbors((side,), showing[side, tile.sockets[side]]) for side in sides],
            [Factor(z=(0, 0), times=0.0)] if tile is tiles[0] else [],
        )
        for tile, weight in zip(tiles, weights, strict=True)
    ]


def _usual_region(town: Town) -> Region:
    *level, height = np.max([each.size for each in town.buildings], axis=0).tolist()
    side = max(min(_ACROSS * max(level), _WIDEST), _NARROWEST, max(level) + 4)
    return Region((side, side, height + _MORE_STOREYS))
