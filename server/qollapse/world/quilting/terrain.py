"""All that the worlds of version 2 of one model share, whatever their seeds."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.route import Route
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, ImpossibleError, NotFoundError, located
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.world.axes import endless_axes
from qollapse.world.background import background_of, patterned
from qollapse.world.box import Box
from qollapse.world.layers import Ground, Solver
from qollapse.world.quilting.biomes import biomes_of
from qollapse.world.quilting.ends import is_side_view, within_edges
from qollapse.world.quilting.jumps import Jumps
from qollapse.world.quilting.promise import (
    LEVEL,
    MOST_ROWS,
    MOST_STATES,
    Keeping,
    Promise,
    unmarked,
)
from qollapse.world.quilting.quilt import Design
from qollapse.world.quilting.swatches import drawn_rules
from qollapse.world.quilting.workshop import Workshop
from qollapse.world.refusal import no_tiling
from qollapse.world.section import Triple
from qollapse.world.solving import BlockSolver
from qollapse.world.terrain import Terrain

_LONGEST_JUMP = 16
_PLAIN_DRAWS = 8
_UNLIKE = Note(
    "unlike",
    "The world cannot look like its sample: too few of the sample's shapes can end or join. Draw "
    "an end for each that runs off its edge, or try --infer-pairs.",
    details={"try": "infer-pairs"},
)


class QuiltedTerrain(Terrain):
    """Without samples to follow and without a route, its worlds are made as those of version 1."""

    workshop: Workshop | None = None

    def __init__(
        self,
        model: Model,
        size: Sequence[int],
        endless: Sequence[str] = (),
        layout: str = "",
        controls: Controls | None = None,
        likeness: float | None = None,
        biome_size: int | None = None,
    ) -> None:
        self._controls = model.controls.plus(controls or Controls())
        self._likeness = likeness
        self._biomes = None if biome_size is None else biomes_of(model, biome_size)
        self._follows = _follows(model, likeness, biome_size)
        self._side_view = is_side_view(model)
        routes, notes = self._controls.routes, [n for n in model.notes if n.kind != "frame"]
        rules = drawn_rules(model) if self._follows else model.rules
        model = replace(model, rules=rules, controls=replace(model.controls, routes=()))
        if not endless and (self._side_view or routes):
            upright = "z" if model.lattice == "cube" else "y"
            free = endless_axes(model, ())
            endless = [axis for axis in free if axis != upright]
            if endless and upright in free and not routes:
                notes.append(_side_view_note(endless, upright))
        super().__init__(model, size, endless, layout, replace(controls or Controls(), routes=()))
        self.notes = [n for n in notes if n.kind != "ground" or len(self.endless) < len(self.size)]
        self.promise = self._promised(routes) if routes else None

    def solver(self, seed: int) -> Solver:
        variant = partial(self.variant, seed)
        return Keeping(variant(0).spacing, self.promise, variant) if self.promise else variant(0)

    def variant(self, seed: int, number: int) -> Solver:
        """See Keeping.variant."""
        if self.workshop is None:
            return self._plain
        if number == LEVEL:
            return self.workshop.leveller(seed)
        return self.workshop.solver(Design(seed, number))

    def tiles(self, states: Ints) -> Ints:
        return super().tiles(unmarked(states) if self.promise else states)

    def route(self, layers: Ground, corner: Triple, run: Run) -> list[int]:
        if self.promise is None:
            return []
        reach, width = self.promise.jumps.reach, self.size[0]
        shape = self.section.spanning([width + 2 * reach])
        states, _ = layers.read((0, 0, corner[2] - reach), shape, run)
        cells = ((x - reach, y) for x, y in self.promise.cells(states))
        return [x + width * y for x, y in cells if 0 <= x < width]

    def _prepare(self, run: Run) -> Ints:
        """The samples' edges were chosen for the user, so they give way if they must."""
        section, whole = self.section, self.section.start
        held = within_edges(section, self._controls)
        narrowed = [axis for axis in range(3) if _differs_along(held != whole, axis)]
        try:
            if narrowed and held.any(axis=-1).all():
                section.start = held
                try:
                    return self._background_for(narrowed[0], run)
                except (NotFoundError, ImpossibleError):
                    run.check()
                    section.start = whole
            return self._background_for(None, run)
        except BaseException:
            section.start = whole
            raise

    def _background_for(self, upright: int | None, run: Run) -> Ints:
        section, promise = self.section, self.promise
        self.workshop, self._plain = None, BlockSolver(section)
        if self._follows:
            possible = Box(section, section.shape, periodic=True).possible(run)
            if possible is None:
                raise no_tiling(section)
            section.start = possible
            workshop = self._workshop(self._upright(upright))
            if len(workshop.atlas.places):
                found = workshop.open(lambda b: not promise or promise.through(b) is not None, run)
                if found is not None:
                    self.workshop = workshop
                    self.notes = [*self.notes, *[_UNLIKE] * workshop.falls_short]
                    marked = promise.through(found) if promise else None
                    return found if marked is None else marked
        background = background_of(section, run)
        if promise is None:
            return background
        others = (each for n in range(_PLAIN_DRAWS) for each in patterned(section, run, n))
        for states in itertools.chain([background], others):
            if states is not None and (marked := promise.through(states)) is not None:
                return marked
        raise NotFoundError(
            "no endless route was found: a world starts from a small map that wraps around, and "
            "the player gets through none. Name all the tiles to stand on as solid, or allow a "
            "longer jump."
        )

    def _workshop(self, upright: int | None) -> Workshop:
        return Workshop(self.section, self._plain, upright, self._likeness, self._biomes)

    def _upright(self, held: int | None) -> int | None:
        """The axis along which the samples' levels are kept, if one that ends has any."""
        section, model = self.section, self.section.model
        axis = 0 if model.lattice == "cube" else 1
        layered = axis == 0 or self._side_view or self.promise or _is_grounded(self._controls)
        if section.layout != "plain":
            return None
        return axis if layered and not section.endless[axis] else held

    def _promised(self, routes: Sequence[Route]) -> Promise:
        route, model = routes[0], self.section.model
        if len(routes) > 1 or route.stops or route.loop or route.walk or route.walk_sockets:
            raise BadInputError(
                "an endless world takes one route, with solid tiles and a jump, and with no stops: "
                "it leads east for ever."
            )
        if model.lattice != "square" or self.layout != "plain" or self.endless != ("x",):
            raise BadInputError(
                "an endless route needs a side view: a square lattice in the plain layout that is "
                "endless along x alone."
            )
        if not route.solid or len(route.jump) != 2 or route.jump[0] < 0 or route.jump[1] < 1:
            raise BadInputError(
                "an endless route needs solid tiles and a jump of RISE,REACH, such as 3,4: "
                "0 or more, then 1 or more."
            )
        if self.size[1] > MOST_ROWS or len(self.section.states) > MOST_STATES:
            raise BadInputError(f"an endless route takes up to {MOST_ROWS} rows.")
        with located(route.describe()):
            solid = model.tile_set(route.solid)
        return Promise(self.section, solid, Jumps(*(min(n, _LONGEST_JUMP) for n in route.jump)))


def _follows(model: Model, likeness: float | None, biome_size: int | None) -> bool:
    """As in a plain fill, patterns follow their samples only when asked."""
    sampled = bool(model.learned and model.learned.samples)
    if likeness and not sampled:
        raise BadInputError("likeness is for a model that was learned from samples.")
    if likeness == 0 and biome_size:
        raise BadInputError("biomes follow their samples, so they need a likeness above 0.")
    if likeness is None:
        return sampled and (model.patterns is None or biome_size is not None)
    return likeness > 0


def _is_grounded(controls: Controls) -> bool:
    return any(ban.y for ban in controls.bans)


def _differs_along(changed: Bools, axis: int) -> bool:
    levels = changed.swapaxes(0, axis).reshape(changed.shape[axis], -1).any(axis=1)
    return bool(levels.any() and not levels.all())


def _side_view_note(endless: Sequence[str], upright: str) -> Note:
    message = (
        f"The sample is a side view, so the world is endless along {' and '.join(endless)} only, "
        f"and the size gives its whole extent along {upright}."
    )
    return Note("endless", message, details={"axes": ",".join(endless)})
