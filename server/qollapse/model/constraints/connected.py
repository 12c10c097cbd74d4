"""Tiles that can all be reached from each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qollapse.model.areas import areas, largest
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.gait import Gait
from qollapse.model.constraints.moves import step_moves
from qollapse.model.constraints.setting import Setting, holding, listed_tiles
from qollapse.model.errors import BadInputError, listing, unknown


@dataclass(frozen=True)
class Connected:
    """The cells with these tiles form one area. With sockets, a step crosses only those."""

    tiles: Sequence[str] = ()
    sockets: Sequence[str] = ()
    body: Sequence[int] = ()

    def describe(self) -> str:
        if self.sockets:
            return f"the connection along {listing(self.sockets)}"
        return f"the connection of {listing(self.tiles)}"

    def members(self, setting: Setting) -> Bools:
        Gait(setting.topology, self.body)
        if self.tiles or not self.sockets:
            self._with_sockets(setting)
            return listed_tiles(setting, self.tiles)
        return np.asarray(self._with_sockets(setting).any(axis=0))

    def open_sides(self, setting: Setting) -> Bools:
        """[direction, tile]: whether a step can leave the tile on that side."""
        return self._with_sockets(setting) & self.members(setting)

    def sides(self, setting: Setting) -> tuple[Bools, Bools]:
        """[direction, tile]: whether a step in that direction can leave the tile, and enter it."""
        sides, lattice = self.open_sides(setting), setting.topology.lattice
        back = [lattice.opposite(d) if self.sockets else d for d in range(len(sides))]
        return sides, sides[back]

    def violations(self, setting: Setting, cells: Ints) -> Bools:
        """The cells outside the largest area."""
        held = holding(self.members(setting), cells)
        moves = step_moves(setting.topology, *self.sides(setting), cells)
        ends, broken = np.stack([moves.source, moves.target]), np.zeros(len(cells), bool)
        for body in ((), self.body)[: 1 + bool(self.body)]:
            if not (fits := Gait(setting.topology, body).fitting(held)).any():
                return held
            broken |= fits & ~largest(areas(len(cells), ends[:, fits[ends].all(axis=0)]), fits)
        return broken

    def _with_sockets(self, setting: Setting) -> Bools:
        lattice = setting.topology.lattice
        if not self.sockets:
            return np.ones((len(lattice.directions), len(setting.model.names)), bool)
        if lattice.name == "graph":
            raise BadInputError("sockets need a square, hex or cube lattice.")
        sides = [
            [_plain(socket) for socket in setting.model.sockets(d)]
            for d in range(len(lattice.directions))
        ]
        wanted = [_plain(socket) for socket in self.sockets]
        known = sorted({socket for side in sides for socket in side if socket})
        for socket in wanted:
            if socket not in known:
                raise unknown("socket", socket, known)
        return np.isin(sides, wanted)


def _plain(socket: str) -> str:
    """A socket's name without its handedness or its turn."""
    return socket.partition("@")[0].rstrip("<>")
