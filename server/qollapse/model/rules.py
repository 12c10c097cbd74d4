"""A model's rules as tables, and merged into as few as accept the same neighbourhoods."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice
from qollapse.model.limits import require_within
from qollapse.model.run import heed
from qollapse.model.tiles import Factor, FunctionalFactor, Rule
from qollapse.model.topology import check_ranges

Masks = tuple[int, ...]
"""For each direction, the tiles allowed there: bit t stands for tile t."""

LARGEST_WEIGHT = 1e30
_MOST_APART = 4096
"""As many states as the solver has for the most tiles that a model may have."""


@dataclass(frozen=True, eq=False)
class MergedRules:
    """Sorted by tile. Each applies at a cell exactly where the original rule `origin` does."""

    tile: Ints
    origin: Ints
    allowed: Bools
    """[merged rule, direction, tile]"""


@dataclass(frozen=True, eq=False)
class RuleTable:
    """One row per rule. A rule that names a tile with variants has a row for each."""

    tile_count: int
    direction_count: int
    tile: Ints
    weight: Floats
    masks: tuple[Masks, ...]
    factors: tuple[tuple[Factor, ...], ...]
    functions: tuple[FunctionalFactor | None, ...]
    _merged: dict[frozenset[int], MergedRules] = field(default_factory=dict)

    @cached_property
    def allowed(self) -> Bools:
        """[rule, direction, tile]: whether the rule matches with that tile as that neighbour."""
        return self._unpacked(self.masks)

    @cached_property
    def apart(self) -> MergedRules | None:
        """Each rule alone, if a tile weighs more beside some neighbours than beside others."""
        weights: dict[int, Counter[Masks]] = defaultdict(Counter)
        for tile, masks, weight in zip(self.tile.tolist(), self.masks, self.weight, strict=True):
            if weight > 0 and len(self.tile) <= _MOST_APART:
                weights[tile][masks] += weight
        for own in (own for own in weights.values() if len(own) > 1):
            sides = self._unpacked([*own]).swapaxes(0, 1).astype(np.float32)
            both_match = (sides @ sides.swapaxes(1, 2) > 0).all(axis=0)
            if len({*own.values()}) > 1 or np.triu(both_match, 1).any():
                order = np.argsort(self.tile, kind="stable").astype(np.int32)
                return MergedRules(self.tile[order], order, self.allowed[order])
        return None

    def merged(self, crowded: frozenset[int] = frozenset()) -> MergedRules:
        """`crowded` directions hold several neighbours: there, "a or b" is not "all a or all b"."""
        if crowded not in self._merged:
            self._merged[crowded] = self._merge(crowded)
        return self._merged[crowded]

    def _merge(self, crowded: frozenset[int]) -> MergedRules:
        alike: dict[tuple[int, bool, frozenset[Factor]], list[int]] = {}
        for rule, tile in enumerate(self.tile.tolist()):
            switches = frozenset(factor for factor in self.factors[rule] if factor.times == 0)
            alike.setdefault((tile, bool(self.weight[rule] > 0), switches), []).append(rule)
        directions = [d for d in range(self.direction_count) if d not in crowded]
        rows = sorted(
            (tile, rules[0], masks)
            for (tile, _, _), rules in alike.items()
            for masks in _merge_masks({self.masks[rule] for rule in rules}, directions)
        )
        return MergedRules(
            np.array([row[0] for row in rows], np.int32),
            np.array([row[1] for row in rows], np.int32),
            self._unpacked([row[2] for row in rows]),
        )

    def _unpacked(self, rows: Sequence[Masks]) -> Bools:
        size = len(rows) * self.direction_count * self.tile_count
        require_within("table_bytes", size, "the model's rules need")
        length = (self.tile_count + 7) // 8
        data = b"".join(mask.to_bytes(length, "little") for row in rows for mask in row)
        packed = np.frombuffer(data, np.uint8).reshape(len(rows), self.direction_count, length)
        return np.unpackbits(packed, axis=2, count=self.tile_count, bitorder="little").view(bool)


def _merge_masks(rows: set[Masks], directions: Iterable[int]) -> set[Masks]:
    """Join rows that differ in one direction only, until none do."""
    before = 0
    while before != len(rows):
        before = len(rows)
        for d in directions:
            joined: dict[tuple[Masks, Masks], int] = {}
            for row in rows:
                rest = row[:d], row[d + 1 :]
                joined[rest] = joined.get(rest, 0) | row[d]
            rows = {(*head, mask, *tail) for (head, tail), mask in joined.items()}
    return rows


def check_weight(weight: float, what: str = "weight") -> None:
    if not 0 <= weight <= LARGEST_WEIGHT:
        raise BadInputError(f"the {what} must be between 0 and {LARGEST_WEIGHT:g}, not {weight:g}.")


def rule_table(
    rules: Sequence[Rule],
    lattice: Lattice,
    tile_count: int,
    tiles_named: Callable[[str], tuple[int, ...]],
) -> RuleTable:
    require_within("rules", len(rules), "the model has")
    rows: list[tuple[int, Rule, Masks, tuple[Factor, ...]]] = []
    # Rules from sockets share a few long lists.
    lists: dict[int, int] = {}
    for number, rule in enumerate(rules, 1):
        heed()
        with located(f"rule {number}"):
            check_weight(rule.weight)
            masks = [(1 << tile_count) - 1] * len(lattice.directions)
            for neighbors in rule.neighbors:
                if not neighbors.directions:
                    raise BadInputError('its "neighbors" name no direction.')
                if id(neighbors.tiles) not in lists:
                    listed = {tile for name in neighbors.tiles for tile in tiles_named(name)}
                    lists[id(neighbors.tiles)] = sum(1 << tile for tile in listed)
                for direction in neighbors.directions:
                    masks[lattice.direction(direction)] &= lists[id(neighbors.tiles)]
            factors = tuple(_checked(factor) for factor in rule.factors)
            rows += [(tile, rule, tuple(masks), factors) for tile in tiles_named(rule.tile)]
        require_within("rules", len(rows), "the model has at least")
    return RuleTable(
        tile_count,
        len(lattice.directions),
        np.array([row[0] for row in rows], np.int32),
        np.array([row[1].weight for row in rows], np.float64),
        tuple(row[2] for row in rows),
        tuple(row[3] for row in rows),
        tuple(row[1].function for row in rows),
    )


def _checked(factor: Factor) -> Factor:
    if factor.times is None:
        raise BadInputError('a factor needs "times".')
    check_weight(factor.times, "factor")
    check_ranges(factor.x, factor.y, factor.z)
    return Factor(tuple(factor.x), tuple(factor.y), tuple(factor.z), factor.times)
