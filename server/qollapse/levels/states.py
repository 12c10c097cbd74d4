"""Tiles split by what they are to the game: in the play area or not, and in which areas.

The same grass inside and outside the walls is then two states, which never touch, and collision
that was drawn as rectangles is learned with the cells.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from qollapse.learning.excerpts import origin_of
from qollapse.levels.examples import area_names, footing_of
from qollapse.levels.guessing import reading_of
from qollapse.levels.joining import SMALL_PIECE
from qollapse.levels.reading import Reading
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.blanks import blank_tiles
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.constraints.setting import holding
from qollapse.model.entities import Area
from qollapse.model.limits import limit
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.play import Play
from qollapse.model.run import heed
from qollapse.model.tiles import Counterparts, Neighbors, Rule, Tile
from qollapse.model.topology import Topology
from qollapse.routing.graphs import Graph

_MOST_TOLL = 4
_LARGE_VOID, _EXCEPTION = 0.05, 0.02
"""Shares of a sample, and of the lesser of its play area and the rest."""


class States:
    """Unless it may split, each tile has one state: the one that it has most often."""

    def __init__(self, reading: Reading, split: bool) -> None:
        self.reading, self.origin = reading, reading.model
        model, count = reading.model, len(reading.model.tiles)
        rows = [
            np.column_stack([each.cells, area, each.marks])
            for each, area in zip(reading.examples, reading.areas, strict=True)
        ]
        drawn = np.vstack([np.zeros((0, 2 + len(area_names(model))), np.int32), *rows])
        heed()
        drawn = _without_exceptions(_with_inner_walls(drawn))
        rows = np.split(drawn, np.cumsum([len(each) for each in rows]))[:-1]
        seen, counts = np.unique(drawn[drawn[:, 0] >= 0], axis=0, return_counts=True)
        heed()
        usual = _usual(model, seen, counts.astype(np.int32))
        unseen = ~np.isin(np.arange(count), seen[:, 0])
        if split and model.patterns is None and len(seen) + unseen.sum() <= limit("tiles"):
            table = np.unique(np.vstack([seen, usual[unseen]]), axis=0)
        else:
            table = usual
        self.tile_of: Ints = table[:, 0].astype(np.int32)
        self.marks: Bools = table[:, 2:] > 0
        """[state, area]"""
        self.footing: Footing = footing_of(model, reading.play, self.tile_of, self.marks)
        self.play: Bools = (table[:, 1] > 0) & self.footing.clear
        number = {tuple(row): state for state, row in enumerate(table.tolist())}
        self.grids: list[Ints] = [
            np.array([number.get(tuple(row), row[0]) for row in each.tolist()], np.int32)
            for each in rows
        ]
        """The samples' cells as states."""
        every = np.concatenate([np.zeros(0, np.int32), *self.grids])
        self.counts = np.bincount(every[every >= 0], minlength=len(table))
        self.splits = len(table) > count
        self.model: Model = self._split() if self.splits else model

    @cached_property
    def toll(self) -> Ints:
        """What it costs to cut through each state. Rare ones are parts of things, as of houses."""
        rarity = self.counts.max(initial=1) // np.maximum(self.counts, 1)
        return np.array([min(int(r).bit_length() // 2, _MOST_TOLL) for r in rarity], np.int32)

    @cached_property
    def nooks(self) -> Bools:
        """The states of which the samples have small sealed spots, as between two trees."""
        found = np.zeros(len(self.play), bool)
        for sample, grid in enumerate(self.grids if not self.reading.is_named else ()):
            gait = Gait(self.reading.examples[sample].topology)
            ways = gait.ways(self.reading.terrains[sample])
            part = Graph.of(ways).pieces(ways.stands)
            found[grid[ways.stands & (np.bincount(part + 1)[part + 1] < SMALL_PIECE)]] = True
        return found

    def areas(self, cells: Ints) -> list[Area]:
        drawn = self.origin.learned.areas if self.origin.learned else ()
        references = {area.name: area.reference for area in reversed(drawn)}
        return [
            Area(name, indices(holding(marks, cells)).tolist(), reference=references[name])
            for name, marks in zip(area_names(self.origin), self.marks.T, strict=True)
        ]

    def of_tiles(self, topology: Topology, tiles: Ints) -> Ints:
        """A state for each tile that is there already: the commonest that fits its neighbours."""
        held = indices(tiles >= 0)
        first = np.searchsorted(self.tile_of, np.arange(len(self.origin.tiles) + 1))
        most = int(np.diff(first).max())
        options = np.full((len(tiles), most), -1, np.int32)
        options[held] = np.minimum(
            first[tiles[held], None] + np.arange(most), first[tiles[held] + 1, None] - 1
        )
        alive, changed = options >= 0, True
        while changed:
            changed = False
            for direction, pairs in enumerate(self._pairs):
                here, there = topology.links(direction)
                open_ = (options[here, 0] != options[here, -1]) & (tiles[there] >= 0)
                here, there = here[open_], there[open_]
                fits = pairs[options[here, :, None], options[there, None]] & alive[there, None]
                left = alive[here] & fits.any(axis=2)
                narrowed = left.any(axis=1) & (left != alive[here]).any(axis=1)
                alive[here[narrowed]], changed = left[narrowed], changed or narrowed.any()
        best = np.where(alive, self.counts[options], -1).argmax(axis=1)
        return np.where(tiles >= 0, options[np.arange(len(tiles)), best], tiles).astype(np.int32)

    @cached_property
    def _pairs(self) -> Bools:
        """[direction, state, state]. Tiles that no sample shows together may meet in any states,
        but the play area never touches what could be walked outside it."""
        lattice, tile_of = self.origin.geometry, self.tile_of
        seen = np.zeros((len(lattice.directions), len(tile_of), len(tile_of)), bool)
        for example, grid in zip(self.reading.examples, self.grids, strict=True):
            for direction, pairs in enumerate(seen):
                here, there = example.topology.links(direction)
                pairs[grid[here], grid[there]] = True
        void = self.footing.clear & ~self.play & (lattice.name != "cube")
        sealed = np.outer(self.play, void)
        for pairs in seen:
            shown = np.zeros((len(self.origin.tiles),) * 2, bool)
            shown[tuple(tile_of[np.array(np.nonzero(pairs))])] = True
            pairs |= ~shown[np.ix_(tile_of, tile_of)] & ~sealed & ~sealed.T
        return seen

    def _split(self) -> Model:
        model, learned, tile_of = self.origin, self.origin.learned, self.tile_of
        assert learned is not None
        shared = np.bincount(tile_of)[tile_of] > 1
        names = [
            f"{model.names[tile]} (state {state})" if shared[state] else model.names[tile]
            for state, tile in enumerate(tile_of)
        ]
        meant: list[list[str]] = [[] for _ in model.tiles]
        for word, tiles in model.meanings.items():
            for tile in tiles:
                meant[tile].append(word)
        blanks = set(blank_tiles(model))

        def state_tile(state: int) -> Tile:
            tile = model.tiles[int(tile_of[state])]
            turns = {
                change: names[self._like(state, model.tiles_named(name)[0])]
                for change, name in vars(tile.counterparts or Counterparts()).items()
                if name
            }
            return replace(
                tile,
                name=names[state],
                words=meant[tile_of[state]],
                blank=tile.name in blanks,
                counterparts=Counterparts(**turns) if turns else None,
            )

        alike = [self._like(s, learned.alike[t]) for s, t in enumerate(tile_of) if learned.alike]
        samples = [
            replace(sample, cells=grid.tolist())
            for sample, grid in zip(learned.samples, self.grids, strict=True)
        ]
        return replace(
            model,
            tiles=[state_tile(state) for state in range(len(names))],
            rules=self._rules(names),
            learned=replace(learned, samples=samples, alike=alike, entities=(), areas=()),
        )

    def _like(self, state: int, tile: int) -> int:
        """The state of another tile that differs least."""
        others = indices(self.tile_of == tile)
        unlike = (self.marks[others] != self.marks[state]).sum(axis=1)
        return int(others[(unlike + (self.play[others] != self.play[state])).argmin()])

    def _rules(self, names: list[str]) -> list[Rule]:
        """The model's own, so that its edits hold. A tile's states share its weight."""
        table, tile_of, rules = self.origin.rule_table, self.tile_of, []
        counts = np.maximum(self.counts, 1)
        shares = counts / np.bincount(tile_of, counts)[tile_of]
        for row, tile in enumerate(table.tile):
            for state in indices(tile_of == tile):
                heed()
                allowed = table.allowed[row][:, tile_of] & self._pairs[:, state]
                neighbors = [
                    Neighbors([side], [names[other] for other in indices(others)])
                    for side, others in zip(self.origin.geometry.directions, allowed, strict=True)
                ]
                weight = float(table.weight[row] * shares[state])
                rules.append(Rule(names[state], weight, neighbors, table.factors[row]))
        return rules


def _with_inner_walls(drawn: Ints) -> Ints:
    """Nobody draws collision deep in a wood, so there a tile gets what it has at the wood's edge.

    Only the void that one tile fills on a large scale is left as it is.
    """
    drawn, outside = drawn.copy(), (drawn[:, 0] >= 0) & (drawn[:, 1] == 0)
    marked = drawn[:, 2:].any(axis=1)
    for tile in np.intersect1d(drawn[outside & marked, 0], drawn[outside & ~marked, 0]):
        walls, void = (outside & (drawn[:, 0] == tile) & each for each in (marked, ~marked))
        if void.sum() < _LARGE_VOID * len(drawn):
            drawn[void] = drawn[walls.argmax()]
    return drawn


def _without_exceptions(drawn: Ints) -> Ints:
    """A state that only a few cells have fits almost nowhere, and makes the rules too tight."""
    seen, row_of, counts = np.unique(drawn, axis=0, return_inverse=True, return_counts=True)
    few = _EXCEPTION * min((drawn[:, 1] > 0).sum(), ((drawn[:, 1] == 0) & (drawn[:, 0] >= 0)).sum())
    commonest = {int(seen[row, 0]): row for row in np.argsort(counts, kind="stable")}
    instead = np.where(counts <= few, [commonest[tile] for tile in seen[:, 0]], range(len(seen)))
    return np.asarray(seen[instead.astype(np.intp)][row_of.ravel()])


def _usual(model: Model, seen: Ints, counts: Ints) -> Ints:
    """[tile, (tile, in play, in each area)]. One that was never drawn is as the tile like it."""
    tiles = np.arange(len(model.tiles))
    usual = np.zeros((len(tiles), seen.shape[1]), np.int32)
    usual[:, 1] = 1
    order = np.argsort(counts, kind="stable")
    for row in seen[order]:
        usual[row[0]] = row
    usual[seen[seen[:, 1] > 0, 0], 1] = 1
    unseen = ~np.isin(tiles, seen[:, 0])
    if model.learned and model.learned.alike:
        usual[unseen] = usual[np.array(model.learned.alike)[unseen]]
    usual[:, 0] = tiles
    return usual


def states_of(model: Model, asked: Play | None = None, split: bool = True) -> States:
    """The solver's tables hang on the states' model, so it is built once."""
    if asked is not None:
        lists = {name: tuple(v) for name, v in vars(asked).items() if isinstance(v, list)}
        asked = replace(asked, **lists)  # type: ignore[arg-type]
    return _states_of(model, asked, split)


@kept
def _states_of(model: Model, asked: Play | None, split: bool) -> States:
    if (origin := origin_of(model)) is None:
        return States(reading_of(model, asked), split)
    # The bands of an excerpt lie apart, so only the whole shows how and where it is played.
    whole = reading_of(origin.model, asked)
    reading = Reading(model, whole.play)
    areas = zip(whole.areas, origin.cells, strict=True)
    vars(reading)["areas"] = [np.append(area, False)[cells] for area, cells in areas]
    return States(reading, split)
