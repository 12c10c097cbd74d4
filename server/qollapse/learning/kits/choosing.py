"""Which of a kit's pieces are used where there is no example, and whether that can work."""

from collections import Counter
from collections.abc import Sequence

from qollapse.learning.kits.arrangement import is_prop
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.matching import Matching
from qollapse.learning.kits.meshes import Mesh, Meshes
from qollapse.learning.kits.pieces import Piece
from qollapse.learning.kits.sorting import THIN, WALLS, other_themes
from qollapse.model.note import Note

# A kit of fewer pieces was picked by hand, and is taken at its word.
_WHOLE = 30
# In a kit that is meant to be put together by hand, at least this share is props.
_PROPS = 0.2


def set_aside(kit: Meshes) -> dict[str, str]:
    """Why each of these is left out, before any is measured."""
    others = other_themes(list(kit.meshes))
    left_out = {mesh.name: "group" for mesh in kit.meshes if _is_open(mesh) and mesh.name in others}
    return left_out | {mesh.name: "off" for mesh in kit.meshes if mesh.used is False}


def loose_pieces(pieces: Sequence[Piece], matching: Matching, cell: Cell) -> dict[str, str]:
    """Props are left out. So are walls, stairs and bridges where the ground has ways of its own,
    since they would run across it with no purpose, and in a whole kit also pebbles, and ground that
    is like no other."""
    has_ways = cell.is_flat and _has_ways(pieces, matching)
    having = Counter(s for p in pieces for s in set(matching.around(p)))
    is_whole = has_ways and len(pieces) >= _WHOLE

    def is_loose(piece: Piece) -> bool:
        kind = piece.mesh.kind
        if piece.role == "ground":
            is_odd = all(having[socket] == 1 for socket in matching.around(piece))
            return (is_odd and is_whole) or (kind == "stairs" and has_ways)
        if kind in ("building", "nature"):
            return is_whole and piece.mesh.shape.size.max() < THIN * cell.size[0]
        if len(piece.mesh.shape.corners) == 1:  # A pocket of air.
            return False
        return has_ways or (kind == "prop" and is_prop(piece, matching))

    found = {piece.name: "prop" for piece in pieces if _is_open(piece.mesh) and is_loose(piece)}
    return found if len(found) < len(pieces) else {}


def needs_example(kit: Meshes, pieces: Sequence[Piece], matching: Matching) -> list[Note]:
    """A whole kit of walls and roofs says nothing of which stands where. One whose sides tell it,
    or whose ground has ways and nothing to build with, needs none."""
    kinds = [piece.mesh.kind for piece in pieces if piece.mesh.used is not False]
    walls, roofs = sum(kind in WALLS for kind in kinds), kinds.count("roof")
    if (
        len(kinds) < _WHOLE
        or kit.named_only
        or (pieces[0].role == "block" and kinds.count("prop") < _PROPS * len(kinds))
    ):
        return []
    if walls < 0.1 * len(kinds) or (roofs < 3 and _has_ways(pieces, matching, "road")):
        return []
    message = (
        "this kit has walls to build with, and their shapes do not tell what belongs where. "
        "Build one small house or room from copies, and give that as the example."
    )
    return [Note("needs-example", message, warning=True)]


def _is_open(mesh: Mesh) -> bool:
    """Nobody has said whether to use it."""
    return mesh.used is None and not mesh.sockets


def _has_ways(pieces: Sequence[Piece], matching: Matching, kind: str = "") -> bool:
    ways = [
        piece
        for piece in pieces
        if piece.role == "ground"
        and (piece.mesh.kind == "road" or (not kind and piece.mesh.kind == "ground"))
        and len({socket.plain for socket in matching.around(piece)}) == 2
        and sum(not socket.plain for socket in matching.around(piece)) > 1
    ]
    return any(piece.mesh.kind == "road" for piece in ways) or len(ways) > 0.25 * len(pieces)
