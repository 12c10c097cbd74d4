import base64
import json

import numpy as np
import pytest

import qollapse
from qollapse.learning.images import pixels_of
from qollapse.learning.sockets import expanded
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.tiles import Tile
from qollapse.wire.models import model_hash
from tests.support.samples import allowed_pairs, png, read


def model_of(*tiles, **more):
    return read("model.json", json.dumps({"tiles": tiles, **more}))


def tile(name, more=None, **sockets):
    return {"name": name, "sockets": sockets, **(more or {})}


TURN, BOTH = {"rotate": True}, {"rotate": True, "mirror": True}


@pytest.mark.parametrize(
    ("lattice", "asked", "sockets", "count"),
    [
        ("square", TURN, {"east": "a", "west": "a"}, 2),
        ("square", BOTH, {"east": "a", "north": "a"}, 4),
        ("square", BOTH, {"east": "a", "north": "b"}, 8),
        ("square", {"mirror": True}, {"north": "a<"}, 2),
        ("hex", TURN, {"east": "a", "west": "a"}, 3),
        ("hex", BOTH, {"east": "a", "northeast": "b"}, 12),
        ("cube", TURN, {"up": "a"}, 1),
        ("cube", BOTH, {"up": "a@0"}, 4),
        ("cube", BOTH, {"up": "a@0", "north": "b"}, 8),
    ],
)
def test_a_tile_has_as_many_variants_as_differ(lattice, asked, sockets, count):
    model = model_of(tile("t", asked, **sockets), lattice=lattice)
    assert model.names == tuple(f"t {number}" for number in range(count))
    assert len(model.rules) == count
    for change in ("mirrored_x", "mirrored_y"):
        images = model.counterparts(change)
        assert (images[images] == np.arange(count)).all()


def test_sockets_and_pictures_turn_anticlockwise_together():
    picture = base64.b64encode(png([[0, 0, 0], [0, 0, 255], [0, 0, 0]])).decode()
    turned = model_of(tile("end", TURN | {"imageData": picture}, east="road")).tiles[1]
    assert turned.sockets == {"north": "road"}
    assert pixels_of(turned.image_data)[0, 1, 0] == 255


def test_a_picture_without_symmetry_keeps_its_variants_apart():
    picture = base64.b64encode(png([[9, 0], [0, 0]])).decode()
    sides = dict.fromkeys(("east", "north", "west", "south"), "grass")
    assert len(model_of(tile("flower", TURN | {"imageData": picture}, **sides)).tiles) == 4


def test_an_uneven_socket_fits_only_its_other_hand():
    model = model_of(tile("a", east="s<", west="s<"), tile("b", east="s>", west="s>"))
    assert {a + b for a, side, b in allowed_pairs(model) if side == "east"} == {"ab", "ba"}


def test_an_upright_socket_fits_only_the_same_turn():
    model = model_of(tile("low", TURN, up="s@0"), tile("high", TURN, down="s@0"), lattice="cube")
    above = {(a, b) for a, side, b in allowed_pairs(model) if side == "up" and a.startswith("low")}
    assert above == {(f"low {turn}", f"high {turn}") for turn in range(4)}


def test_a_side_that_is_left_out_fits_another_such_side():
    pairs = allowed_pairs(model_of(tile("road", east="r", west="r"), {"name": "air"}))
    assert ("air", "south", "road") in pairs
    assert ("air", "east", "road") not in pairs


@pytest.mark.parametrize("lattice", ["square", "hex", "cube"])
def test_facing_sockets_agree_in_a_content(lattice):
    model = model_of(
        tile("line", TURN, east="r", west="r"),
        tile("end", TURN, east="r"),
        {"name": "gap"},
        lattice=lattice,
    )
    cells = qollapse.generate(model, size=(8, 8, 3)[: 2 + (lattice == "cube")], seed=1).cells
    east, west = (np.array([t.sockets.get(d, "") for t in model.tiles]) for d in ("east", "west"))
    assert (east[cells[..., :-1]] == west[cells[..., 1:]]).all()
    assert "r" in east[cells]


def test_tiles_drawn_as_each_others_mirror_image_are_counterparts():
    model = model_of(tile("left", east="in"), tile("right", west="in"))
    assert model.counterparts("mirrored_x").tolist() == [1, 0]


def test_a_tiles_own_rule_may_name_variants_and_replaces_the_implied_one():
    own = {"tile": "gap", "weight": 3, "neighbors": [{"directions": ["east"], "tiles": ["end 0"]}]}
    model = model_of(tile("end", TURN | {"weight": 2}, east="r"), {"name": "gap"}, rules=[own])
    assert [(rule.tile, rule.weight) for rule in model.rules] == [
        ("gap", 3),
        *((f"end {turn}", 2) for turn in range(4)),
    ]


def test_expanding_twice_changes_nothing():
    once = expanded(Model([Tile("end", sockets={"east": "r"}, rotate=True, weight=2)]))
    assert len(once.tiles) == 4
    assert expanded(once) is once


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (tile("t", est="a"), 'tile 1: unknown direction "est". Did you mean'),
        (tile("t", east="a@1"), "only up and down"),
        (tile("t", TURN), 'needs "sockets"'),
        (tile("t", {"weight": 2}), "Put them on the tile's rules"),
        (tile("t", {"weight": -1}, east="a"), "tile 1: the weight must be"),
    ],
)
def test_a_bad_tile_is_explained(bad, message):
    with pytest.raises(BadInputError, match=message):
        model_of(bad)


def test_4000_tiles_with_three_kinds_of_socket_are_filled_saved_and_read_back(tmp_path):
    sides = np.random.default_rng(1).choice(list("abc"), (4000, 4))
    directions = ("east", "north", "west", "south")
    tiles = [
        {"name": f"t{n}", "weight": 1 + n % 3, "sockets": dict(zip(directions, row, strict=True))}
        for n, row in enumerate(sides.tolist())
    ]
    (tmp_path / "a.json").write_text(json.dumps({"tiles": tiles}))
    model = qollapse.load(tmp_path / "a.json")
    shown = sides[qollapse.generate(model, size=(6, 6), seed=1).cells]
    assert (shown[:, :-1, 0] == shown[:, 1:, 2]).all()
    assert (shown[1:, :, 1] == shown[:-1, :, 3]).all()
    qollapse.save_model(model, tmp_path / "b.json")
    assert (tmp_path / "b.json").stat().st_size < 2_000_000
    again = read("b.json", (tmp_path / "b.json").read_bytes())
    assert again.rule_table.masks == model.rule_table.masks
    assert again.rule_table.weight.tolist() == [tile["weight"] for tile in tiles]
    assert model_hash(again) == model_hash(model)
