"""Stops that can be reached one from the other, or a closed loop."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qollapse.model.areas import areas, largest
from qollapse.model.arrays import OUTSIDE, Bools, Ints
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.constraints.moves import Moves, Reach, step_moves
from qollapse.model.constraints.setting import Setting, holding
from qollapse.model.errors import BadInputError, listing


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
            return (
                f"the loop of {listing(self.walk or self.walk_sockets)}"
                if not self.solid
                else "the loop"
            )
        places = [f"({', '.join(map(str, stop.at))})" for stop in self.stops]
        return f"the route from {places[0]} to {places[-1]}" if len(places) > 1 else "the route"

    def members(self, setting: Setting) -> Bools:
        """The tiles that the way may pass through."""
        if sum(map(bool, (self.walk, self.walk_sockets, self.solid or self.jump))) != 1:
            raise BadInputError(
                "it needs one way to move: walk, walk-sockets, or solid with or without jump."
            )
        if len(self.stop_cells(setting)) < 2 and not self.loop:
            raise BadInputError("it needs two stops or more, unless it is a loop.")
        if self.loop and setting.topology.graph is not None:
            raise BadInputError("a loop needs a square, hex or cube lattice.")
        if self.loop and (self.jump or self.body):
            raise BadInputError("a loop is one cell wide and is walked: give it no jump or body.")
        if self.jump and not self.solid:
            raise BadInputError("a jump needs the solid tiles, which the player stands on.")
        self.gait(setting)
        if self.solid:
            return self.footing(setting).clear
        walked = Connected(self.walk, self.walk_sockets).members(setting)
        return walked & ~setting.model.tile_set(self.hazard)

    def gait(self, setting: Setting) -> Gait:
        return Gait(setting.topology, self.body, self.jump, self.headroom)

    def footing(self, setting: Setting) -> Footing:
        """By tile."""
        words = self.solid, self.ladder, self.platform, self.hazard
        return Footing.given(*map(setting.model.tile_set, words))

    def stop_cells(self, setting: Setting) -> list[int]:
        return [setting.topology.cell_at(stop.at) for stop in self.stops]

    def sides(self, setting: Setting) -> tuple[Bools, Bools]:
        """[direction, tile]: whether a step in that direction can leave the tile, and enter it."""
        members = self.members(setting)
        sides = np.tile(members, (len(setting.topology.lattice.directions), 1))
        if self.walk_sockets:
            leaving, entering = Connected(sockets=self.walk_sockets).sides(setting)
            return leaving & members, entering & members
        return sides if self.loop else np.ones_like(sides), sides

    def moves(self, setting: Setting, cells: Ints) -> Moves:
        """All that the player can do in a content."""
        if self.jump:
            return self.gait(setting).ways(self.footing(setting).of(cells)).moves
        if self.body:
            fits = self.gait(setting).fitting(holding(self.members(setting), cells))
            cells = np.where(fits, cells, np.int32(OUTSIDE))
        return step_moves(setting.topology, *self.sides(setting), cells)

    def violations(self, setting: Setting, cells: Ints) -> Bools:
        """The stops that are not reached. Of a loop, also its ends, forks and stray parts."""
        if self.loop:
            return self._off_the_loop(setting, cells)
        broken, stops = np.zeros(len(cells), bool), self.stop_cells(setting)
        moves = self.moves(setting, cells)
        for start, end in pairwise(stops):
            broken[end] |= not Reach(setting.topology, moves, start).reached[end]
        if self.jump:
            stands = self.gait(setting).stands(self.footing(setting).of(cells))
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

    def _off_the_loop(self, setting: Setting, cells: Ints) -> Bools:
        held = holding(self.members(setting), cells)
        if not held.any():
            return setting.topology.inside
        moves, stops = self.moves(setting, cells), self.stop_cells(setting)
        ends = np.unique(np.stack([moves.source, moves.target]), axis=1)
        broken = held & ~largest(areas(len(cells), ends), held)
        broken |= held & (np.bincount(ends[0], minlength=len(cells)) != 2)
        if self.walk_sockets:
            broken |= holding(self.sides(setting)[0].sum(axis=0) > 2, cells)
        broken[stops] |= ~held[stops]
        return broken


def around(moves: Moves, start: int) -> list[int]:
    """Once around the ring that a cell lies on, and back into that cell."""
    beside: dict[int, set[int]] = {}
    for source, target in zip(moves.source.tolist(), moves.target.tolist(), strict=True):
        beside.setdefault(source, set()).add(target)
    way = [start, min(beside[start])]
    while way[-1] != start:
        way += beside[way[-1]] - {way[-2]}
    return way
