"""The model that release 1 learned from the same samples, which worlds of version 1 keep to.

A learned model holds the way back as a difference, so that an edited weight or pair carries over.
What `first_reading` makes of a stored difference must never change.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from qollapse.model.errors import located
from qollapse.model.model import Model
from qollapse.model.samples import FirstReading
from qollapse.model.tiles import Neighbors, Rule, Tile

_Sides = Mapping[str, set[str]]
"""The tiles that a rule allows, by direction."""

_first_readings: WeakKeyDictionary[Model, Model] = WeakKeyDictionary()


def first_reading(model: Model) -> Model:
    """The model as release 1 has it, hash and all. One that was not learned is itself."""
    if model.learned is None:
        return model
    if model not in _first_readings:
        unpainted = model
        if model.terrains:
            tiles = [replace(tile, terrain=None) for tile in model.tiles]
            unpainted = replace(model, tiles=tiles, terrains=())
        with located('"firstReading"'):
            _first_readings[model] = _undone(unpainted, model.learned.first_reading)
    return _first_readings[model]


def with_way_back(model: Model, first: Model) -> Model:
    """The model, holding its difference from `first`, whose tiles are its own first ones."""
    assert model.learned is not None
    assert model.names[: len(first.names)] == first.names
    added, dropped, order = [], [], _order(first.names)
    for now, then in zip(model.rules, first.rules, strict=False):
        gained, lost = _beyond(now, then, order, first), _beyond(then, now, order, first)
        if gained != lost:
            added.append(gained)
            dropped.append(lost)
    difference = FirstReading(
        model.names[len(first.names) :],
        added,
        dropped,
        first.patterns if first.patterns != model.patterns else None,
        first.controls if first.controls != model.controls else None,
        first.region if first.region != model.region else None,
        first.metadata if first.metadata != model.metadata else {},
        tuple(
            Tile(then.name, counterparts=then.counterparts)
            for now, then in zip(model.tiles, first.tiles, strict=False)
            if now.counterparts != then.counterparts
        ),
    )
    if difference == FirstReading(added=[], dropped=[]):
        return model
    return replace(model, learned=replace(model.learned, first_reading=difference))


def _beyond(rule: Rule, other: Rule, order: Mapping[str, int], first: Model) -> Rule:
    """What a rule has that the other lacks, among the first reading's tiles."""
    theirs = _sides(other)
    own = {side: tiles - theirs[side] for side, tiles in _sides(rule).items()}
    neighbors = [each for each in _neighbors(own, order, first) if each.tiles]
    factors = [factor for factor in rule.factors if factor not in other.factors]
    return Rule(rule.tile, rule.weight, neighbors, factors)


def _undone(model: Model, difference: FirstReading | None) -> Model:
    if difference is None:
        return replace(model, version=1, learned=None, notes=())
    gone = set(difference.added_tiles)
    order = _order([name for name in model.names if name not in gone])
    added = {rule.tile: rule for rule in difference.added}
    dropped = {rule.tile: rule for rule in difference.dropped}

    turning = {tile.name: tile for tile in difference.turning}

    def undone(rule: Rule) -> Rule:
        gained, lost = (each.get(rule.tile, Rule(rule.tile)) for each in (added, dropped))
        less, more = _sides(gained), _sides(lost)
        sides = {
            side: tiles - less.get(side, set()) | more.get(side, set())
            for side, tiles in _sides(rule).items()
        }
        edited = rule.weight / gained.weight if gained.weight else 1.0
        return replace(
            rule,
            weight=rule.weight if gained.weight == lost.weight else lost.weight * edited,
            neighbors=_neighbors(sides, order, model),
            factors=(*lost.factors, *(f for f in rule.factors if f not in gained.factors)),
        )

    return replace(
        model,
        tiles=[
            replace(tile, counterparts=turning.get(tile.name, tile).counterparts)
            for tile in model.tiles
            if tile.name not in gone
        ],
        rules=[undone(rule) for rule in model.rules if rule.tile not in gone],
        patterns=difference.patterns or model.patterns,
        controls=model.controls if difference.controls is None else difference.controls,
        region=difference.region or model.region,
        metadata=difference.metadata or model.metadata,
        version=1,
        learned=None,
        notes=(),
    )


def _sides(rule: Rule) -> _Sides:
    sides: dict[str, set[str]] = {}
    for each in rule.neighbors:
        for side in (direction.strip().lower() for direction in each.directions):
            sides[side] = sides.get(side, set(each.tiles)) & set(each.tiles)
    return sides


def _order(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _neighbors(sides: _Sides, order: Mapping[str, int], model: Model) -> list[Neighbors]:
    """Of the tiles that have an order. Sides with the same tiles share an entry."""
    shared: dict[tuple[str, ...], list[str]] = {}
    for side in (each for each in model.geometry.directions if each in sides):
        listed = tuple(sorted(filter(order.__contains__, sides[side]), key=order.__getitem__))
        shared.setdefault(listed, []).append(side)
    return [Neighbors(directions, listed) for listed, directions in shared.items()]
