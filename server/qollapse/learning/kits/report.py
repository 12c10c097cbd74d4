"""What was found in a kit, for editors to show: named sockets, and notes on odd pieces."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.images import distinct_color
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.matching import Face, Matching, Socket
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.pieces import Piece
from qollapse.learning.kits.scans import scan
from qollapse.learning.kits.skylines import Skyline
from qollapse.model import kit as found
from qollapse.model.constraints.local import Border
from qollapse.model.errors import listing
from qollapse.model.model import Model
from qollapse.model.note import Note

_LEAST_OVERHANG = 0.03


def socket_names(pieces: Sequence[Piece], matching: Matching) -> dict[Socket, str]:
    """Each takes the word that best marks out the names of its pieces, such as "road"."""
    words = {p.name: set(re.findall(r"[^\W\d_]{2,}", p.name.lower())) for p in pieces}
    everywhere = set.intersection(*words.values()) if len(words) > 1 else set()
    sides: dict[Socket, list[str]] = defaultdict(list)
    for side, face in matching.faces.items():
        sides[face.socket].append(side.mesh)
    counts = {piece.name: len(piece.profiles) for piece in pieces}
    tops = {piece.name: piece.mesh.shape.bounds[1, 2] for piece in pieces}
    names = {face.socket: face.socket.name for face in matching.empty.values()}
    names |= {socket: socket.name for socket in sides if socket.name}
    for socket, own in sorted(sides.items(), key=lambda item: (item[0].plain, -len(item[1]))):
        if socket in names:
            continue
        holders = {name for name in own if own.count(name) == counts[name] and socket.plain}
        holders = holders or set(own)

        def merit(word: str, holders: set[str] = holders) -> tuple[bool, float]:
            having = {name for name in words if word in words[name]}
            return word not in names.values(), len(having & holders) / len(having | holders)

        # Plain ground is named after its barest piece, and not after what is built on it.
        named_by = [min(sorted(holders), key=tops.__getitem__)] if socket.plain else holders
        choices = sorted(set().union(*(words[name] for name in named_by)) - everywhere)
        word = max(choices, key=merit, default="socket")
        numbered = (f"{word} {number}" for number in range(2, len(sides) + 4))
        names[socket] = next(each for each in (word, *numbered) if each not in names.values())
    return names


def suffix(face: Face) -> str:
    """Its hand or its turn, as Tile.sockets writes them."""
    if face.socket.period == 1:
        return ""
    return "<>"[face.phase] if face.socket.level else f"@{face.phase}"


def described(
    kit: Meshes,
    cell: Cell,
    pieces: Sequence[Piece],
    matching: Matching,
    names: dict[Socket, str],
    closing: Sequence[Border],
) -> found.Kit:
    def sides(piece: Piece) -> Iterator[found.PieceSide]:
        for side, profile in piece.profiles.items():
            face = matching.faces[side]
            middle = cell.centre + cell.middle(piece.cells[side.cell], side.direction)
            if isinstance(profile, Skyline):
                middle[2] = profile.level * cell.size[0]
            yield found.PieceSide(
                cell.lattice.directions[side.direction],
                side.cell,
                names[face.socket],
                kit.told(middle - piece.footprint.shift),
                suffix(face) if face.socket.level else "",
            )

    shown = {names[socket]: socket for socket in matching.sockets}
    return found.Kit(
        [abs(side) for side in kit.told(cell.size)],
        kit.told(cell.centre),
        cell.angle,
        [found.Piece(piece.name, piece.role, list(sides(piece))) for piece in pieces],
        [
            found.Socket(
                name,
                "#b0b0b0" if name == "empty" else distinct_color(number, 0.8),
                socket.plain,
                [names[other] for other in socket.fits if other in names],
            )
            for number, (name, socket) in enumerate(shown.items())
        ],
        closing,
    )


def with_every_piece(
    model: Model,
    kit: Meshes,
    unused: Mapping[str, str],
    stand_ins: Mapping[str, Sequence[found.StandIn]],
    warnings: Sequence[Note],
) -> Model:
    """With a piece for each mesh, also for those that make no tile."""
    assert model.kit is not None
    measured = {piece.name: piece for piece in model.kit.pieces}
    pieces = [
        replace(
            measured.get(mesh.name, found.Piece(mesh.name)),
            kind=mesh.kind,
            group=mesh.group or "",
            unused=unused.get(mesh.name, ""),
            stand_ins=stand_ins.get(mesh.name, ()),
            thumbnail=scan(mesh.shape).thumbnail,
        )
        for mesh in kit.meshes
    ]
    return replace(model, kit=replace(model.kit, pieces=pieces), notes=[*warnings, *model.notes])


def cell_note(cell: Cell) -> Note:
    grid = {
        "square": f"one layer of cells of {cell.size_text}",
        "hex": f"one layer of hexagons, {cell.size[0]:.4g} across",
        "cube": f"cells of {cell.size_text} that stack",
    }[cell.lattice.name]
    return Note("cell", f"the kit has {grid}.", details={"lattice": cell.lattice.name})


def notes(cell: Cell, pieces: Sequence[Piece], matching: Matching) -> Iterator[Note]:
    """The cell, and the pieces that do not conform to it."""
    yield cell_note(cell)
    placed = [piece for piece in pieces if piece.cells]
    single = [piece for piece in placed if len(piece.cells) == 1]
    for kind, sentence, odd in (
        (
            "too-large",
            "far too large for the cell, and left out",
            [p for p in pieces if not p.cells],
        ),
        ("several-cells", "covering several cells", [p for p in placed if len(p.cells) > 1]),
        ("half-cell", "half a cell wide, and laid in fours", [p for p in placed if p.copies[1:]]),
        (
            "off-centre",
            "moved into the cell from another origin",
            [piece for piece in single if np.any(piece.footprint.shift)],
        ),
        (
            "overhang",
            "reaching over the cell's side",
            [piece for piece in placed if piece.footprint.overhang > _LEAST_OVERHANG],
        ),
    ):
        if names := [piece.name for piece in odd]:
            yield Note(kind, f"{sentence}: {listing(names)}.", names)
    if names := sorted({edit.first.mesh for edit in matching.stale}):
        message = f"edits to the sockets of {listing(names)} no longer apply to the kit's sides."
        yield Note("stale-edit", message, names)
