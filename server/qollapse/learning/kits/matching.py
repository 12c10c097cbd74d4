"""Which sides share a socket, and which sockets fit: as found, as named, and as edited."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.meshes import Meshes, MeshSide, SocketEdit
from qollapse.learning.kits.outlines import Outline, blank
from qollapse.learning.kits.pieces import Piece, Profile, Side
from qollapse.learning.kits.skylines import Skyline
from qollapse.learning.sockets import socket_parts
from qollapse.model.errors import BadInputError, keyword, located, quote
from qollapse.model.lattice import lattice_named
from qollapse.model.run import heed

SOLID = "solid"

# A socket that only one piece has is looked for again, with this many times the tolerance.
_SECOND_LOOK = 2.0
_SAME_LEVEL = 0.03
# An editor cannot know which of these the kit will turn out to have.
_SIDES = dict.fromkeys(side for each in ("cube", "hex") for side in lattice_named(each).directions)


@dataclass(eq=False)
class Socket:
    images: Sequence[Any]
    """The profile that stands for it, with its mirror image or its turns where they differ."""
    period: int
    level: bool
    plain: bool = False
    name: str = ""
    fits: list["Socket"] = field(default_factory=list)


class Face(NamedTuple):
    """A socket with one of its hands, or of its turns."""

    socket: Socket
    phase: int = 0

    def turned(self, turns: int) -> "Face":
        if self.socket.level:
            return self
        return Face(self.socket, (self.phase + turns) % self.socket.period)

    def fits(self, other: "Face") -> bool:
        if self.socket is not other.socket:
            return other.socket in self.socket.fits
        return (self.phase + self.socket.level - other.phase) % self.socket.period == 0


class Matching:
    def __init__(self, kit: Meshes, cell: Cell, pieces: Sequence[Piece]) -> None:
        self._cell, self._tolerance = cell, kit.tolerance
        self.empty = {
            level: Face(Socket([blank(level)], 1, level, True, "empty")) for level in (True, False)
        }
        """For level sides, and for tops and bottoms."""
        self.faces: dict[Side, Face] = {}
        self.forbidden: list[tuple[Side, Side]] = []
        self.stale: list[SocketEdit] = []
        profiles = {side: each for piece in pieces for side, each in piece.profiles.items()}
        if kit.named_only:
            self.faces = {side: self.empty[self._is_level(side)] for side in profiles}
        else:
            self._match(profiles)
            self._find_wide_ways(pieces)
        self._take_names(pieces)
        self._let_terrains_meet(pieces)
        for number, edit in enumerate(kit.edits, 1):
            with located(f"socket edit {number}"):
                self._edit(edit)

    @property
    def sockets(self) -> list[Socket]:
        return list(dict.fromkeys(face.socket for face in self.faces.values()))

    def around(self, piece: Piece) -> list[Socket]:
        return [self.faces[side].socket for side in piece.profiles]

    def _is_level(self, side: Side) -> bool:
        return side.direction < self._cell.corners

    def _match(self, profiles: dict[Side, Profile]) -> None:
        """The commonest profiles found sockets first, so that no chain of near misses forms."""
        sockets = [face.socket for face in self.empty.values()]
        sockets += [Socket([blank(level, True)], 1, level, True, SOLID) for level in self.empty]
        keys = {side: _key(each) for side, each in profiles.items()}
        counts = Counter(keys.values())
        members: dict[Socket, list[Side]] = {}
        for side in sorted(profiles, key=lambda side: -counts[keys[side]]):
            level = self._is_level(side)
            face = _nearest(profiles[side], level, sockets, self._tolerance)
            if face is None:
                sockets.append(self._founded(profiles[side], level))
            self.faces[side] = face or Face(sockets[-1])
            members.setdefault(self.faces[side].socket, []).append(side)
        self._look_again(profiles, members, keys)

    def _look_again(
        self, profiles: dict[Side, Any], members: dict[Socket, list[Side]], keys: dict[Side, bytes]
    ) -> None:
        """A socket joins a commoner one if it is like any side of that one. What only one piece
        has, where it reaches over its cell, is a branch or a lamp and no socket."""
        may_be_stray = len({side.mesh for side in profiles}) > 2
        ranked = sorted(members, key=lambda socket: -len(members[socket]))
        known: list[Side] = []
        for socket in ranked:
            sides = members[socket]
            is_lonely = len({side.mesh for side in sides}) == 1
            tolerance = self._tolerance * (_SECOND_LOOK if is_lonely else 1)
            alike = [
                (image.unlikeness(profiles[other]), phase, other)
                for other in (() if socket.plain else known)
                if self._is_level(other) == socket.level
                and isinstance(socket.images[0], type(profiles[other]))
                for phase, image in enumerate(socket.images)
            ]
            if alike and (best := min(alike))[0] <= tolerance:
                kept, phase = self.faces[best[2]]
                for side in sides:
                    own = self.faces[side].phase
                    self.faces[side] = Face(kept, (own + phase - best[1]) % kept.period)
            elif is_lonely and may_be_stray and all(_overhangs(profiles[side]) for side in sides):
                self.faces |= dict.fromkeys(sides, self.empty[socket.level])
            else:
                known += {keys[side]: side for side in sides}.values()

    def _find_wide_ways(self, pieces: Sequence[Piece]) -> None:
        """A road as wide as its piece has ends that look plain. It is known by its straight piece,
        and by how few of its pieces have it all round."""
        rings = [
            self.around(piece)
            for piece in pieces
            if piece.role == "ground" and len(piece.profiles) == 4
        ]

        def mixed(socket: Socket) -> float:
            return float(np.mean([len(set(ring)) > 1 for ring in rings if socket in ring]))

        for first, second in [ring[:2] for ring in rings if ring[:2] == ring[2:]]:
            way = max(first, second, key=mixed)
            if (
                first.plain
                and second.plain
                and mixed(way) > max(min(map(mixed, (first, second))), 0.6)
            ):
                way.plain = False

    def _founded(self, profile: Any, level: bool) -> Socket:
        images = profile.images()
        same = (
            n for n in (1, 2) if n < len(images) and _within(profile, images[n], self._tolerance)
        )
        period = next(same, len(images))
        return Socket(images[:period], period, level, profile.is_plain)

    def _take_names(self, pieces: Sequence[Piece]) -> None:
        named: dict[tuple[str, int, bool], Socket] = {}
        for piece in pieces:
            for direction, text in piece.mesh.sockets.items():
                with located(f"mesh {quote(piece.name)}"):
                    if keyword("direction", direction, _SIDES) not in self._cell.lattice.directions:
                        continue
                    number = self._cell.lattice.direction(direction)
                    name, hand, turn = socket_parts(text)
                    level = number < self._cell.corners
                    if turn and level:
                        raise BadInputError(
                            f"{quote(text)} has a turn, which only up and down can have."
                        )
                if not level and hand:
                    # A top with one hand fits a bottom with the other.
                    name, hand = name + "<>"[(hand == ">") ^ (number == 5)], ""
                period = 2 if hand else 4 if turn else 1
                socket = named.setdefault(
                    (name, period, level), Socket([], period, level, name=name)
                )
                for side in piece.profiles:
                    if side.direction == number and text:
                        self.faces[side] = Face(socket, int(turn or hand == ">"))

    def _let_terrains_meet(self, pieces: Sequence[Piece]) -> None:
        """Plain ground fits other plain ground, unless the kit has pieces that lead from one to the
        other: grass may lie beside pavement, but water only beside a coast."""
        levels = {
            socket: socket.images[0].level
            for socket in self.sockets
            if socket.plain and isinstance(socket.images[0], Skyline)
        }
        groups = [[socket] for socket in levels]
        for piece in pieces:
            own = set(self.around(piece))
            if linked := [group for group in groups if own.intersection(group)]:
                groups = [group for group in groups if group not in linked]
                groups.append([socket for group in linked for socket in group])
        for first, second in itertools.combinations(groups, 2):
            steps = {(a, b): abs(levels[a] - levels[b]) for a in first for b in second}
            for (a, b), step in steps.items():
                if step <= min(steps.values()) + _SAME_LEVEL:
                    _let_fit(a, b)
        for socket in levels:
            _let_fit(socket, self.empty[True].socket)

    def _edit(self, edit: SocketEdit) -> None:
        action = keyword("action", edit.action, ("join", "split", "forbid"))
        first = self._side(edit.first)
        second = first if action == "split" else self._side(edit.second)
        if first is None or second is None or self._is_level(first) != self._is_level(second):
            self.stale.append(edit)
        elif action == "split":
            socket, phase = self.faces[first]
            self.faces[first] = Face(Socket(socket.images, socket.period, socket.level), phase)
        elif action == "forbid":
            self.forbidden.append((first, second))
        else:
            self._join(self.faces[first], self.faces[second])

    def _side(self, named: MeshSide | None) -> Side | None:
        directions = self._cell.lattice.directions
        if named is None or named.direction not in directions:
            return None
        side = Side(named.mesh, named.cell, directions.index(named.direction))
        return side if side in self.faces else None

    def _join(self, first: Face, second: Face) -> None:
        if second in self.empty.values():
            first, second = second, first
        kept, gone = first.socket, second.socket
        if kept is gone:
            kept.period = kept.period if first.fits(second) else 1
        else:
            kept.period = min(kept.period, gone.period)
        shift = first.phase + kept.level - second.phase
        for side, face in self.faces.items():
            if face.socket in (kept, gone):
                phase = face.phase + shift * (face.socket is not kept)
                self.faces[side] = Face(kept, phase % kept.period)
        if kept.plain and gone.plain:
            for other in list(gone.fits):
                _let_fit(kept, other)


def _key(profile: Profile) -> bytes:
    if isinstance(profile, Skyline):
        return (profile.heights * 50).round().astype(int).tobytes()
    return np.array([profile.area, profile.lines.sum()]).tobytes()


def _overhangs(profile: Profile) -> bool:
    return isinstance(profile, Outline) and profile.overhangs and not profile.is_plain


def _within(first: Any, second: Any, tolerance: float) -> bool:
    return bool(first.unlikeness(second) <= tolerance + 1e-6)


def _nearest(profile: Any, level: bool, sockets: list[Socket], tolerance: float) -> Face | None:
    heed()
    best, found = tolerance + 1e-6, None
    for socket in sockets:
        if socket.level == level and isinstance(socket.images[0], type(profile)):
            for phase, image in enumerate(socket.images):
                if (unlikeness := profile.unlikeness(image)) < best:
                    best, found = unlikeness, Face(socket, phase)
    return found


def _let_fit(first: Socket, second: Socket) -> None:
    if first is not second and second not in first.fits:
        first.fits.append(second)
        second.fits.append(first)
