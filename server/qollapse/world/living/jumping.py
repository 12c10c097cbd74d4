"""A side view's way east for the sample's own player, and the pass that takes out its traps."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.run import Run
from qollapse.routing.graphs import Graph
from qollapse.world.box import seed_of
from qollapse.world.layers import Ground, Solver
from qollapse.world.living.passes import Extent, Grid, Pass
from qollapse.world.quilting.jumps import Jumps, Stand, Terrain
from qollapse.world.quilting.promise import LEVEL, Keeping, marks_of

if TYPE_CHECKING:
    from qollapse.world.living.terrain import LivingTerrain

_PITCH, _VIEW = 64, 32
"""A trap is a place with no way back that stays within so many columns of its part."""
_FAILURES = 9
"""At one trap. Every third try wishes for the background, which is as flat as a sample gets."""
_CLEAR, _FLOOR, _PAVED = 1, 2, 4
_FITS, _STANDS = 1, 2


@dataclass(frozen=True)
class Strides(Jumps):
    """Gait's jumps eastwards, for a body one cell wide. It climbs no ladder."""

    height: int = 1
    headroom: bool = False

    @staticmethod
    def codes(footing: Footing) -> Terrain:
        return np.asarray(_CLEAR * footing.clear + _FLOOR * footing.floor + _PAVED * footing.paved)

    def ground(self, solid: Terrain) -> Terrain:
        fits, held = solid & _CLEAR > 0, solid & _PAVED > 0
        for _ in range(min(self.height - 1, len(fits))):
            fits = fits & np.pad(fits, ((1, 0), (0, 0)))[:-1]
        held[:-1] |= solid[1:] & _FLOOR > 0
        return np.asarray(_FITS * fits + _STANDS * (fits & held))

    def standing(self, ground: Terrain) -> Bools:
        return np.asarray(ground > _FITS)

    def moves(self, columns: Sequence[Sequence[int]], start: Stand) -> Iterator[list[Stand]]:
        x, y = start
        for top in range(y, max(y - self.rise, 0) - 1, -1):
            if not columns[x][top]:
                return
            roomy = top > 0 and columns[x][top - 1]
            for far in range(x + 1, min(x + self.reach + 1, len(columns))):
                column = columns[far]
                roomy = roomy and column[top - 1]
                if not column[top] or (self.headroom and far > x + 1 and not roomy):
                    break
                end = top
                while end < len(column) - 1 and column[end] == _FITS:
                    end += 1
                if column[end] > _FITS:
                    rising = [(x, row) for row in range(y, top - 1, -1)]
                    across = [(each, top) for each in range(x + 1, far)]
                    yield [*rising, *across, *((far, row) for row in range(top, end + 1))]


def without_traps(below: Ground, terrain: "LivingTerrain", seed: int, name: Hashable) -> Ground:
    """The second pass has its parts where those of the first end."""
    for first in (0, _PITCH // 2):
        parts = Grid(terrain.section, _PITCH, [(first, _PITCH)]).meeting
        below = Pass((name, "traps", first), below, parts, partial(_untrap, below, terrain, seed))
    return below


def reach_in(terrain: "LivingTerrain", states: Ints) -> tuple[Gait, Bools, Bools]:
    """The places that the player can get to from the way, and those that lead back or onwards."""
    assert terrain.promise is not None
    width, play = states.shape[2], terrain.play
    gait = Gait(terrain.topology(states.shape), play.body, play.jump, play.headroom)
    ways = gait.ways(terrain.footing.of(terrain.tiles(states).ravel()))
    graph, way = Graph.of(ways), [x + width * y for x, y in marks_of(states)]
    ends = np.ones(states.shape, bool)
    ends[..., terrain.promise.jumps.reach : -terrain.promise.jumps.reach] = False
    onwards = np.append(way, indices(ends.ravel()))
    return gait, graph.steps_from(way) >= 0, graph.backwards.steps_from(onwards) >= 0


def _untrap(ground: Ground, terrain: "LivingTerrain", seed: int, part: Extent, run: Run) -> Ints:
    """Other patches take a trap's place, and the way is led through them."""
    assert terrain.promise is not None
    view = part.grown((0, 0, _VIEW))
    states, _ = ground.read(*view, run)
    placed = (terrain.places.tiles(view.grown((0, 0, 2))) >= 0).any(axis=(0, 1))
    beside = np.convolve(placed, np.ones(5, int), "valid") > 0

    def traps_in(states: Ints) -> Bools:
        _, reached, safe = reach_in(terrain, states)
        return np.asarray((reached & ~safe).reshape(states.shape).any(axis=(0, 1)))

    traps, failures = traps_in(states), np.zeros(view.shape[2], int)
    failures[: _VIEW + 1] = failures[-_VIEW - 1 :] = failures[beside] = _FAILURES
    for number in range(_FAILURES * _PITCH):
        if not (left := traps & (failures < _FAILURES)).any():
            break
        x, key = int(left.argmax()), seed_of(seed, "trap", part.corner[2], number)
        tries, last = int(failures[x]), x + int(np.append(traps[x:], False).argmin())
        low = max(x - 6 - tries, _VIEW, *indices(beside[:x]).tolist())
        high = min(last + 6 + tries, _VIEW + _PITCH, *(x + indices(beside[x:])).tolist())
        failures[x:last] += 1

        def variant(own: int, level: bool = tries % 3 == 2, key: int = key) -> Solver:
            return terrain.variant(seed, LEVEL if level or own == LEVEL else 1 + own + key % 64)

        keeping = Keeping(variant(0).spacing, terrain.promise, variant)
        tried, at = states.copy(), (0, 0, view.corner[2] + low)
        tried[..., low:high] = keeping.solve(states[..., low:high], at, key, run).states
        if (fewer := traps_in(tried)).sum() < traps.sum():
            states, traps = tried, fewer
    return states[part.within(view)].copy()
