"""How a player's body moves: on a flat map, over the floors of a cube, or by jumps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.moves import Moves, jump_moves, landings, plain_moves
from qollapse.model.constraints.setting import both_ways, holding
from qollapse.model.errors import BadInputError
from qollapse.model.limits import require_within
from qollapse.model.run import heed
from qollapse.model.topology import Topology

_NONE = np.zeros(1, bool)


class Footing(NamedTuple):
    """What each tile, or each cell, is to the player."""

    clear: Bools
    """Can be entered."""
    floor: Bools
    """Holds what is above it."""
    ladder: Bools
    paved: Bools
    """Holds what is in it: a ladder, or a floor tile of a cube."""

    @staticmethod
    def given(solid: Bools, ladder: Bools, platform: Bools, hazard: Bools) -> "Footing":
        """Editors often mark ladders and platforms as solid too, so those win."""
        clear = (~solid | ladder | platform) & ~hazard
        return Footing(clear, (solid | ladder | platform) & ~hazard, ladder & clear, ladder & clear)

    @staticmethod
    def flat(clear: Bools) -> "Footing":
        """Every step between two clear neighbours is possible, upwards too."""
        return Footing(clear, ~clear, clear, clear)

    def of(self, cells: Ints) -> "Footing":
        return Footing(*(holding(tiles, cells) for tiles in self))

    def changed(
        self, cells: Sequence[int] | Ints, clear: bool, floor: bool, ladder: bool = False
    ) -> "Footing":
        other = Footing(*(each.copy() for each in self))
        for each, value in zip(other, (clear, floor, ladder, ladder), strict=True):
            each[np.asarray(cells, np.intp)] = value
        return other


class Ways(NamedTuple):
    stands: Bools
    """Where the player can stand."""
    moves: Moves


@dataclass(frozen=True, eq=False)
class Gait:
    """The body covers W cells eastwards and H upwards. In a cube it is as deep as it is wide."""

    topology: Topology
    body: Sequence[int] = ()
    jump: Sequence[int] = ()
    headroom: bool = False

    def __post_init__(self) -> None:
        topology, jump = self.topology, self.jump
        if len(self.body) not in (0, 2) or min(self.body, default=1) < 1:
            raise BadInputError("a body is WxH, such as 1x2: each 1 or more.")
        if max(self.body, default=1) > 1 and topology.lattice.name not in ("square", "cube"):
            raise BadInputError("a body of more than one cell needs a square or cube lattice.")
        if not jump:
            return
        if topology.lattice.name != "square" or topology.layout != "plain":
            raise BadInputError("jumping needs a side view: a square lattice in the plain layout.")
        if len(jump) != 2 or jump[0] < 0 or jump[1] < 1:
            raise BadInputError("a jump is RISE,REACH, such as 3,4: 0 or more, then 1 or more.")
        width, height, _ = topology.box
        kinds = 2 * (min(jump[0], height) + 1) * min(jump[1], width)
        require_within("table_bytes", kinds * topology.count, "jumps of that size need")

    @property
    def falls(self) -> bool:
        return bool(self.jump) or self.topology.lattice.name == "cube"

    @cached_property
    def extent(self) -> list[int]:
        """The body's width and height. One that is larger than the region is just too large."""
        return [min(side, max(self.topology.box) + 1) for side in self.body or (1, 1)]

    def beside(self, values: Bools, side: str) -> Bools:
        """For each cell, the value of its neighbour, or False. "up" is north on a flat map."""
        return np.concatenate((values, _NONE)).take(self.step(side))

    def step(self, side: str) -> Ints:
        lattice = self.topology.lattice
        if lattice.name != "cube":
            side = {"up": "north", "down": "south"}.get(side, side)
        steps: Ints = self.topology.steps[lattice.direction(side)]
        return steps

    def fitting(self, clear: Bools) -> Bools:
        """The places where the whole body is in clear cells."""
        for side, _ in self._extents:
            clear = clear & self.beside(clear, side)
        return clear

    def covered(self, places: Bools) -> Bools:
        """The cells that a body at one of these places covers."""
        for _, back in self._extents:
            places = places | self.beside(places, back)
        return places

    def summed(self, values: Ints, beyond: int) -> Ints:
        """For each place, the sum over the cells that a body there covers."""
        for side in dict.fromkeys(side for side, _ in self._extents):
            moved = values
            for _ in range(sum(side == each for each, _ in self._extents)):
                moved = np.append(moved, np.int32(beyond))[self.step(side)]
                values = np.minimum(values + moved, beyond)
        return values

    def stands(self, footing: Footing) -> Bools:
        fits = self.fitting(footing.clear)
        if not self.falls:
            return fits
        held = footing.paved | self.beside(footing.floor, "down")
        if not self.jump and not (footing.paved & ~footing.ladder).any():
            # A cube with no floor tiles stands on the ground.
            held[: self.topology.box[0] * self.topology.box[1]] = True
        for side, _ in self._extents:
            held = held if side == "up" else held | self.beside(held, side)
        return np.asarray(fits & held)

    def ways(self, footing: Footing) -> Ways:
        heed()
        stands = self.stands(footing)
        if not self.falls:
            source, target = self.neighbors
            taken = stands[source] & stands[target]
            return Ways(stands, plain_moves(source[taken], target[taken]))
        fits = self.fitting(footing.clear)
        low = indices(stands & footing.ladder & self.beside(stands, "up"))
        ends = [np.stack([low, self.step("up")[low]])]
        if not self.jump:
            ends += self._over_floors(stands, fits & ~footing.paved)
        one, other = np.concatenate(ends, axis=1)
        moves = plain_moves(np.append(one, other), np.append(other, one))
        if self.jump:
            rise, reach = self.jump
            jumps = jump_moves(self.topology, stands, fits, rise, reach, self.headroom)
            columns: list[Any] = list(zip(jumps, moves, strict=True))
            moves = Moves(*map(np.concatenate, columns))
        return Ways(stands, moves)

    def landing(self, footing: Footing) -> Ints:
        """Where a body that is put at each place comes to stand, or -1."""
        stands = self.stands(footing)
        if self.jump:
            return landings(self.topology, stands, self.fitting(footing.clear))[0]
        return np.where(stands, np.arange(len(stands), dtype=np.int32), np.int32(-1))

    def overhead(self, footing: Footing, places: Bools) -> Bools:
        """The cells that the player touches by standing there, or by jumping straight up."""
        fits = self.fitting(footing.clear)
        for _ in range(min(self.jump[0], self.topology.box[1]) if self.jump else 0):
            places = places | (fits & self.beside(places, "down"))
        return self.covered(places)

    def under(self, footing: Footing, cells: Bools) -> Bools:
        """The places to stand from which one of the cells is `overhead`."""
        fits = self.fitting(footing.clear)
        places = fits & ~self.fitting(~cells | ~self.topology.inside)
        for _ in range(min(self.jump[0], self.topology.box[1]) if self.jump else 0):
            places = places | (fits & self.beside(places, "up"))
        return np.asarray(places & self.stands(footing))

    @cached_property
    def neighbors(self) -> tuple[Ints, Ints]:
        first, other = both_ways(self.topology)
        return np.repeat(np.arange(self.topology.count, dtype=np.int32), np.diff(first)), other

    def _over_floors(self, stands: Bools, airy: Bools) -> list[Ints]:
        """One end and the other of each step on a level, or one cell up with room to rise."""
        ends, up = [], self.step("up")
        for side in ("east", "north", "west", "south"):
            ahead = self.beside(stands, side)
            level = indices(stands & ahead)
            rising = indices(stands & self.beside(airy & ahead, "up"))
            ends.append(np.stack([level, self.step(side)[level]]))
            ends.append(np.stack([rising, self.step(side)[up[rising]]]))
        return ends

    @cached_property
    def _extents(self) -> list[tuple[str, str]]:
        """A side and its opposite, once for each further cell that the body covers that way."""
        width, height = (side - 1 for side in self.extent)
        deep = width if self.topology.lattice.name == "cube" else 0
        return [("east", "west")] * width + [("north", "south")] * deep + [("up", "down")] * height
