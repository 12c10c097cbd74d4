"""The tile set XML of the original WFC: tiles with symmetries, and pairs of left and right."""

import posixpath
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.format import Format, alone
from qollapse.formats.xml_text import check_names, parse_xml
from qollapse.learning.images import moved_picture, pixels_of, png_of
from qollapse.learning.pairs import pair_rules
from qollapse.learning.sample import SQUARE
from qollapse.learning.symmetry import Move, counterpart_moves
from qollapse.learning.tile_sheets import rim_mismatch
from qollapse.model.arrays import Bools
from qollapse.model.errors import BadInputError, keyword, located, quote, unknown
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.model.rules import check_weight
from qollapse.model.tiles import Counterparts, Tile, Variant

_MOVES = (*(Move(turns) for turns in range(4)), *(Move(-turns % 4, True) for turns in range(4)))
"""What the number in "corner 5" does to the tile."""

_SYMMETRIES = {
    "X": (0, 0, 0, 0, 0, 0, 0, 0),
    "I": (0, 1, 0, 1, 0, 1, 0, 1),
    "\\": (0, 1, 0, 1, 1, 0, 1, 0),
    "L": (0, 1, 2, 3, 1, 0, 3, 2),
    "T": (0, 1, 2, 3, 0, 3, 2, 1),
    "F": (0, 1, 2, 3, 4, 5, 6, 7),
}
"""The variant that each of the moves makes of a tile."""
_UPRIGHT = {
    "L": "draw the corner so that it joins north and east",
    "T": "draw it so that its left and right halves mirror each other",
}
"""The other letters hold however a picture is turned."""
_SLIGHT = 0.06


@dataclass(frozen=True)
class _Family:
    """A tile as the file lists it."""

    name: str
    variants: tuple[int, ...]
    weight: float

    @property
    def count(self) -> int:
        return max(self.variants) + 1

    def after(self, number: int, move: Move) -> str:
        """The name of "NAME number" once it is moved."""
        both = _MOVES[number].then(move)
        return f"{self.name} {self.variants[_MOVES.index(Move(both.turns % 4, both.mirrored))]}"


def read(source: Source, subset: str = "") -> Model:
    root = _root(source)
    families = _families(root)
    chosen = _subset(root, subset, families) if subset else list(families.values())
    require_within("tiles", sum(family.count for family in chosen), "the tile set has")
    tiles = [tile for family in chosen for tile in _tiles(source, family, _is_unique(root))]
    names = [tile.name for tile in tiles]
    weights = np.array([family.weight for family in chosen for _ in range(family.count)])
    rules = pair_rules(names, _pairs(root, families, names), weights, SQUARE)
    first = {tile.variant.of: tile for tile in reversed(tiles) if tile.variant}
    # With pictures of their own, a tile's variants need not be turns of each other.
    judged = () if _is_unique(root) else chosen
    notes = [note for family in judged for note in _contradiction(family, first[family.name])]
    return Model(tiles, rules, name=source.stem, region=Region(size=(24, 24)), notes=notes)


def references(source: Source) -> list[str]:
    root = _root(source)
    return [
        name
        for family in _families(root).values()
        for number in (range(family.count) if _is_unique(root) else [None])
        for name in _picture_names(source, family, number)
    ]


def _root(source: Source) -> Element:
    # Counting is much quicker than parsing, so too many tiles or pairs are refused first.
    listed = source.data.partition(b"<subset")[0].count(b"<tile ")
    require_within("tiles", listed, "the tile set has")
    require_within("rules", source.data.count(b"<neighbor "), "the tile set has")
    root = parse_xml(source.data)
    if root.tag != "set":
        raise BadInputError(f"a tile set starts with <set>, not with {quote(root.tag)}.")
    check_names(root, ("unique", "size", "name"), ("tiles", "neighbors", "subsets"))
    for part in root:
        check_names(part, (), (part.tag[:-1],))
    return root


def _is_unique(root: Element) -> bool:
    word = keyword('value of "unique"', root.get("unique", "false"), ("true", "false", "1", "0"))
    return word in ("true", "1")


def _required(element: Element, attribute: str) -> str:
    if not element.get(attribute, "").strip():
        raise BadInputError(f'it has no "{attribute}".')
    return element.attrib[attribute].strip()


def _families(root: Element) -> dict[str, _Family]:
    families: dict[str, _Family] = {}
    elements = root.findall("tiles/tile")
    require_within("tiles", len(elements), "the tile set has")
    for number, element in enumerate(elements, 1):
        with located(f"tile {number}"):
            check_names(element, ("name", "symmetry", "weight"), ())
            name = _required(element, "name")
            if name in families:
                raise BadInputError(f"the name {quote(name)} is used twice.")
            symmetry = keyword("symmetry", element.get("symmetry") or "X", _SYMMETRIES)
            families[name] = _Family(name, _SYMMETRIES[symmetry], _weight(element))
    return families


def _weight(element: Element) -> float:
    text = element.get("weight", "1")
    try:
        weight = float(text)
    except ValueError:
        raise BadInputError(f"the weight {quote(text)} is not a number such as 0.5.") from None
    check_weight(weight)
    return weight


