"""All that the worlds of version 3 of one model share, whatever their seeds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from qollapse.levels.examples import area_names, footing_of
from qollapse.levels.guessing import reading_of
from qollapse.levels.reading import Reading
from qollapse.levels.states import States
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.route import Route
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, NotFoundError
from qollapse.model.kinds import by_subject
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.play import Play
from qollapse.model.run import Run
from qollapse.model.topology import Topology
from qollapse.solver.kernels.bits import unpacked
from qollapse.world.axes import endless_axes
from qollapse.world.layers import Solver
from qollapse.world.living.following import drawing_once, fit_costs
from qollapse.world.living.jumping import Strides
from qollapse.world.living.mending import Mender
from qollapse.world.living.passes import Extent
from qollapse.world.living.places import Place, Places
from qollapse.world.living.things import Thing, things_of
from qollapse.world.quilting.promise import MOST_ROWS, Promise
from qollapse.world.quilting.swatches import weight_scales
from qollapse.world.quilting.terrain import QuiltedTerrain
from qollapse.world.quilting.workshop import Following, Workshop
from qollapse.world.section import Triple

_MOVES = ("solid", "jump", "body", "ladder", "platform", "hazard", "headroom")
_EDITED = 0.1
"""A weight that is off by a smaller share changes no price of a patch."""
_NO_WAY = Note(
    "unplayable",
    "The player may not get through this world: no piece of the sample that can repeat has a way "
    "east. Draw a stretch of level ground, or allow a longer jump.",
    warning=True,
)
_OUTSIDE = Note("place", "A hand-made place is blank or beyond the world's ends, and was left out.")


class LivingTerrain(QuiltedTerrain):
    """A quantum world is not `classical`: it is only populated."""

    things: Sequence[Thing] = ()
    is_weighed = False
    """Whether the user has changed weights, and so wants another mix than the samples'."""

    def __init__(
        self,
        model: Model,
        size: Sequence[int],
        endless: Sequence[str],
        layout: str,
        controls: Controls,
        likeness: float | None,
        biome_size: int | None,
        places: Sequence[Place],
        classical: bool,
    ) -> None:
        controls, self.on_entities = by_subject(model, controls)
        if refused := self.on_entities.pins or self.on_entities.separations:
            raise BadInputError(
                f"an endless world cannot honour {refused[0].describe()}. "
                "For entities, it takes limits and bans."
            )
        given = model.controls.plus(controls)
        self._is_binding = bool(given.routes or (given.play and given.play.mode != "off"))
        reading = _reading(model, given.play)
        moves = {name: getattr(way, name) for way in given.routes[:1] for name in _MOVES}
        if moves and reading.play.mode == "off":
            # Only the route tells what is solid, and entities must know that too.
            reading = Reading(model, replace(reading.play, mode="jump", **moves))
        self.states = states = _states(model, reading)
        self.play, self.footing = states.reading.play, states.footing
        routes = list(controls.routes)
        if given.routes:
            self.play = replace(self.play, mode="jump", **moves)
        elif classical and self.play.mode == "jump":
            sideways = tuple(endless_axes(model, endless)) == ("x",) or not endless
            plain = (layout or model.region.layout or "plain") == "plain" and size[1] <= MOST_ROWS
            if self._is_binding or (sideways and plain):
                routes = [Route(solid=self.play.solid, jump=self.play.jump)]
        self._has_places, self.has_biomes = bool(places), biome_size is not None
        inner = replace(model, controls=replace(model.controls, play=None))
        own = replace(controls, routes=routes, play=None)
        super().__init__(inner, size, endless, layout, own, likeness, biome_size)
        if given.routes:
            self.footing = footing_of(model, self.play, states.tile_of, states.marks)
        if self.promise:
            self.promise = self.promise._replace(solid=Strides.codes(self.footing))
        flat = model.lattice != "cube" and model.patterns is None
        self.walks = classical and flat and self.play.mode == "walk"
        if self._is_binding and not (self.walks or self.promise):
            raise BadInputError(
                "a world can be joined for walking only on a flat lattice, with a pattern size of "
                "1. Set --play to off."
            )
        self.places = Places(places, model, self.section)
        self.notes = [*self.notes, *[_OUTSIDE] * bool(self.places.left_out)]

    @kept
    def topology(self, shape: Triple) -> Topology:
        return self.section.topology(shape)

    def cells_of(self, shape: Triple) -> Triple:
        """The shape of the cells that a box of nodes shows."""
        sides = zip(self.section.endless, shape, (*self.size, 1)[2::-1], strict=True)
        return tuple(nodes if endless else cells for endless, nodes, cells in sides)

    @cached_property
    def mender(self) -> Mender:
        return Mender(self.section, self.workshop, self.states.play)

    @cached_property
    def fits(self) -> list[Bools]:
        """For each direction: [state, its neighbour's state]"""
        directions = range(len(self.section.model.geometry.directions))
        return [self.section.states.pairs(direction) for direction in directions]

    def walked(self, nodes: Ints, placed: Ints) -> Ints:
        """A box's cells, flat. A place's tile that the model lacks counts as solid."""
        if not self._has_places:
            return self.tiles(nodes).ravel()
        solid = np.int32(self.states.play.argmin())
        return np.where(placed == self.places.foreign, solid, self.tiles(nodes)).ravel()

    def given_states(self, box: Extent) -> Ints:
        """The nodes under the places, or -1. What the world can't continue gives way to ground."""
        section, states, tiles = self.section, self.states, self.places.tiles(box).ravel()
        possible = unpacked(
            np.bitwise_or.reduce(section.start, axis=(0, 1, 2)), len(section.states)
        )
        node_of = np.full(self.places.foreign + 1, -1, np.int32)
        for node in np.flatnonzero(possible)[::-1]:
            node_of[section.states.option_of[node]] = node
        usable = node_of[:-1] >= 0
        ground = np.lexsort((states.counts, states.play & usable, usable))[-1]
        nodes = np.where(node_of[tiles] >= 0, node_of[tiles], node_of[ground])
        return np.where(tiles >= 0, nodes, np.int32(-1)).reshape(box.shape)

    def _promised(self, routes: Sequence[Route]) -> Promise:
        """Its solid tiles may be areas, so they are filled in afterwards."""
        every = self.section.model.names[:1]
        plain = super()._promised([replace(r, solid=r.solid and every) for r in routes])
        height = self.play.body[1] if self.play.body else 1
        strides = Strides(plain.jumps.rise, plain.jumps.reach, height, self.play.headroom)
        return plain._replace(jumps=strides, has_gaps=self._has_places)

    def _prepare(self, run: Run) -> Ints:
        """A way that only the sample asked for gives way to a note."""
        try:
            background = super()._prepare(run)
        except NotFoundError:
            run.check()
            if self._is_binding or self.promise is None:
                raise
            self.promise, self.notes = None, [*self.notes, _NO_WAY]
            background = super()._prepare(run)
        is_flat = len(self.section.axes) == len(self.size) == 2
        if self.workshop and is_flat and not (self.is_weighed or self.has_biomes):
            fit_costs(self.workshop, background, self.things, run)
        return background

    def variant(self, seed: int, number: int) -> Solver:
        solver = super().variant(seed, number)
        if isinstance(solver, Following) and len(self.section.axes) > 1:
            return drawing_once(solver, self.section, (self.token, "blueprint", seed, number))
        return solver

    def _workshop(self, upright: int | None) -> Workshop:
        """Things stand on the floor. In a side view only those move that neither hold nor bar."""
        workshop, tiles = super()._workshop(upright), self.section.states.tiles[:, 0, 0, 0]
        self.upright, scales = upright, weight_scales(self.section)
        self.is_weighed = bool((abs(scales[workshop.atlas.counts[:-1] > 0] - 1) > _EDITED).any())
        airy = self.footing.clear & ~self.footing.floor & ~self.footing.paved
        self.movable = airy[tiles] | (self.promise is None)
        grounds = self.states.play[tiles] if self.walks else self.movable
        self.things = things_of(workshop.atlas, grounds, self.movable)
        return workshop


def _reading(model: Model, asked: Play | None) -> Reading:
    """What the model says of play fills the gaps in what is asked, so that nothing is guessed."""
    stored = model.learned.play if model.learned else None
    if asked is None or stored is None or asked.solid or asked.mode not in ("", stored.mode):
        return reading_of(model, asked)
    if asked.jump and not stored.jump:
        return reading_of(model, asked)
    given = {name: value for name, value in vars(asked).items() if value}
    return Reading(model, replace(stored, **given))


def _states(model: Model, reading: Reading) -> States:
    """One for each tile, so a lawn behind the trees is floor like any other.

    Telling the two apart leaves fewer ways to join patches, and cost a town 0.12 of its likeness.
    """
    states = States(reading, split=False)
    void = states.footing.clear & ~states.play
    walls = [name in reading.play.solid for name in area_names(model)]
    if any(walls):
        # Nobody gets to the void, so collision may as well say so.
        states.marks[:, walls.index(True)] |= void
        states.footing = footing_of(model, reading.play, states.tile_of, states.marks)
    elif model.patterns is None:
        table = model.rule_table
        while (beside := void & table.allowed[states.play[table.tile]].any(axis=(0, 1))).any():
            states.play, void = states.play | beside, void & ~beside
    return states
