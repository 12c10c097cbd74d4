"""Break up the rows of things that patches bring, and put things in one by one in their stead."""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.run import Run
from qollapse.world.box import seed_of
from qollapse.world.kernels.fitting import put
from qollapse.world.kernels.sewing import FIXED
from qollapse.world.layers import Ground
from qollapse.world.living.passes import Extent, Grid, Pass
from qollapse.world.living.terrain import LivingTerrain
from qollapse.world.living.things import Role, Thing, cleared
from qollapse.world.quilting.promise import unmarked
from qollapse.world.quilting.quilt import Design, Wishes

_ONE = 2**16
_ALIKE = 2
"""A thing that stands no farther than this from its place in a row looks like part of the row."""
_BUILT_UP = 6
"""If things hold one cell in so many of the samples, scraps are sewn over each box. That wins back
most of the likeness that a town loses with its rows. Elsewhere it would only cost time."""
_DISTRICT = {1: 4, 2: 2, 3: 4}
"""In boxes, by the number of endless axes. In each district, one may show a given landmark."""


def furnished(below: Ground, terrain: LivingTerrain, seed: int, name: Hashable) -> Ground:
    if not (terrain.workshop and terrain.things):
        return below
    section, pitch = terrain.section, terrain.workshop.spacing.pitch
    boxes = Grid(section, pitch, [(0, pitch)] * len(section.axes))
    return Pass((name, "things"), below, boxes.meeting, partial(_furnish, below, terrain, seed))


def _furnish(below: Ground, terrain: LivingTerrain, seed: int, box: Extent, run: Run) -> Ints:
    marked, _ = below.read(*box, run)
    before = unmarked(marked) if terrain.promise else marked
    plot = _Plot(before, terrain, box, seed)
    plot.thin()
    for number, thing in enumerate(terrain.things):
        run.check()
        if thing.role in (Role.LANDMARK, Role.HOUSE):
            plot.add(number)
    after = plot.states[plot.places]
    built = sum(len(thing.outline.places) for thing in terrain.things if thing.role != Role.BOUND)
    if terrain.promise or _BUILT_UP * built < len(plot.atlas.places):
        return np.asarray(marked - before + after)
    # What changed stays as it is, or scraps would bring the rows back.
    free = (after == before) & (plot.zones[plot.places] != FIXED)
    return terrain.mender.polished(after, free, seed_of(seed, *box.corner), keeping=False)


class _Plot:
    """A box on a canvas. Two things stand as in the sample if each is as far from its home."""

    def __init__(self, before: Ints, terrain: LivingTerrain, box: Extent, seed: int) -> None:
        assert terrain.workshop is not None
        self._terrain, self._box, self._seed, self._before = terrain, box, seed, before
        tailor, self.atlas = terrain.workshop.tailor, terrain.workshop.atlas
        places, self._cloth = tailor.places(box.shape), tailor.cloth
        canvas = tailor.canvas(places, before, Wishes(before))
        canvas.zones[places[(terrain.places.tiles(box) >= 0) | ~terrain.movable[before]]] = FIXED
        reach = 2 * max(int(abs(thing.outline.near[:, 0]).max()) for thing in terrain.things)
        self.states = np.pad(canvas.old, reach, constant_values=self.atlas.outside)
        self.zones, self.places = np.pad(canvas.zones, reach), places + reach
        self._shifts, self._stood, self._stand = set[int](), Counter[int](), Counter[int]()
        self._near = self.atlas.around(_ALIKE, 1)
        self._homes = None
        if terrain.has_biomes:
            self._homes = terrain.workshop.solver(Design(seed)).wishes(*box).homes

    def thin(self) -> None:
        """Of the things that stand as in the sample, one stays. Those that must come first."""
        states, zones = self.states, self.zones
        for _, _, number, origin in sorted(self._found()):
            outline, home, _, ground, role = self._terrain.things[number]
            places = origin + outline.places
            if not len(own := places[states[places] == outline.states]):
                continue
            self._stood[number] += 1
            if role != Role.BOUND and (role != Role.HOUSE or origin - home in self._shifts):
                gone = list(cleared(self.atlas, states, set(own.tolist()), ground))
                if gone and self._cloth.allowed[zones[gone], ground].all():
                    states[gone] = ground
                    continue
            self._shifts.add(origin - home)
            self._stand[number] += 1
            zones[own] = FIXED

    def add(self, number: int) -> None:
        """Copies of a thing, until the box has its share. None stands with another as drawn."""
        thing, key = self._terrain.things[number], seed_of(self._seed, number, *self._box.corner)
        origins, count = self._share(thing, number, key)
        for copy in range(self._stand[number], count):
            is_open = np.ones(len(self.states), bool)
            if thing.role == Role.HOUSE:
                taken = np.fromiter(self._shifts, int)[:, None] + thing.home + self._near
                is_open.put(taken, False, mode="clip")
            free, luck = origins[is_open.take(origins)], (key >> 2) + copy
            if (origin := put(self._cloth, thing.outline, self.states, self.zones, free, luck)) < 0:
                return
            self._shifts.add(origin - thing.home)

    def _found(self) -> Iterator[tuple[bool, int, int, int]]:
        """The things that stand here for the most part, by rank: their numbers and origins."""
        places, salt = self.places.ravel(), seed_of(self._seed, "thin", *self._box.corner)
        held, outside = self._before.ravel(), self.atlas.outside
        for number, (outline, *_, role) in enumerate(self._terrain.things):
            # Its first or its last cell lies in the box, even if the rim cuts it.
            ends = [places[held == outline.states[end]] - outline.places[end] for end in (0, -1)]
            origins = np.concatenate(ends)
            shown = self.states[origins[:, None] + outline.places]
            same, seen = (shown == outline.states).sum(axis=1), (shown != outside).sum(axis=1)
            stands = (4 * same >= 3 * seen) & (3 * same >= len(outline.places))
            for origin in set(origins[stands].tolist()):
                is_free = role != Role.BOUND and bool(self.zones[origin + outline.places].all())
                yield is_free, seed_of(salt, origin), number, origin

    def _share(self, thing: Thing, number: int, key: int) -> tuple[Ints, int]:
        """Where it may stand, and how often: as often as in the samples, for as much ground."""
        terrain, atlas, box = self._terrain, self.atlas, self._box
        origins, area = self.places, int(atlas.counts[thing.ground])
        if terrain.upright is not None:
            origins = origins.take(thing.position[terrain.upright], terrain.upright, mode="clip")
        is_ground = self._before == thing.ground
        if self._homes is not None:
            sample = atlas.sample_at[thing.home]
            origins = np.intersect1d(origins, self.places[self._homes == sample])
            area = int((atlas.states[atlas.sample_at == sample] == thing.ground).sum())
            is_ground &= self._homes == sample
        count = (_ONE * int(np.count_nonzero(is_ground)) // max(area, 1) + key % _ONE) // _ONE
        if thing.role == Role.LANDMARK:
            turn, axes = seed_of(self._seed, "landmark", number), terrain.section.axes
            steps = (box.corner[axis] // box.shape[axis] + (turn >> 8 * axis) for axis in axes)
            count = not any(step % _DISTRICT[len(axes)] for step in steps)
        elif terrain.is_weighed:
            count = self._stood[number]
        return origins.ravel(), count
