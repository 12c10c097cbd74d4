"""The colours and materials of MagicaVoxel files, and one palette for several."""

import struct
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from qollapse.formats.vox.chunks import Cursor, chunk, entries, numbers
from qollapse.model.errors import BadInputError

SLOTS = range(1, 256)
"""Slot 0 is air."""

Material = Mapping[bytes, bytes]

_PLAIN = b"_diffuse"
_OLD_KINDS = {1: (b"_metal", b"_metal"), 2: (b"_glass", b"_trans"), 3: (b"_emit", b"_emit")}
"""By the number in a MATT chunk: the material's type, and the key of its weight."""
_OLD_PROPERTIES = (b"_plastic", b"_rough", b"_spec", b"_ior", b"_att", b"_flux", b"_ldr")


@dataclass
class Palette:
    colors: bytearray
    """RGBA, from slot 1."""
    materials: dict[int, Material]

    def color(self, slot: int) -> bytes:
        return bytes(self.colors[4 * slot - 4 : 4 * slot])

    def look(self, slot: int) -> tuple[bytes, Material]:
        """Each version of the editor lists other settings for a plain material."""
        material = self.materials.get(slot, {})
        return self.color(slot)[:3], material if material.get(b"_type", _PLAIN) != _PLAIN else {}

    def put(self, slot: int, other: "Palette", theirs: int) -> None:
        self.colors[4 * slot - 4 : 4 * slot] = other.color(theirs)
        self.materials.pop(slot, None)
        if theirs in other.materials:
            self.materials[slot] = other.materials[theirs]

    def material_chunks(self, slots: Collection[int]) -> bytes:
        used = (each for each in self.materials.items() if each[0] in slots)
        return b"".join(chunk(b"MATL", numbers(slot) + entries(keys)) for slot, keys in used)


def palette_of(bodies: Mapping[bytes, Sequence[bytes]]) -> tuple[Palette, list[int]]:
    """The palette in the order that the editor shows, and the slot there of each stored index."""
    colors = Cursor(bodies[b"RGBA"][0]).take(1024) if b"RGBA" in bodies else _default_colors()
    stored = Palette(bytearray(colors), dict(map(_old_material, bodies.get(b"MATT", []))))
    for body in map(Cursor, bodies.get(b"MATL", [])):
        index = body.number()
        stored.materials[index] = body.entries()
    order = [index for body in bodies.get(b"IMAP", [])[:1] for index in body if index]
    if sorted(order) != list(SLOTS) or order == list(SLOTS):
        return stored, [0, *SLOTS]
    shown = Palette(bytearray(colors), {})
    for slot, index in zip(SLOTS, order, strict=True):
        shown.put(slot, stored, index)
    return shown, [0, *(order.index(index) + 1 for index in SLOTS)]


def merged(
    palettes: Sequence[Palette], used: Sequence[Collection[int]]
) -> tuple[Palette, list[dict[int, int]]]:
    """One palette, and for each file where its slots went. Only a clash moves a colour."""
    common = Palette(palettes[0].colors.copy(), dict(palettes[0].materials))
    free = [slot for slot in SLOTS if not any(slot in each for each in used)]
    taken, moves = set(used[0]) - {0}, [{slot: slot for slot in used[0]}]
    for palette, slots in zip(palettes[1:], used[1:], strict=True):
        moves.append({0: 0})
        for slot in sorted(set(slots) - {0}):
            alike = [each for each in sorted(taken) if common.look(each) == palette.look(slot)]
            choices = [slot] if slot in alike or slot not in taken else [*alike, *free]
            if not choices:
                raise BadInputError(f"together the files have more than {len(SLOTS)} colours.")
            target = moves[-1][slot] = choices[0]
            if target not in taken:
                common.put(target, palette, slot)
                taken.add(target)
                free = [each for each in free if each != target]
    return common, moves


def _old_material(body: bytes) -> tuple[int, Material]:
    cursor = Cursor(body)
    index, kind, weight, bits = struct.unpack("<2ifI", cursor.take(16))
    name, key = _OLD_KINDS.get(kind, (_PLAIN, b"_weight"))
    material = {b"_type": name, b"_weight": b"%g" % weight, key: b"%g" % weight}
    for bit, each in enumerate(_OLD_PROPERTIES):
        if bits >> bit & 1:
            material[each] = b"%g" % struct.unpack("<f", cursor.take(4))[0]
    return index, material


def _default_colors() -> bytes:
    """A colour cube without black, then ramps of red, green, blue and grey."""
    cube = list(product(range(0xFF, -1, -0x33), repeat=3))[:-1]
    ramp = [level for level in range(0xEE, 0, -0x11) if level % 0x33]
    hues = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1))
    ramps = [tuple(level * channel for channel in hue) for hue in hues for level in ramp]
    return b"".join(bytes((*color, 255)) for color in [*cube, *ramps]) + bytes(4)
