import pytest

import qollapse
from qollapse import Model, Neighbors, Rule, Tile
from qollapse.presets import PRESETS


def found(model, **region):
    return [(each.kind, list(each.tiles)) for each in qollapse.check(model, **region)]


def model_of(**tiles):
    """Each tile with its neighbours by direction. A direction that is left out allows all."""
    rules = [
        Rule(name, 1, [Neighbors([side], list(listed)) for side, listed in sides.items()])
        for name, sides in tiles.items()
        if sides is not None
    ]
    return Model([Tile(name) for name in tiles], rules)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_has_no_mistake(name):
    streets_lie_at_the_bottom = ["dead-side"] * (name == "city")
    assert [kind for kind, _ in found(name)] == streets_lie_at_the_bottom


def test_a_tile_without_a_rule_can_never_be_placed():
    assert found(model_of(a={}, b=None)) == [("unplaceable", ["b"])]


def test_a_side_without_a_neighbour_is_found_and_two_opposite_ones_bar_the_tile():
    findings = found(model_of(a={}, b={"east": ""}, c={"east": "", "west": ""}))
    assert findings == [("unplaceable", ["c"]), ("dead-side", ["b"]), ("dead-side", ["c"])]


def test_a_finding_has_its_sides_and_its_cause_as_fields():
    findings = qollapse.check(model_of(a={}, b=None, c={"east": "", "west": ""}))
    assert [(each.cause, list(each.sides)) for each in findings] == [
        ("no-weight", []),
        ("no-neighbour", []),
        ("", ["east", "west"]),
    ]


def test_a_pair_that_only_one_tile_lists_is_found():
    findings = found(model_of(a={"east": "ab"}, b={"west": "b"}, c={"west": "c"}))
    assert findings == [("missing-pair", ["a", "b"])]


def test_a_pair_missing_among_tiles_with_the_same_edge_is_found():
    model = model_of(
        a={"east": "ab", "west": "abc"},
        b={"east": "abc", "west": "abc"},
        c={"east": "abc", "west": "bc"},
        d={"east": "d", "west": "d"},
    )
    assert found(model) == [("missing-pair", ["a", "c"])]


def test_a_region_shows_what_cannot_be_placed_there():
    findings = found("platformer", size=(5, 1))
    assert ("unplaceable", ["air"]) in findings
    assert ("unplaceable", ["ground"]) not in findings


def test_a_region_that_cannot_be_filled_is_found():
    assert [kind for kind, _ in found("checkerboard", size=(5, 5), periodic=True)] == ["impossible"]