def _subset(root: Element, name: str, families: dict[str, _Family]) -> list[_Family]:
    subsets = {each.get("name", ""): each for each in root.findall("subsets/subset")}
    name = name if name in subsets else keyword("subset", name, subsets)
    with located(f"subset {quote(name)}"):
        check_names(subsets[name], ("name",), ("tile",))
        members = [_required(tile, "name") for tile in subsets[name]]
        for member in members:
            if member not in families:
                raise unknown("tile", member, families)
    return [family for family in families.values() if family.name in members]


def _picture_names(source: Source, family: _Family, number: int | None) -> list[str]:
    """Pictures lie in a folder named after the file, or beside it."""
    file = f"{family.name}.png" if number is None else f"{family.name} {number}.png"
    return [source.resolve(posixpath.join(source.stem, file)), source.resolve(file)]


def _tiles(source: Source, family: _Family, unique: bool) -> list[Tile]:
    tiles = []
    for number, move in enumerate(_MOVES[: family.count]):
        wanted = _picture_names(source, family, number if unique else None)
        picture = next(filter(None, map(source.companion, wanted)), None)
        data = picture.data if picture else b""
        if picture and number and not unique:
            with located(picture.name):
                data = png_of(moved_picture(move, SQUARE, pixels_of(data)))
        name = f"{family.name} {number}"
        moved = {key: family.after(number, each) for key, each in counterpart_moves(SQUARE).items()}
        others = {key: other for key, other in moved.items() if other != name}
        tiles.append(
            Tile(
                name,
                image="" if picture else wanted[0],
                image_data=data,
                variant=Variant(family.name, move.turns, move.mirrored),
                counterparts=Counterparts(**others) if others else None,
            )
        )
    return tiles


def _contradiction(family: _Family, tile: Tile) -> list[Note]:
    """Pairs are turned and mirrored as the letter says, so the picture's edges must agree."""
    if not tile.image_data or family.count == len(_MOVES):
        return []
    with located(f"the picture of {quote(family.name)}"):
        pixels = pixels_of(tile.image_data)

    def fits(variants: tuple[int, ...], turns: int = 0) -> bool:
        turned = np.rot90(pixels, turns)
        same = [move for move, variant in zip(_MOVES, variants, strict=True) if variant == 0]
        return all(rim_mismatch(turned, moved_picture(m, SQUARE, turned)) < _SLIGHT for m in same)

    if pixels.shape[0] != pixels.shape[1] or fits(family.variants):
        return []
    letter = next(key for key, variants in _SYMMETRIES.items() if variants == family.variants)
    if fits(family.variants, 1):
        fault = f"is turned the wrong way for the symmetry {letter}: {_UPRIGHT[letter]}"
        details = {"cause": "turned"}
    else:
        right, turns = next(
            (key, turns)
            for key, each in _SYMMETRIES.items()
            for turns in (0, 1)
            if fits(each, turns)
        )
        upright = f", and {_UPRIGHT[right]}" if turns else ""
        fault = f"lacks the symmetry {letter} along its edges. Give it the letter {right}{upright}"
        details = {"cause": "letter", "fitting": right}
    message = f"{quote(family.name + '.png')} {fault}."
    return [Note("symmetry", message, [tile.name], details={"symmetry": letter} | details)]


def _pairs(root: Element, families: dict[str, _Family], names: list[str]) -> Bools:
    """A listed pair holds in all eight of its turns and mirror images."""
    index = {name: number for number, name in enumerate(names)}
    elements = root.findall("neighbors/neighbor")
    require_within("rules", len(elements), "the tile set has")
    images: dict[str, list[int]] = {}
    pairs = []
    for number, element in enumerate(elements, 1):
        with located(f"neighbor {number}"):
            check_names(element, ("left", "right"), ())
            sides = _required(element, "left"), _required(element, "right")
            for text in sides:
                if text not in images:
                    family, variant = _named(text, families)
                    images[text] = [index.get(family.after(variant, move), -1) for move in _MOVES]
        pairs.append([images[text] for text in sides])
    table = np.array([pair for pair in pairs if min(pair)[0] >= 0], np.int32).reshape(-1, 2, 8)
    allowed = np.zeros((4, len(names), len(names)), bool)
    for (left, right), move in zip(table.T, _MOVES, strict=True):
        direction = SQUARE.offsets.index(move.offset(SQUARE, (1, 0, 0)))
        allowed[direction, left, right] = allowed[SQUARE.opposite(direction), right, left] = True
    return allowed


def _named(text: str, families: dict[str, _Family]) -> tuple[_Family, int]:
    name, _, number = text.rpartition(" ")
    if text in families or not number.isdecimal() or not name:
        name, number = text, "0"
    if name.strip() not in families:
        raise unknown("tile", name, families)
    if number not in list("01234567"):
        raise BadInputError(f"the number in {quote(text)} must be 0 to 7.")
    return families[name.strip()], int(number)


FORMAT = Format(
    "a tile set",
    (".xml",),
    alone("a tile set", lambda source, reading: read(source, reading.subset), "subset"),
    options=("subset",),
    references=references,
)
