"""How a block is made to follow the blueprint."""

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.run import Run
from qollapse.world.box import seed_of
from qollapse.world.kernels.sewing import FIXED, LARGEST_SCRAP, NEEDLE, Canvas, Cloth, sew
from qollapse.world.quilting.atlas import Atlas
from qollapse.world.quilting.darning import Darner
from qollapse.world.quilting.quilt import Wishes
from qollapse.world.quilting.swatches import coordinates
from qollapse.world.section import Triple
from qollapse.world.solving import BlockSolver, inside

_WHOLE = 2**14
_ROUNDS = ((4, (5,)), (4, (5, 11)), (4, (11, _WHOLE)), (2, ()))
"""The stitches for each node, and then the radii of the holes for darning."""
_RAGGED = 30
"""With more than one torn node in so many, small holes are not worth trying."""
_WIDEST_GAP = 6
"""Between patches. In a wider one, the background shows."""


class Tailor:
    """Threads may share it."""

    def __init__(self, atlas: Atlas, cloth: Cloth, zones: Ints, plain: BlockSolver) -> None:
        self._atlas, self.cloth, self._zones, self._plain = atlas, cloth, zones, plain
        self.darner = Darner(atlas)

    def sewn(self, before: Ints, wishes: Wishes, seed: int, run: Run) -> Ints:
        """A valid box with the same rim as a valid one, as close to the wishes as was found."""
        places = self.places(before.shape)
        canvas = self.canvas(places, before, wishes)
        canvas.needle["seed"] = seed
        for number, (stitches, radii) in enumerate(_ROUNDS):
            if not (torn := self._sew(canvas, stitches, run)):
                return canvas.states.take(places)
            states = canvas.states[places]
            holes = (_WHOLE,) if number == 0 and _RAGGED * torn > states.size else radii
            self.darner.darn(states, canvas.queued[places], holes, seed_of(seed, number), run)
            canvas.tries[places[states != canvas.states[places]]] = 0
            canvas.states[places] = states
            canvas.heat[:] //= 2
        self._sew(canvas, 0, run, unpicking=True)
        if 4 * np.count_nonzero(canvas.states[places] != states) > states.size:
            # So much of the background would show that a plain solve is the lesser evil.
            canvas.states[places] = self._plain.solve(before, (0, 0, 0), seed, run).states
        canvas.tries[:] = 0
        self._sew(canvas, 2, run)
        return canvas.states.take(places)

    def places(self, shape: Triple) -> Ints:
        """Where each node of a box lies on its canvas."""
        places: Ints = self._atlas.place(*coordinates(shape))
        places += int(abs(self.cloth.near).max()) - places.min()
        return places

    def _sew(self, canvas: Canvas, stitches: int, run: Run, unpicking: bool = False) -> int:
        run.check()
        canvas.needle["effort"] = stitches * len(canvas.inner)
        return sew(self.cloth, canvas, unpicking)

    def canvas(self, places: Ints, before: Ints, wishes: Wishes) -> Canvas:
        """It starts as the wishes, but beside the rim as what is known to fit there."""
        section, cloth = self._atlas.section, self.cloth
        count, within = int(places.max() + places.min()) + 1, inside(section)
        old, wished = np.full((2, count), self._atlas.outside, np.int32)
        homes = np.full(count, -1, np.int32)
        old[places], wished[places], homes[places] = before, *wishes
        zones, inner = np.full(count, FIXED, np.int32), places[within].ravel()
        zones[inner] = section.repeated(self._zones, before.shape)[within].ravel()
        deep = places[within][within]
        spread, gaps = wished.copy(), deep.ravel()
        for step in np.tile(cloth.steps, _WIDEST_GAP // 2):
            if len(gaps := gaps[spread[gaps] == self._atlas.outside]):
                spread[gaps] = spread[gaps + step]
        states = old.copy()
        states[deep] = np.where(cloth.allowed[zones[deep], spread[deep]], spread[deep], old[deep])
        return Canvas(
            states=states,
            old=old,
            wishes=wished,
            homes=homes,
            zones=zones,
            inner=inner,
            keys=np.zeros(count, np.int64),
            kinds=np.full(count, -1, np.int32),
            heat=np.zeros(count, np.int32),
            tries=np.zeros(count, np.int32),
            queued=np.zeros(count, bool),
            queue=np.zeros(len(inner) + 1, np.int32),
            scrap=np.zeros((LARGEST_SCRAP, 2), np.int32),
            touched=np.zeros((LARGEST_SCRAP * len(cloth.window), 3), np.int64),
            seen=np.zeros(count, np.int64),
            needle=np.zeros(1, NEEDLE)[0],
        )
