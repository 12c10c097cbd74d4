"""The tiles of a Tiled sample. Each is a stack of global ids, one for each layer."""

import hashlib
from collections.abc import Sequence

import numpy as np
from PIL import Image

from qollapse.formats.tiled import flags
from qollapse.formats.tiled.looks import Look, tile_layer_looks
from qollapse.formats.tiled.notes import MapNotes
from qollapse.formats.tiled.tile_sets import MissingFileError, TileSets
from qollapse.formats.tiled.words import distinct, tile_words
from qollapse.learning.images import Pixels, png_of
from qollapse.learning.sample import SQUARE
from qollapse.learning.symmetry import Move, counterpart_moves
from qollapse.model.limits import require_within
from qollapse.model.tiles import Counterparts, Tile

Stack = tuple[int, ...]


def name_of(stack: Stack) -> str:
    return "+".join(map(str, stack))


def tiles_of(
    stacks: Sequence[Stack], notes: MapNotes, tile_sets: TileSets, turn: bool
) -> list[Tile]:
    """The stacks' tiles in order. With `turn`, all their turns and mirror images follow."""
    stacks = list(stacks)
    counterparts: dict[Stack, dict[str, str]] = {}
    if notes.orientation == "orthogonal":
        counterparts = _counterparts(stacks, tile_sets, turn)
    tiles, size, looks = [], 0, tile_layer_looks(notes.node)
    for stack in stacks:
        name, others = name_of(stack), counterparts.get(stack)
        covers: tuple[int, ...] = ()
        try:
            pixels = _picture(stack, looks, notes, tile_sets)
            size, data, missing = size + pixels.size, png_of(pixels), ""
            covers = _covers(pixels, notes)
        except MissingFileError as error:
            # A map that names no tile set lacks no picture, and is drawn in plain colours.
            data, missing = b"", str(error) or ("its tile set" if tile_sets.entries else "")
        require_within("decompressed_bytes", size, "the tiles' pictures need at least")
        tiles.append(
            Tile(
                name,
                image=missing,
                image_data=data,
                reference=name,
                counterparts=Counterparts(**others) if others else None,
                words=_words(stack, looks, tile_sets),
                covers=covers,
            )
        )
    return tiles


def _words(stack: Stack, looks: Sequence[Look], tile_sets: TileSets) -> tuple[str, ...]:
    return distinct(
        word
        for gid, look in zip(stack, looks, strict=True)
        if gid
        for word in (*tile_words(tile_sets.tile(gid)), *look.words)
    )


def _covers(pixels: Pixels, notes: MapNotes) -> tuple[int, ...]:
    """The other cells that a picture hides at least half of, as x and y from its own."""
    (width, height), (down, across, _) = notes.cell_size, pixels.shape
    if notes.orientation != "orthogonal" or (across, down) == (width, height):
        return ()
    rows, columns = -(-(down - height) // (2 * height)), -(-(across - width) // (2 * width))
    pads = [(rows * height - (down - height) // 2,), (columns * width - (across - width) // 2,)]
    alpha = np.pad(pixels[..., 3], pads).reshape(2 * rows + 1, height, 2 * columns + 1, width)
    hidden = alpha.mean(axis=(1, 3)) >= 127
    hidden[rows, columns] = False
    return tuple((np.argwhere(hidden)[:, ::-1] - (columns, rows)).ravel().tolist())


def _counterparts(
    stacks: list[Stack], tile_sets: TileSets, grow: bool
) -> dict[Stack, dict[str, str]]:
    """A moved tile is itself if it looks the same, else its flipped id or a tile that looks so."""
    digests: dict[int, object] = {0: None}

    def looks(stack: Stack) -> tuple[object, ...]:
        for gid in stack:
            if gid not in digests:
                try:
                    pixels = tile_sets.sprite(gid, False)[0]
                    digests[gid] = pixels.shape, hashlib.sha256(pixels.tobytes()).digest()
                except MissingFileError:
                    digests[gid] = gid
        return tuple(digests[gid] for gid in stack)

    known = set(stacks)
    by_looks = {looks(stack): stack for stack in reversed(stacks)}

    def counterpart(stack: Stack, move: Move) -> Stack:
        moved = tuple(flags.moved(gid, move) for gid in stack)
        if looks(moved) == looks(stack):
            return stack
        if grow and looks(moved) not in by_looks:
            by_looks[looks(moved)] = moved
            stacks.append(moved)
            require_within("tiles", len(stacks), "turned and mirrored, the sample has at least")
        return moved if moved in known else by_looks.get(looks(moved), stack)

    found = {}
    for stack in stacks:
        others = {key: counterpart(stack, move) for key, move in counterpart_moves(SQUARE).items()}
        found[stack] = {key: name_of(other) for key, other in others.items() if other != stack}
    return found


def _picture(stack: Stack, looks: Sequence[Look], notes: MapNotes, tile_sets: TileSets) -> Pixels:
    """Tiled stands a picture on its cell's bottom left corner. Ours is centred on the cell."""
    width, height = notes.cell_size
    parts = []
    for gid, look in zip(stack, looks, strict=True):
        if gid and look.visible:
            pixels, x, y = tile_sets.sprite(gid, notes.lattice == "hex")
            parts.append((Image.fromarray(look.tinted(pixels)), x, y + height - len(pixels)))
    return composed(parts, width, height)


def composed(parts: Sequence[tuple[Image.Image, int, int]], width: int, height: int) -> Pixels:
    """Each part lies at an x and y from the cell's top left corner."""
    across = max([0, *(max(-x, x + part.width - width) for part, x, _ in parts)])
    down = max([0, *(max(-y, y + part.height - height) for part, _, y in parts)])
    size = width + 2 * across, height + 2 * down
    require_within("decompressed_bytes", 64 * size[0] * size[1], "drawing a tile needs")
    canvas = Image.new("RGBA", size)
    for part, x, y in parts:
        canvas.alpha_composite(part, (x + across, y + down))
    return np.asarray(canvas)
