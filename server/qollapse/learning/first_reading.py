"""The model that worlds of version 1 learn from the same samples.

An edited weight or pair carries over. What becomes of a stored model here must never change.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from qollapse.learning.learner import learn
from qollapse.learning.lessons import lesson_of
from qollapse.model.errors import located
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.samples import FirstReading
from qollapse.model.tiles import Neighbors, Rule, Tile

_Sides = Mapping[str, set[str]]
"""The tiles that a rule allows, by direction."""


@kept
def first_reading(model: Model) -> Model:
    """The model as a file of version 1 has it, hash and all. One that was not learned is itself."""
    if model.learned is None:
        return model
    first = model
    with located('"learned"'):
        if model.learned.drawn:
            lesson = lesson_of(model)
            sample, size = lesson.sample, () if lesson.sample.first else lesson.size
            plain = learn(sample.first or sample, lesson.settings, model.name, size)
            first = with_edits(plain, model)
        elif model.learned.first_reading:
            first = _undone(model, model.learned.first_reading)
    tiles = [replace(tile, terrain=None, words=(), covers=()) for tile in first.tiles]
    return replace(first, tiles=tiles, terrains=(), version=1, learned=None, notes=())


def with_edits(other: Model, model: Model) -> Model:
    """Another reading of a model's samples, with what was changed in the model since learning."""
    assert model.learned is not None and other.learned is not None
    learned = lesson_of(model).model(model.learned.chosen)
    known, had = {*learned.names, *other.names}, set(learned.names)
    tiles = [*other.tiles, *(tile for tile in model.tiles if tile.name not in known)]
    new = [rule for rule in other.rules if rule.tile not in had]
    patterns, controls, region = (
        getattr(model if getattr(other, name) == getattr(learned, name) else other, name)
        for name in ("patterns", "controls", "region")
    )
    alike = other.learned.alike and [*other.learned.alike, *range(len(other.tiles), len(tiles))]
    return replace(
        other,
        tiles=tiles,
        rules=[*_carried(model, learned.rules, other.rules, tiles), *new],
        patterns=patterns,
        controls=controls,
        region=region,
        order=model.order,
        learned=replace(other.learned, alike=alike),
    )


def _undone(model: Model, difference: FirstReading) -> Model:
    """A model file of version 2 holds the way back as a difference."""
    gone, turning = set(difference.added_tiles), {tile.name: tile for tile in difference.turning}
    tiles = [
        replace(tile, counterparts=turning.get(tile.name, tile).counterparts)
        for tile in model.tiles
        if tile.name not in gone
    ]
    return replace(
        model,
        tiles=tiles,
        rules=_carried(model, difference.added, difference.dropped, tiles),
        patterns=difference.patterns or model.patterns,
        controls=model.controls if difference.controls is None else difference.controls,
        region=difference.region or model.region,
        metadata=difference.metadata or model.metadata,
    )


def _carried(
    model: Model, before: Sequence[Rule], after: Sequence[Rule], tiles: Sequence[Tile]
) -> list[Rule]:
    """The model's rules for these tiles, changed as their tile's rule is from before to after."""
    olds, news = ({rule.tile: rule for rule in rules} for rules in (before, after))
    order = {tile.name: number for number, tile in enumerate(tiles)}

    def carried(rule: Rule) -> Rule:
        old, new = (each.get(rule.tile, Rule(rule.tile)) for each in (olds, news))
        less, more = _sides(old), _sides(new)
        sides = {}
        for side, listed in _sides(rule).items():
            had, has = less.get(side, set()), more.get(side, set())
            sides[side] = listed - (had - has) | (has - had)
        edited = rule.weight / old.weight if old.weight else 1.0
        gained = [factor for factor in new.factors if factor not in old.factors]
        stays = [each for each in rule.factors if each in new.factors or each not in old.factors]
        return replace(
            rule,
            weight=rule.weight if old.weight == new.weight else new.weight * edited,
            neighbors=_neighbors(sides, order, model),
            factors=(*gained, *stays),
        )

    return [carried(rule) for rule in model.rules if rule.tile in order]


def _sides(rule: Rule) -> _Sides:
    sides: dict[str, set[str]] = {}
    for each in rule.neighbors:
        for side in (direction.strip().lower() for direction in each.directions):
            sides[side] = sides.get(side, set(each.tiles)) & set(each.tiles)
    return sides


def _neighbors(sides: _Sides, order: Mapping[str, int], model: Model) -> list[Neighbors]:
    """Of the tiles that have an order. Sides with the same tiles share an entry."""
    shared: dict[tuple[str, ...], list[str]] = {}
    for side in (each for each in model.geometry.directions if each in sides):
        listed = tuple(sorted(filter(order.__contains__, sides[side]), key=order.__getitem__))
        shared.setdefault(listed, []).append(side)
    return [Neighbors(directions, listed) for listed, directions in shared.items()]
