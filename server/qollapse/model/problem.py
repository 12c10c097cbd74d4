"""A model, a region and controls, resolved against each other."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import OUTSIDE, UNPLACED, Bools, Floats, Ints, indices
from qollapse.model.constraints.local import Scale
from qollapse.model.controls import Controls, LocalControl
from qollapse.model.errors import BadInputError, located
from qollapse.model.kinds import by_subject
from qollapse.model.limits import require_within
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.paints import check_wishes, usual_shares
from qollapse.model.patterns import Windows, windows_of
from qollapse.model.region import Region
from qollapse.model.rules import MergedRules
from qollapse.model.tiles import Factor
from qollapse.model.topology import Links, Topology, topology_of
from qollapse.model.zones import ZoneBuilder, Zones


class Problem:
    """What a method fills. It never changes, so threads may share it."""

    def __init__(
        self, model: Model, region: Region | None = None, controls: Controls | None = None
    ) -> None:
        if not model.rules and model.patterns is None:
            raise BadInputError(
                "the model has no rules, sockets or patterns to place its tiles by. "
                "Add some, or learn it from a sample."
            )
        self.model: Model = model
        self.topology: Topology = topology_of(
            (region or Region()).over(model.region), model.geometry
        )
        asked = controls or Controls()
        both = replace(model.controls, shares=usual_shares(model, asked.shares)).plus(asked)
        on_tiles, self.on_entities = by_subject(model, both)
        self._apply(on_tiles)

    def with_controls(
        self, controls: Controls, topology: Topology | None = None, model: Model | None = None
    ) -> "Problem":
        """Under these controls alone, without the model's own. The rest stays, unless given."""
        other = Problem.__new__(Problem)
        other.model, other.on_entities = model or self.model, self.on_entities
        other.topology = topology or self.topology
        other._apply(controls)
        return other

    @kept
    def without_constraints(self) -> "Problem":
        return self.with_controls(self.controls.without_constraints()) if self.constraints else self

    def part(self, topology: Topology, cells: Ints) -> "Problem":
        """A smaller box with these cells of this one. It has their weights and tells their places
        as the whole would, but has no constraint."""
        other = copy.copy(self)
        for name in ("zones", "windows", "_kept"):
            vars(other).pop(name, None)
        other.topology = replace(topology, origin=self.topology.position(cells[0]))
        other.controls, other.constraints = self.controls.without_constraints(), []
        other.existing, other.free = self.existing[cells], self.free[cells]
        other.tile_scales = Zones(self.tile_scales.of[cells], self.tile_scales.rows)
        other.rule_weights = Zones(self.rule_weights.of[cells], self.rule_weights.rows)
        other.start, other.heights = self.start[cells], self.heights[cells]
        return other

    def _apply(self, controls: Controls) -> None:
        self.controls = controls
        self.constraints = self.controls.constraints
        require_within("constraints", len(self.constraints), "there are")
        for constraint in self.constraints:
            with located(constraint.describe()):
                constraint.members(self)
        check_wishes(self.model, self.topology, controls)

        self.existing = self._existing()
        """The tile that is already in each cell, or UNPLACED."""
        self.free: Bools = self.topology.inside & (self.existing == UNPLACED)
        """The cells to fill."""
        self.tile_scales = self._tile_scales()
        """What the local controls multiply each tile's weight by."""
        self.rule_weights = self._rule_weights()
        """Each rule's weight with its factors. All of an existing tile's rules are switched on."""

    @property
    def has_samples(self) -> bool:
        learned = self.model.learned
        return bool(learned and learned.samples) and self.topology.graph is None

    @property
    def usually_alike(self) -> bool:
        """Whether wfc follows the samples unless it is told otherwise."""
        return self.has_samples and self.model.patterns is None

    def is_steered(self, likeness: float | None) -> bool:
        """Whether there is more to follow than the weights. None is the default of wfc."""
        wishes = self.controls.sketch is not None or len(self.controls.shares) > 0
        return wishes or (self.usually_alike if likeness is None else likeness > 0)

    def links(self, direction: int) -> Links:
        """The neighbours that rules speak of: all but pairs of existing tiles."""
        source, target = self.topology.links(direction)
        if self.controls.existing is None:
            return Links(source, target)
        judged = self.free[source] | self.free[target]
        return Links(source[judged], target[judged])

    def weights_at(self, cell: int) -> Floats:
        """Each rule's weight in one cell: the paper's u(i), local controls included."""
        scales = self.tile_scales.rows[self.tile_scales.of[cell]]
        weights: Floats = self.rule_weights.rows[self.rule_weights.of[cell]]
        return np.asarray(weights * scales[self.model.rule_table.tile])

    @cached_property
    def zones(self) -> tuple[Ints, Ints]:
        """Each cell's zone, and one cell of each zone. A zone's cells have the same weights."""
        if len(self.rule_weights.rows) == len(self.tile_scales.rows) == 1:
            return self.tile_scales.of, np.zeros(1, np.int32)
        key = self.tile_scales.of.astype(np.int64) * len(self.rule_weights.rows)
        _, one, zone = np.unique(key + self.rule_weights.of, return_index=True, return_inverse=True)
        return zone.astype(np.int32), one.astype(np.int32)

    @cached_property
    def start(self) -> Ints:
        """The content before any choice: existing tiles and pins of a single tile."""
        cells = np.where(self.topology.inside, self.existing, OUTSIDE).astype(np.int32)
        for pin in self.controls.pins:
            tiles = indices(self.model.tile_set(pin.tiles))
            cell = self.topology.cell_at(pin.at)
            if len(tiles) == 1 and self.free[cell]:
                cells[cell] = tiles[0]
        return cells

    @cached_property
    def heights(self) -> NDArray[np.float32]:
        """In the whole region, also for a part."""
        return self.topology.heights()

    @cached_property
    def merged_rules(self) -> MergedRules:
        crowded = frozenset(
            direction
            for direction, links in enumerate(self.topology.graph or ())
            if len(np.unique(links.source)) < len(links.source)
        )
        return self.model.rule_table.merged(crowded)

    @cached_property
    def windows(self) -> Windows:
        assert self.model.pattern_table is not None
        return windows_of(self.model.pattern_table, self.topology, self.free)

    def scale_of(self, control: LocalControl) -> Scale:
        with located(control.describe()):
            return control.scale(self)

    def _existing(self) -> Ints:
        if self.controls.existing is None:
            return np.full(self.topology.count, UNPLACED, np.int32)
        with located(self.controls.existing.describe()):
            return self.controls.existing.placed(self)

    def _tile_scales(self) -> Zones:
        """An existing tile stays whatever a ban or a border says, but a pin still binds it."""
        tiles = np.arange(len(self.model.tiles))
        builder = ZoneBuilder(self.topology.count, np.ones(len(tiles)))
        drawn = indices(self.existing >= 0)
        used, row_of = np.unique(self.existing[drawn], return_inverse=True)
        builder.replace(drawn, (tiles == used[:, None]).astype(np.float64), row_of)
        for pin in self.controls.pins:
            builder.scale(*self.scale_of(pin))
        for control in self.controls.local[len(self.controls.pins) :]:
            cells, scaled, times = self.scale_of(control)
            free = self.free[cells]
            builder.scale(cells[free], scaled, np.broadcast_to(times, cells.shape)[free])
        return builder.build()

    def _rule_weights(self) -> Zones:
        table = self.model.rule_table
        uses: dict[tuple[Factor, int], list[int]] = {}
        for rule, factors in enumerate(table.factors):
            for position, factor in enumerate(factors):
                uses.setdefault((factor, factors[:position].count(factor)), []).append(rule)
        builder = ZoneBuilder(self.topology.count, table.weight)
        for (factor, _), rules in uses.items():
            cells = self.topology.within(factor.x, factor.y, factor.z)
            builder.scale(cells, np.isin(np.arange(len(table.tile)), rules), factor.times or 0.0)
        builder.replace(indices(self.existing >= 0), np.ones((1, len(table.tile))))
        return builder.build()
