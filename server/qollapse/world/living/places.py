"""Hand-made places, as the cells of a world that are given."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.constraints.local import Existing
from qollapse.model.errors import BadInputError, located
from qollapse.model.limits import require_within
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.topology import size_text
from qollapse.world.living.passes import Extent
from qollapse.world.section import Section

_MOST_PLACES = 1024


@dataclass(frozen=True)
class Place:
    """The schema in protos/ explains each field."""

    at: Sequence[int] = ()
    size: Sequence[int] = ()
    content: Existing = field(default_factory=lambda: Existing((), ()))


class Places:
    """Where two overlap, the later one counts. What lies beyond the world's ends is left out."""

    def __init__(self, places: Sequence[Place], model: Model, section: Section) -> None:
        if len(places) > _MOST_PLACES:
            raise BadInputError(f"a world takes up to {_MOST_PLACES} hand-made places.")
        require_within("cells", sum(len(each.content.cells) for each in places), "the places have")
        self.foreign = len(model.tiles)
        """Stands for a tile that the model lacks: the world has open ground there."""
        self._section, self._drawn = section, []
        ends = (*section.size, 1)[2::-1]
        for number, place in enumerate(places, 1):
            with located(f"place {number}"):
                extent, tiles = self._read(place, model)
            sides = zip(section.endless, *extent, ends, strict=True)
            world = zip(*((c, s) if free else (0, end) for free, c, s, end in sides), strict=True)
            if (part := extent.common(Extent(*world))) and (tiles >= 0).any():
                self._drawn.append((part, tiles[part.within(extent)]))
        self.left_out = len(places) - len(self._drawn)

    def __bool__(self) -> bool:
        return bool(self._drawn)

    def tiles(self, box: Extent) -> Ints:
        """The model's tile in each cell of a box, or -1."""
        found = np.full(box.shape, -1, np.int32)
        for extent, tiles in self._drawn:
            if common := extent.common(box):
                own = tiles[common.within(extent)]
                np.copyto(found[common.within(box)], own, where=own >= 0)
        return found

    @kept
    def sites(self, margin: int) -> list[Extent]:
        """Boxes that hold the places with room around them, and do not meet."""
        section, sites = self._section, list[Extent]()
        for extent, _ in self._drawn:
            along = zip(extent.corner, section.endless, strict=True)
            corner = tuple((c - margin) // 2 * 2 * endless for c, endless in along)
            sides = [extent.end[axis] + margin - corner[axis] for axis in section.axes]
            site = Extent(corner, section.spanning(sides))
            while other := next((each for each in sites if each.common(site)), None):
                sites.remove(other)
                site = site.hull(other)
            require_within("cells", math.prod(site.shape), "places that lie together span")
            sites.append(site)
        return sites

    @staticmethod
    def _read(place: Place, model: Model) -> tuple[Extent, Ints]:
        axes, cells = model.geometry.dimensions, np.array(place.content.cells, np.int64)
        if not (2 <= len(place.at) <= axes and 2 <= len(place.size) <= axes):
            raise BadInputError(f"it needs a first cell and a size, each of {axes} numbers.")
        if min(place.size) < 1 or math.prod(place.size) != len(cells):
            raise BadInputError(f"it is {size_text(place.size)}, but has {len(cells)} cells.")
        names = place.content.tiles
        if not -1 <= cells.min() <= cells.max() < len(names):
            raise BadInputError(f"a cell must be -1, or an index into its {len(names)} tiles.")
        lookup = [model.tiles_named(name)[0] if name else len(model.tiles) for name in names]
        extent = Extent((*place.at, 0)[2::-1], (*place.size, 1)[2::-1])
        return extent, np.array([*lookup, -1], np.int32)[cells].reshape(extent.shape)
