"""Stops that can be reached one from the other, or a closed loop."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qollapse.model.areas import areas
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.moves import Moves, Reach, jump_moves, standing, step_moves
from qollapse.model.constraints.setting import Setting, holding, listed_tiles
from qollapse.model.errors import BadInputError, listing
from qollapse.model.limits import require_within


@dataclass(frozen=True)
class Stop:
    at: Sequence[int]


@dataclass(frozen=True)
class Route:
    """Each stop can be reached from the one before. The schema in protos/ explains each field."""

    stops: Sequence[Stop] = ()
    """Plain coordinates are taken too."""
    walk: Sequence[str] = ()
    walk_sockets: Sequence[str] = ()
    solid: Sequence[str] = ()
    jump: Sequence[int] = ()
    loop: bool = False
    headroom: bool = False
    body: Sequence[int] = ()
    ladder: Sequence[str] = ()
    platform: Sequence[str] = ()
    hazard: Sequence[str] = ()

    def __post_init__(self) -> None:
        vars(self)["stops"] = tuple(
            stop if isinstance(stop, Stop) else Stop(np.ravel(stop).tolist()) for stop in self.stops
        )

    def describe(self) -> str:
        if self.loop:
            return f"the loop of {listing(self.walk or self.walk_sockets)}"
        places = [f"({', '.join(map(str, stop.at))})" for stop in self.stops]
        return f"the route from {places[0]} to {places[-1]}" if len(places) > 1 else "the route"

    def members(self, setting: Setting) -> Bools:
        """The tiles that the way may pass through."""
        if sum(map(bool, (self.walk, self.walk_sockets, self.solid or self.jump))) != 1:
            raise BadInputError(
                "it needs one way to move: walk, walk-sockets, or solid together with jump."
            )
        if len(self.stop_cells(setting)) < 2 and not self.loop:
            raise BadInputError("it needs two stops or more, unless it is a loop.")
        if self.loop and setting.topology.graph is not None:
            raise BadInputError("a loop needs a square, hex or cube lattice.")
        if self.walk or self.walk_sockets:
            return Connected(self.walk, self.walk_sockets).members(setting)
        self._require_side_view(setting)
        return ~listed_tiles(setting, self.solid)

    def stop_cells(self, setting: Setting) -> list[int]:
        return [setting.topology.cell_at(stop.at) for stop in self.stops]

    def sides(self, setting: Setting) -> tuple[Bools, Bools]:
        """[direction, tile]: whether a step in that direction can leave the tile, and enter it."""
        sides = Connected(self.walk, self.walk_sockets).open_sides(setting)
        if self.walk_sockets:
            lattice = setting.topology.lattice
            return sides, sides[[lattice.opposite(d) for d in range(len(sides))]]
        return sides if self.loop else np.ones_like(sides), sides

    def moves(self, setting: Setting, cells: Ints) -> Moves:
        """All that the player can do in a content."""
        if self.solid:
            solid, clear = self._solid_and_clear(setting, cells)
            rise, reach = self.jump
            return jump_moves(setting.topology, solid, clear, rise, reach, self.headroom)
        leaving, entering = (
            np.array([holding(side, cells) for side in sides]) for sides in self.sides(setting)
        )
        return step_moves(setting.topology, leaving, entering)

    def violations(self, setting: Setting, cells: Ints) -> Bools:
        """The stops that are not reached. Of a loop, also its ends, forks and stray parts."""
        if self.loop:
            return self._off_the_loop(setting, cells)
        broken, stops = np.zeros(len(cells), bool), self.stop_cells(setting)
        moves = self.moves(setting, cells)
        for start, end in pairwise(stops):
            broken[end] |= not Reach(setting.topology, moves, start).reached[end]
        if self.solid:
            stands = standing(setting.topology, *self._solid_and_clear(setting, cells))
            broken[stops] |= ~stands[stops]
        return broken

    def way(self, setting: Setting, cells: Ints) -> list[int]:
        """One way through a content that keeps the route: each cell a neighbour of the last."""
        moves, stops = self.moves(setting, cells), self.stop_cells(setting)
        if self.loop:
            return around(moves, stops[0] if stops else int(moves.source.min()))
        way = stops[:1]
        for start, end in pairwise(stops):
            way += Reach(setting.topology, moves, start).way_to(end)[1:]
        return way

    def _solid_and_clear(self, setting: Setting, cells: Ints) -> tuple[Bools, Bools]:
        solid = listed_tiles(setting, self.solid)
        return holding(solid, cells), holding(~solid, cells)

    def _off_the_loop(self, setting: Setting, cells: Ints) -> Bools:
        held = holding(self.members(setting), cells)
        if not held.any():
            return setting.topology.inside
        moves, stops = self.moves(setting, cells), self.stop_cells(setting)
        ends = np.unique(np.stack([moves.source, moves.target]), axis=1)
        area = areas(len(cells), ends)
        broken: Bools = held & (area != np.bincount(area[held]).argmax())
        broken |= held & (np.bincount(ends[0], minlength=len(cells)) != 2)
        if self.walk_sockets:
            broken |= holding(self.sides(setting)[0].sum(axis=0) > 2, cells)
        broken[stops] |= ~held[stops]
        return broken

    def _require_side_view(self, setting: Setting) -> None:
        topology = setting.topology
        if self.loop:
            raise BadInputError("a loop is walked: give it walk or walk-sockets, and no jump.")
        if topology.lattice.name != "square" or topology.layout != "plain":
            raise BadInputError("jumping needs a side view: a square lattice in the plain layout.")
        if not self.solid:
            raise BadInputError("a jump needs the solid tiles, which the player stands on.")
        if len(self.jump) != 2 or self.jump[0] < 0 or self.jump[1] < 1:
            raise BadInputError(
                "solid tiles need a jump of RISE,REACH, such as 3,4: 0 or more, then 1 or more."
            )
        width, height, _ = topology.box
        kinds = 2 * (min(self.jump[0], height) + 1) * min(self.jump[1], width)
        require_within("table_bytes", kinds * topology.count, "jumps of that size need")


def around(moves: Moves, start: int) -> list[int]:
    """Once around the ring that a cell lies on, and back into that cell."""
    beside: dict[int, set[int]] = {}
    for source, target in zip(moves.source.tolist(), moves.target.tolist(), strict=True):
        beside.setdefault(source, set()).add(target)
    way = [start, min(beside[start])]
    while way[-1] != start:
        way += beside[way[-1]] - {way[-2]}
    return way
