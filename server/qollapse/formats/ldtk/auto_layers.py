"""The tiles that a project's own rules paint over an IntGrid.

LDtk stores them in the level and does not paint them again on opening it, and games read only what
is stored. Rules that throw dice throw ours, so they pick other cells than LDtk would.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image

from qollapse.formats.documents import Node
from qollapse.formats.ldtk.batches import Batch
from qollapse.formats.ldtk.project import columns_of
from qollapse.model.arrays import Bools, Ints

_ANYTHING = 1_000_001
_GROUP = 1000
_BEYOND = -1


def active_rules(definition: Node, layer: Node, level: Node) -> list[Node]:
    """From the first to be tried, which is drawn on top."""
    fields = [f for f in level["fieldInstances"] if f["defUid"] == definition.get("biomeFieldUid")]
    biomes = set(np.ravel(np.array(fields[0]["__value"], object))) if fields else set()

    def applies(group: Node) -> bool:
        if group["active"] and fields and (wanted := group.get("requiredBiomeValues")):
            return (all if group.get("biomeRequirementMode") else any)(b in biomes for b in wanted)
        always = group["active"] and not group.get("isOptional")
        return bool(always or group["uid"] in layer.get("optionalRules", ()))

    groups = filter(applies, definition.get("autoRuleGroups", ()))
    return [rule for group in groups for rule in group["rules"] if rule["active"]]


class AutoLayer:
    """`values` is the IntGrid that the rules look at, and `source` its layer's definition."""

    def __init__(
        self, definition: Node, tile_set: Node, source: Node, values: Ints, seed: int
    ) -> None:
        self._definition, self._tile_set, self._values = definition, tile_set, values
        self._groups = {each["value"]: each.get("groupUid", 0) for each in source["intGridValues"]}
        self._opaque = (tile_set.get("cachedPixelData") or {}).get("opaqueTiles", "")
        self._dice = np.random.default_rng(seed)

    def tiles(self, rules: Sequence[Node], free: Bools) -> list[Batch]:
        """In the order of drawing. Cells that are not `free` get none."""
        free, painted = free.copy(), []
        for rule in rules:
            stamps = self._stamps(rule)
            wanted = free & self._chosen(rule) & bool(stamps)
            tiles: list[Batch] = []
            shifted = any(rule.get(f"tile{axis}Offset") for axis in "XY") or any(
                rule.get(f"tileRandom{axis}{end}") for axis in "XY" for end in ("Min", "Max")
            )
            hides = not shifted and rule.get("alpha", 1) >= 1
            for flips in range(4):
                if (flips & 1 and not rule["flipX"]) or (flips & 2 and not rule["flipY"]):
                    continue
                matched = wanted & self._matches(rule, flips)
                cells = np.flatnonzero(matched).astype(np.int32)
                choices = self._dice.integers(max(len(stamps), 1), size=len(cells))
                for number in np.unique(choices).tolist():
                    stamp, own = stamps[number], cells[choices == number]
                    tiles += self._placed(rule, stamp, own, flips)
                    if hides and any(self._opaque[tile : tile + 1] == "1" for tile in stamp):
                        free.flat[own] = False
                if rule["breakOnMatch"]:
                    wanted &= ~matched
                    free &= ~matched
            painted.append(tiles)
        return [tile for tiles in reversed(painted) for tile in tiles]

    @staticmethod
    def _stamps(rule: Node) -> list[list[int]]:
        """The sets of tiles to choose from. Before version 1.5, a rule had one list."""
        if "tileRectsIds" in rule:
            return [stamp for stamp in rule["tileRectsIds"] if stamp]
        tiles = rule["tileIds"]
        return [tiles] if tiles and rule["tileMode"] == "Stamp" else [[tile] for tile in tiles]

    def _chosen(self, rule: Node) -> Bools:
        """The cells on the rule's own grid that chance and its noise leave to it."""
        y, x = np.ogrid[: self._values.shape[0], : self._values.shape[1]]
        across, down = max(rule["xModulo"], 1), max(rule["yModulo"], 1)
        rows = y + x // across % 2 if rule["checker"] == "Vertical" else y - rule.get("yOffset", 0)
        columns = (
            x + y // down % 2 if rule["checker"] == "Horizontal" else x - rule.get("xOffset", 0)
        )
        chosen = (rows % down == 0) & (columns % across == 0)
        if rule["chance"] < 1:
            chosen &= self._dice.random(chosen.shape, np.float32) < rule["chance"]
        if rule.get("perlinActive"):
            scale = min(abs(rule["perlinScale"]), 1)
            knots = self._dice.normal(size=[int(side * scale) + 2 for side in chosen.shape])
            noise = Image.fromarray(knots.astype(np.float32))
            chosen &= np.asarray(noise.resize(chosen.shape[::-1], Image.Resampling.BICUBIC)) >= 0
        return np.asarray(chosen)

    def _matches(self, rule: Node, flips: int) -> Bools:
        (height, width), size = self._values.shape, rule["size"]
        pattern = np.reshape(rule["pattern"], (size, size))
        pattern = pattern[:: -1 if flips & 2 else 1, :: -1 if flips & 1 else 1]
        beyond = rule.get("outOfBoundsValue")
        around = np.pad(
            self._values, size // 2, constant_values=_BEYOND if beyond is None else beyond
        )
        matches = np.ones((height, width), bool)
        for y, x in np.argwhere(pattern).tolist():
            seen, asked = around[y : y + height, x : x + width], int(pattern[y, x])
            if abs(asked) == _ANYTHING:
                found = seen != 0
            elif abs(asked) >= _GROUP:
                group = abs(asked) // _GROUP - 1
                found = np.isin(seen, [v for v, own in self._groups.items() if own == group])
            else:
                found = seen == abs(asked)
            matches &= (found == (asked > 0)) & (seen != _BEYOND)
        return matches

    def _placed(self, rule: Node, stamp: list[int], cells: Ints, flips: int) -> Iterator[Batch]:
        y, x = np.divmod(cells, self._values.shape[1])
        side, columns = self._definition["gridSize"], columns_of(self._tile_set)
        along = {"X": [tile % columns for tile in stamp], "Y": [tile // columns for tile in stamp]}
        pixels = []
        for axis, cell, sign in (
            ("X", x, -1 if flips & 1 else 1),
            ("Y", y, -1 if flips & 2 else 1),
        ):
            least, most = (rule.get(f"tileRandom{axis}{end}", 0) for end in ("Min", "Max"))
            shift = self._dice.integers(least, max(least, most) + 1, len(cells))
            shift += rule.get(f"tile{axis}Offset", 0)
            first, last = min(along[axis]), max(along[axis])
            pivot = rule[f"pivot{axis}"] * (last - first) - self._definition.get(
                f"tilePivot{axis}", 0
            )
            within = [int((at - first - pivot) * side) for at in along[axis]]
            stamped = rule["tileMode"] == "Stamp"
            pixels.append([cell * side + sign * (shift + each * stamped) for each in within])
        for tile, left, top in zip(stamp, *pixels, strict=True):
            yield Batch(tile, flips, cells, left, top, rule["uid"], rule.get("alpha", 1))
