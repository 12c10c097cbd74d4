"""The model: tiles, and the rules or patterns that place them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.controls import Controls
from qollapse.model.entities import check_entities, tiles_in
from qollapse.model.errors import BadInputError, located, quote, refuse_newer, unknown
from qollapse.model.kit import Kit
from qollapse.model.lattice import Lattice, lattice_named
from qollapse.model.limits import require_within
from qollapse.model.note import Note
from qollapse.model.patterns import PatternTable, pattern_table
from qollapse.model.region import Region
from qollapse.model.rules import RuleTable, rule_table
from qollapse.model.samples import Learned
from qollapse.model.terrains import Terrain, check_terrains
from qollapse.model.tiles import Patterns, Rule, Tile

FORMAT_VERSION = 3
"""The newest. A model that was learned needs it, and one that has terrains needs 2."""


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A model as users write it, checked when it is made. Its tables are built once."""

    tiles: Sequence[Tile]
    rules: Sequence[Rule] = ()
    lattice: str = "square"
    directions: Sequence[str] = ()
    patterns: Patterns | None = None
    controls: Controls = field(default_factory=Controls)
    region: Region = field(default_factory=Region)
    order: str = ""
    name: str = ""
    metadata: Mapping[str, str] = field(default_factory=dict)
    version: int = 1
    learned: Learned | None = None
    notes: Sequence[Note] = ()
    kit: Kit | None = None
    terrains: Sequence[Terrain] = ()

    def __post_init__(self) -> None:
        refuse_newer("model", self.version, FORMAT_VERSION)
        object.__setattr__(self, "lattice", self.geometry.name)
        if self.terrains:
            object.__setattr__(self, "version", max(self.version, 2))
        check_terrains(self.terrains, [tile.terrain for tile in self.tiles], self.geometry)
        if self.learned:
            sizes = [len(grid.cells) for grid in self.learned.samples]
            check_entities(self.learned.entities, self.learned.areas, sizes)
        self._check_tiles()
        if self.patterns is not None and self.rules:
            raise BadInputError("a model has rules or patterns, not both.")
        _ = self.rule_table, self.pattern_table

    def __repr__(self) -> str:
        placing = (
            f"{len(self.patterns.items)} patterns" if self.patterns else f"{len(self.rules)} rules"
        )
        return f"<Model {self.name!r}: {self.lattice}, {len(self.tiles)} tiles, {placing}>"

    @cached_property
    def geometry(self) -> Lattice:
        return lattice_named(self.lattice, self.directions)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(tile.name for tile in self.tiles)

    @cached_property
    def rule_table(self) -> RuleTable:
        return rule_table(self.rules, self.geometry, len(self.tiles), self.tiles_named)

    @cached_property
    def pattern_table(self) -> PatternTable | None:
        if self.patterns is None:
            return None
        return pattern_table(self.patterns, self.geometry, len(self.tiles))

    def tiles_named(self, name: str) -> tuple[int, ...]:
        """The tile of this name, or else its variants or the terrain's, or all with the word."""
        if name in self.meanings:
            return self.meanings[name]
        if name in self.kinds:
            raise BadInputError(f"{quote(name)} is a kind of entity, and only tiles will do here.")
        kinds = [entity.kind for entity in (self.learned.entities if self.learned else ())]
        raise unknown("tile or kind" if kinds else "tile", name, [*kinds, *self.meanings])

    def tile_set(self, names: Iterable[str]) -> Bools:
        chosen = np.zeros(len(self.tiles), bool)
        for name in names:
            chosen[list(self.tiles_named(name))] = True
        return chosen

    def counterparts(self, change: str) -> Ints:
        """What each tile becomes: `change` is a field of Counterparts, such as "mirrored_x"."""
        names = [getattr(tile.counterparts, change, "") or tile.name for tile in self.tiles]
        return np.array([self.tiles_named(name)[0] for name in names], np.int32)

    def sockets(self, direction: int) -> list[str]:
        """Each tile's socket on one side, or ""."""
        return [sides.get(direction, "") for sides in self._sockets]

    @cached_property
    def _sockets(self) -> list[dict[int, str]]:
        return [
            {self.geometry.direction(side): socket for side, socket in tile.sockets.items()}
            for tile in self.tiles
        ]

    @cached_property
    def kinds(self) -> dict[str, list[int]]:
        """The samples' entities by kind, and by their names and words where those mean no tile."""
        kinds: dict[str, list[int]] = {}
        others: dict[str, list[int]] = {}
        for index, entity in enumerate(self.learned.entities if self.learned else ()):
            kinds.setdefault(entity.kind, []).append(index)
            for word in dict.fromkeys((entity.name, *entity.words)):
                if word and word not in self.meanings:
                    others.setdefault(word, []).append(index)
        return others | kinds

    @cached_property
    def meanings(self) -> dict[str, tuple[int, ...]]:
        """Every name that stands for tiles. An area stands for those that mostly lie in it."""
        words: dict[str, list[int]] = {}
        for index, tile in enumerate(self.tiles):
            for word in tile.words:
                words.setdefault(word, []).append(index)
        if self.learned and self.learned.areas:
            grids = [grid.cells for grid in self.learned.samples]
            for name, tiles in tiles_in(self.learned.areas, grids).items():
                words.setdefault(name, []).extend(tiles)
        families: dict[str, tuple[int, ...]] = {}
        for index, tile in enumerate(self.tiles):
            if tile.variant is not None:
                families[tile.variant.of] = (*families.get(tile.variant.of, ()), index)
            if tile.terrain is not None and (main := tile.terrain.main):
                families[main] = (*families.get(main, ()), index)
        named = {name: (index,) for index, name in enumerate(self.names)}
        return {word: tuple(sorted({*tiles})) for word, tiles in words.items()} | families | named

    def _check_tiles(self) -> None:
        if not self.tiles:
            raise BadInputError("the model has no tiles.")
        require_within("tiles", len(self.tiles), "the model has")
        for index, tile in enumerate(self.tiles):
            with located(f"tile {index + 1}"):
                if not tile.name:
                    raise BadInputError("it has no name.")
                if self.meanings[tile.name] != (index,):
                    raise BadInputError(f"the name {quote(tile.name)} is used twice.")
                if tile.color and not re.fullmatch(r"#([0-9a-fA-F]{2}){3,4}", tile.color):
                    raise BadInputError(
                        f"the colour {quote(tile.color)} is not #rrggbb or #rrggbbaa."
                    )
                for side in tile.sockets:
                    self.geometry.direction(side)
                for name in filter(
                    None, vars(tile.counterparts).values() if tile.counterparts else ()
                ):
                    self.tiles_named(name)
