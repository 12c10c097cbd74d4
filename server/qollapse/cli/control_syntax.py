"""Read the text of a control's option."""

from contextlib import suppress
from dataclasses import replace

from qollapse.api.arguments import weight_map_of
from qollapse.cli.syntax import coordinates_of, malformed, range_of
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.route import Route, Stop
from qollapse.model.constraints.separation import Separation
from qollapse.model.model import Model
from qollapse.model.wishes import Share


class ControlReader:
    """Knows the model's tiles, since a name may itself hold a comma or an equals sign."""

    def __init__(self, model: Model) -> None:
        self._names = {*model.names, *(tile.variant.of for tile in model.tiles if tile.variant)}
        self._names |= {terrain.name for terrain in model.terrains}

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

    def connected(self, text: str) -> Connected:
        return Connected(tiles=self._tiles(text))

    def connected_sockets(self, text: str) -> Connected:
        return Connected(sockets=_words(text))

    def routes(
        self,
        texts: list[str] | None,
        walk: str | None,
        sockets: str | None,
        solid: str | None,
        jump: str | None,
        loop: bool,
    ) -> list[Route]:
        """All routes share the way to move. Without any, that alone is a route with no stops."""
        sizes = jump.split(",") if jump else []
        if jump and (len(sizes) != 2 or not all(map(_is_count, sizes))):
            raise malformed("--jump", jump, "RISE,REACH, such as 3,4")
        moving = Route(
            walk=self._tiles(walk) if walk else (),
            walk_sockets=tuple(_words(sockets or "")),
            solid=self._tiles(solid) if solid else (),
            jump=tuple(map(int, sizes)),
            loop=loop,
        )
        stops = [[coordinates_of("--route", at) for at in text.split(":")] for text in texts or ()]
        routes = [replace(moving, stops=list(map(Stop, each))) for each in stops]
        return routes or ([] if moving == Route() else [moving])

    def _place_and_tiles(self, text: str) -> tuple[str, list[str]]:
        place, found, tiles = text.partition("=")
        if not found or self._names.issuperset(self._tiles(text)):
            return "", self._tiles(text)
        return place, self._tiles(tiles)

    def _tiles(self, text: str) -> list[str]:
        """Split at commas, but keep together the longest stretch that is a tile's name."""
        parts, names = text.split(","), []
        longest = 1 + max(name.count(",") for name in self._names)
        while parts:
            stretches = (",".join(parts[:end]) for end in range(longest, 0, -1))
            spellings = (each for stretch in stretches for each in (stretch, stretch.strip()))
            names.append(next((s for s in spellings if s in self._names), parts[0].strip()))
            del parts[: 1 + names[-1].count(",")]
        return names


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _is_count(text: str) -> bool:
    return text.strip().isdecimal() and len(text) < 10
