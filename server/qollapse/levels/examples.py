"""A model's samples as levels: their cells and areas, and what each is to the player."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.learning.entities import cell_of
from qollapse.levels.places import footprint, swept
from qollapse.model.arrays import Bools, Ints
from qollapse.model.blanks import blank_tiles
from qollapse.model.constraints.gait import Footing
from qollapse.model.constraints.setting import holding
from qollapse.model.entities import Entity
from qollapse.model.errors import BadInputError, located, quote
from qollapse.model.kinds import is_kind
from qollapse.model.model import Model
from qollapse.model.play import Play
from qollapse.model.run import heed
from qollapse.model.topology import Topology


@dataclass(frozen=True, eq=False)
class Example:
    topology: Topology
    cells: Ints
    marks: Bools
    """[cell, area], in the order of `area_names`."""


def area_names(model: Model) -> list[str]:
    return list(dict.fromkeys(each.name for each in (model.learned.areas if model.learned else ())))


def examples_of(model: Model) -> list[Example]:
    if model.learned is None or model.lattice == "graph":
        return []
    names, examples = area_names(model), []
    for grid in model.learned.samples:
        heed()
        cells = np.array(grid.cells, np.int32)
        size, layout = tuple(grid.size), grid.layout or "plain"
        topology = Topology(model.geometry, size, cells >= 0, layout=layout)
        examples.append(Example(topology, cells, np.zeros((len(cells), len(names)), bool)))
    for area in model.learned.areas:
        examples[area.sample].marks[list(area.cells), names.index(area.name)] = True
    return examples


def entities_of(model: Model, examples: Sequence[Example]) -> list[Entity]:
    """The samples' entities, each with its cell and its box."""
    found = []
    for entity in model.learned.entities if model.learned and examples else ():
        topology = examples[entity.sample].topology
        if len(entity.at) not in (0, len(topology.size)):
            raise BadInputError(
                f'the entity {quote(entity.kind)} needs {len(topology.size)} numbers in "at".'
            )
        cell = cell_of(entity, topology.size)
        found.append(replace(entity, cell=cell, at=entity.at or topology.position(cell)))
    return found


def chosen(model: Model, words: Sequence[str], tiles: Ints, marks: Bools) -> Bools:
    """Which cells or states the words speak of. They have these tiles, and lie in these areas."""
    found, areas = np.zeros(len(tiles), bool), area_names(model)
    for word in words:
        if word in areas and word not in model.names:
            found |= marks[:, areas.index(word)]
            found |= holding(np.array([word in tile.words for tile in model.tiles]), tiles)
        elif word in model.meanings or word not in model.kinds:
            found |= holding(model.tile_set([word]), tiles)
    return found


def tile_roles(model: Model, play: Play) -> list[str]:
    """The start, goal, keys and locks that are tiles and no entities."""
    return [name for name in roles(play) if not is_kind(model, name)]


def roles(play: Play) -> list[str]:
    names = (play.start, play.goal, *(name for each in play.keys for name in (each.key, each.lock)))
    return [name for name in names if name]


def footing_of(model: Model, play: Play, tiles: Ints, marks: Bools) -> Footing:
    masks = {}
    for name in ("solid", "ladder", "platform", "hazard"):
        with located(f"the {name} tiles"):
            masks[name] = chosen(model, getattr(play, name), tiles, marks)
    masks["solid"] &= ~holding(model.tile_set(tile_roles(model, play)), tiles)
    footing = Footing(*(each & (tiles >= 0) for each in Footing.given(**masks)))
    if model.lattice != "cube":
        return footing
    shown = holding(~model.tile_set(blank_tiles(model)), tiles)
    return footing._replace(paved=footing.clear & shown & ~masks["platform"])


def nature_of(entity: Entity, play: Play) -> str:
    """ "platform", "hazard" or "solid" if it changes where the player can go, or else ""."""
    names = {entity.kind, entity.name, *entity.words}
    if not names.isdisjoint(roles(play)):
        return ""
    if "one-way" in names or not names.isdisjoint(play.platform):
        return "platform"
    if "hazard" in names or entity.kind in play.hazard:
        return "hazard"
    # What is linked is opened or moved by something, as a door is.
    blocks = "collides" in names or entity.kind in play.solid
    return "solid" if blocks and not entity.links else ""


def with_entity(footing: Footing, topology: Topology, entity: Entity, nature: str) -> Footing:
    """A platform that moves holds all along its path."""
    if nature == "platform":
        cells = swept(entity, topology)
        return footing.changed(cells[footing.clear[cells] & ~footing.ladder[cells]], True, True)
    if not nature:
        return footing
    return footing.changed(footprint(entity, topology), clear=False, floor=nature == "solid")
