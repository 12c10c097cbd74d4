"""The turns and mirror images of a lattice, about z."""

from dataclasses import dataclass

from qollapse.model.lattice import Lattice, Offset


def full_turn(lattice: Lattice) -> int:
    return 6 if lattice.name == "hex" else 4


@dataclass(frozen=True)
class Move:
    """Swap east and west if mirrored, then turn anticlockwise."""

    turns: int = 0
    mirrored: bool = False

    def offset(self, lattice: Lattice, offset: Offset) -> Offset:
        x, y, z = offset
        hexagons = lattice.name == "hex"
        if self.mirrored:
            x = -x - y if hexagons else -x
        for _ in range(self.turns % full_turn(lattice)):
            x, y = (x + y, -x) if hexagons else (y, -x)
        return x, y, z

    def then(self, other: "Move") -> "Move":
        turns = -self.turns if other.mirrored else self.turns
        return Move(turns + other.turns, self.mirrored != other.mirrored)

    @property
    def inverse(self) -> "Move":
        return self if self.mirrored else Move(-self.turns)


def sample_moves(lattice: Lattice) -> list[Move]:
    """In the order that a symmetry of 1, 2, 3… takes them: each turn, then its mirror image."""
    return [
        move for turns in range(full_turn(lattice)) for move in (Move(turns), Move(-turns, True))
    ]


def counterpart_moves(lattice: Lattice) -> dict[str, Move]:
    """The move behind each field of Counterparts that lies in the plane."""
    return {
        "turned": Move(1),
        "mirrored_x": Move(0, True),
        "mirrored_y": Move(full_turn(lattice) // 2, True),
    }
