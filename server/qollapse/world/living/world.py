"""A world of version 3: its passes, its start, and what a chunk of it holds."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from qollapse.model.areas import largest
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.content import Draft
from qollapse.model.memory import recall, remember
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.routing.graphs import Graph
from qollapse.world.layers import Solver
from qollapse.world.living.furnishing import furnished
from qollapse.world.living.jumping import without_traps
from qollapse.world.living.mending import around
from qollapse.world.living.passes import Extent
from qollapse.world.living.peopling import People
from qollapse.world.living.settling import settled, sites_of
from qollapse.world.living.terrain import LivingTerrain
from qollapse.world.living.walking import across_seams, is_parted, within_boxes
from qollapse.world.quilting.promise import marks_of
from qollapse.world.section import Triple
from qollapse.world.world import World

_VIEW = 48
"""The start is in the largest piece within so many cells. More would need more boxes first."""
_SEAM = Note(
    "seam",
    "A hand-made place has tiles side by side that the sample never has, or that the world around "
    "it can't continue. Add the place to the samples, or leave a blank cell there.",
)
_PARTED = Note(
    "unplayable",
    "Parts of this world are closed off, since the sample's tiles allow few passages. Draw a way "
    "through its woods or walls. Or try --infer-pairs.",
    warning=True,
    details={"try": "infer-pairs"},
)


class LivingWorld(World):
    _terrain: LivingTerrain

    def __init__(
        self,
        terrain: LivingTerrain,
        seed: int,
        solver: Solver,
        name: Hashable,
        run: Run,
        entities: bool,
    ) -> None:
        super().__init__(terrain, seed, solver, name, run)
        self._name = name
        if terrain.places and terrain.section.model.patterns is None:
            self._ground = settled(self._ground, terrain, seed, name)
        if terrain.promise:
            self._ground = without_traps(self._ground, terrain, seed, name)
        self._ground = furnished(self._ground, terrain, seed, name)
        if terrain.walks:
            self._boxes = within_boxes(self._ground, terrain, seed, name)
            self._ground = across_seams(self._boxes, terrain, seed, name)
        self._people = People(terrain, self._ground, seed, name) if entities else None

    def chunk(self, at: Sequence[int], run: Run) -> tuple[Draft, Ints]:
        terrain, states = self._terrain, self._terrain.states
        draft, faults = super().chunk(at, run)
        box, cells = Extent(self._corner(at), self._box), draft.cells
        if terrain.places:
            given = terrain.places.tiles(box).ravel()
            lost = indices((given >= 0) & (given != terrain.places.foreign) & (given != cells))
            cells[lost], faults = given[lost], np.union1d(faults, lost).astype(np.int32)
        entities = self._people.within(box, self.start(run), run) if self._people else []
        notes = [*draft.notes, *[_SEAM] * bool(len(faults))]
        notes += self._warnings(run)
        return replace(draft, areas=states.areas(cells), entities=entities, notes=notes), faults

    def start(self, run: Run) -> tuple[int, ...]:
        key = self._name, "start"
        found: Triple = recall(key) or remember(key, self._find_start(run))
        return found[::-1][: len(self._terrain.size)]

    def _warnings(self, run: Run) -> list[Note]:
        key, terrain = (self._name, "warnings"), self._terrain
        if (found := recall(key)) is None:
            found = remember(
                key, [_PARTED] * (terrain.walks and is_parted(self._boxes, terrain, run))
            )
        return list(found)

    def _require_none(self, faults: Ints, at: Sequence[int]) -> None:
        if len(faults) and self._terrain.places:
            box = Extent(self._corner(at), self._box).grown((1, 1, 1))
            near = around(self._terrain.places.tiles(box) >= 0, 1)[1:-1, 1:-1, 1:-1]
            faults = faults[~near.ravel()[faults]]
        super()._require_none(faults, at)

    def _find_start(self, run: Run) -> Triple:
        """Near the middle of the hand-made place that is nearest to the origin, or of the world."""
        terrain, section = self._terrain, self._terrain.section
        middles = [
            tuple(c + side // 2 for c, side in zip(*site, strict=True))
            for site in sites_of(terrain)
        ]
        origin = tuple(0 if e else n // 2 for e, n in zip(section.endless, self._box, strict=True))
        focus = min(middles, key=lambda at: sum(c * c for c in at), default=origin)
        if terrain.promise:
            return self._on_the_way(focus[2], run)
        if terrain.play.mode != "walk" or section.model.lattice == "cube":
            return focus
        along = zip(focus, section.endless, strict=True)
        corner = tuple((c - _VIEW) // 2 * 2 * endless for c, endless in along)
        view = Extent(corner, section.spanning([2 * _VIEW] * len(section.axes)))
        shape = terrain.cells_of(view.shape)
        placed = terrain.places.tiles(Extent(corner, shape))
        cells = terrain.walked(self._ground.read(*view, run)[0], placed)
        gait = Gait(terrain.topology(shape), terrain.play.body)
        ways = gait.ways(Footing.flat(terrain.states.play).of(cells))
        network: Bools = largest(Graph.of(ways).parts, ways.stands).reshape(shape)
        roomy = network & ~around(~network, 1)
        places = np.argwhere(roomy if roomy.any() else network)
        wanted = [c - first for c, first in zip(focus, corner, strict=True)]
        # Users look at chunk (0, 0) first, and bake from there.
        if not middles and (ahead := (places >= [-c for c in corner]).all(axis=1)).any():
            places = places[ahead]
        best = places[((places - wanted) ** 2).sum(axis=1).argmin()] if len(places) else wanted
        return tuple(first + int(c) for first, c in zip(corner, best, strict=True))

    def _on_the_way(self, x: int, run: Run) -> Triple:
        """The first of its places to stand from this column on, which lies past a gap there."""
        shape = self._terrain.section.spanning([2 * _VIEW])
        while not (marks := marks_of(self._ground.read((0, 0, x), shape, run)[0])):
            x += shape[2]
        return 0, marks[0][1], x + marks[0][0]
