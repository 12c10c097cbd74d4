"""Read a flag's text by its notation, such as TILES=MIN:MAX."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qollapse.api.arguments import weight_map_of
from qollapse.cli.syntax import coordinates_of, malformed, pixels_of, range_of, size_of
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.route import Route, Stop
from qollapse.model.constraints.separation import Separation
from qollapse.model.model import Model
from qollapse.model.play import Key
from qollapse.model.wishes import Share


class Reader:
    """Knows the model's tiles, since a name may itself hold a comma or an equals sign."""

    def __init__(self, model: Model | None) -> None:
        self._names: set[str] = set()
        if model:
            self._names = {*model.names, *(terrain.name for terrain in model.terrains)}
            self._names |= {tile.variant.of for tile in model.tiles if tile.variant}
            self._names |= {word for tile in model.tiles for word in tile.words}
            self._names |= (
                {each.kind for each in model.learned.entities} if model.learned else set()
            )

    def read(self, flag: str, notation: str, text: Any) -> Any:
        """The value of the API's argument. That of a plain notation, such as NAME, is the text."""
        readers: dict[str, Callable[[str], Any]] = {
            "WxH[xD]": lambda text: size_of(flag, text),
            "WxH": lambda text: size_of(flag, text, "WxH, such as 1x2"),
            "N|WxH": lambda text: pixels_of(flag, text, "N or WxH"),
            "N|X,Y": lambda text: pixels_of(flag, text, "N or X,Y"),
            "TILES": self._tiles,
            "WORDS": self._tiles,
            "SOCKETS": _words,
            "X,Y[,Z]=TILES": self.pin,
            "[BOX=]TILES": self.ban,
            "[SIDES=]TILES": self.border,
            "X,Y=FILE": _place,
            "TILES=FILE": self.weight_map,
            "TILES=MIN:MAX": self.limit,
            "TILES=FRACTION": self.share,
            "TILES=N[:SIDES]": self.max_run,
            "TILES=N": self.separation,
            "KIND:KIND": self.key,
            "RISE,REACH": _jump,
            "X,Y[,Z]:X,Y[,Z][:…]": _route,
        }
        return readers[notation](text) if notation in readers else text

    def pin(self, text: str) -> Pin:
        at, _, tiles = text.partition("=")
        if not tiles:
            raise malformed("--pin", text, "X,Y=TILE or X,Y,Z=TILE")
        return Pin(at=coordinates_of("--pin", at), tiles=self._tiles(tiles))

    def ban(self, text: str) -> Ban:
        box, tiles = self._place_and_tiles(text)
        ranges = [range_of(part) for part in box.split(",")] if box else []
        ends = [(r[0] or 0, -1 if r[1] is None else r[1]) for r in ranges if r]
        if not len(ends) == len(ranges) <= 3:
            raise malformed("--ban", text, "TILES or BOX=TILES, with a box such as 0:3,2:-1")
        return Ban(tiles=tiles, **dict(zip("xyz", ends, strict=False)))

    def border(self, text: str) -> Border:
        sides, tiles = self._place_and_tiles(text)
        return Border(tiles=tiles, sides=_words(sides))

    def weight_map(self, text: str) -> WeightMap:
        tiles, _, source = text.rpartition("=")
        if not tiles or not source:
            raise malformed("--weight-map", text, "TILES=FILE or TILES=NUMBER")
        try:
            times = float(source)
        except ValueError:
            return weight_map_of(self._tiles(tiles), source)
        return weight_map_of(self._tiles(tiles), times)

    def limit(self, text: str) -> CountLimit:
        tiles, _, counts = text.rpartition("=")
        ends = range_of(counts)
        if not tiles or ends is None or "-" in counts:
            raise malformed("--limit", text, "TILES=MIN:MAX, such as door=1:3, door=2 or door=:4")
        return CountLimit(tiles=self._tiles(tiles), min=ends[0] or 0, max=ends[1])

    def share(self, text: str) -> Share:
        tiles, _, amount = text.strip().rpartition("=")
        with suppress(ValueError):
            fraction = float(amount.removesuffix("%")) / (100 if amount.endswith("%") else 1)
            if tiles:
                return Share(self._tiles(tiles), fraction)
        raise malformed("--share", text, "TILES=FRACTION, such as road=0.25 or road=25%")

    def max_run(self, text: str) -> MaxRun:
        tiles, _, rest = text.rpartition("=")
        length, _, directions = rest.partition(":")
        if not tiles or not _is_count(length):
            raise malformed("--max-run", text, "TILES=N, such as wall=3 or wall=3:east")
        return MaxRun(tiles=self._tiles(tiles), length=int(length), directions=_words(directions))

    def separation(self, text: str) -> Separation:
        tiles, _, distance = text.rpartition("=")
        if not tiles or not _is_count(distance):
            raise malformed("--separation", text, "TILES=N, such as chest=5")
        return Separation(tiles=self._tiles(tiles), distance=int(distance))

    def key(self, text: str) -> Key:
        """A name may hold colons too, as a scene's path does."""
        cuts = [(text[:at], text[at + 1 :]) for at, sign in enumerate(text) if sign == ":"]
        pairs = [(key, lock) for key, lock in cuts if key and lock]
        if not pairs:
            raise malformed("--key", text, "KIND:KIND, such as Key:Door")
        return Key(*max(pairs, key=lambda pair: len(self._names.intersection(pair))))

    def _place_and_tiles(self, text: str) -> tuple[str, list[str]]:
        place, found, tiles = text.partition("=")
        if not found or self._names.issuperset(self._tiles(text)):
            return "", self._tiles(text)
        return place, self._tiles(tiles)

    def _tiles(self, text: str) -> list[str]:
        """Split at commas, but keep together the longest stretch that is a tile's name."""
        parts, names = text.split(","), []
        longest = 1 + max((name.count(",") for name in self._names), default=0)
        while parts:
            stretches = (",".join(parts[:end]) for end in range(longest, 0, -1))
            spellings = (each for stretch in stretches for each in (stretch, stretch.strip()))
            names.append(next((s for s in spellings if s in self._names), parts[0].strip()))
            del parts[: 1 + names[-1].count(",")]
        return names


def _jump(text: str) -> tuple[int, ...]:
    sizes = text.split(",")
    if len(sizes) != 2 or not all(map(_is_count, sizes)):
        raise malformed("--jump", text, "RISE,REACH, such as 3,4")
    return tuple(map(int, sizes))


def _place(text: str) -> tuple[tuple[int, ...], str]:
    at, _, file = text.partition("=")
    if not file:
        raise malformed("--place", text, "X,Y=FILE, such as 0,0=village.tmx")
    return tuple(coordinates_of("--place", at)), file


def _route(text: str) -> Route:
    return Route([Stop(coordinates_of("--route", at)) for at in text.split(":")])


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _is_count(text: str) -> bool:
    return text.strip().isdecimal() and len(text) < 10
