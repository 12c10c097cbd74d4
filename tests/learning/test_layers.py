import itertools

import numpy as np
import pytest

import qollapse
from tests.support.drawings import kinds, learned, message
from tests.support.samples import allowed_pairs, atlas, csv_layer, png, read, screen_pairs, tmx

GRASS = ["g1", "g2", "g3"]


def park():
    """Three looks of grass and a pond, and two trees of two cells with a layer of their own."""
    ground = np.random.default_rng(1).choice(GRASS, (14, 14)).astype(object)
    ground[8:13, 8:13] = "water"
    ground[2:4, 2], ground[4:6, 9] = "g1", "g2"
    upper = np.full(ground.shape, "-", object)
    upper[2:4, 2] = upper[4:6, 9] = "crown", "trunk"
    upper[10, 10] = "duck"
    return ground, upper


def park_model(**reading):
    ground, upper = park()
    return learned(message(ground + "+" + upper, blank_layer="-"), **reading)


def test_an_object_stands_on_every_ground_of_its_kind_and_on_no_other():
    model = park_model()
    objects = {name for name in model.names if not name.endswith("-")}
    trees = map("+".join, itertools.product(GRASS, ["crown", "trunk"]))
    assert objects == {*trees, "water+duck"}
    assert ("g3+crown", "south", "g1+trunk") in allowed_pairs(model)
    assert kinds(model) == ["layers", "uncut"]


def test_no_object_is_cut_by_the_edge():
    results = qollapse.sample(park_model(), 20, size=(12, 4), seed=1)
    upper = np.array([np.char.partition(each.names.astype(str), "+")[..., 2] for each in results])
    assert (upper == "crown").sum() == (upper == "trunk").sum() > 0
    assert not {*upper[:, 0].flat} & {"trunk"}
    assert "uncut" not in kinds(park_model(no_ground=True))


def test_each_layer_keeps_to_its_own_pairs():
    pairs = allowed_pairs(park_model())
    for number, layer in enumerate(park()):
        found = {(a.split("+")[number], side, b.split("+")[number]) for a, side, b in pairs}
        assert found == screen_pairs(layer)


def test_an_object_that_spans_layers_stays_whole():
    ground, upper = park()
    ground[upper == "trunk"], upper[upper == "trunk"] = "trunk", "-"
    pairs = allowed_pairs(learned(message(ground + "+" + upper, blank_layer="-")))
    above = {b for a, side, b in pairs if (a, side) == ("trunk+-", "north")}
    assert above == {"g1+crown", "g2+crown"}


def test_names_with_a_plus_are_no_layers_unless_the_sample_says_so():
    ground, upper = park()
    model = learned(message(ground + "+" + upper))
    assert allowed_pairs(model) == screen_pairs(ground + "+" + upper)


def test_a_negative_sample_still_forbids_its_pairs():
    ground, upper = park()
    samples = message(ground + "+" + upper, blank_layer="-")
    names = [tile.name for tile in samples.tiles]
    cells = [names.index("g1+crown"), names.index("g2+trunk")]
    samples.grids.add(size=[1, 2], cells=cells, negative=True)
    assert ("g1+crown", "south", "g2+trunk") not in allowed_pairs(learned(samples))


@pytest.mark.parametrize("extension", ["tmx", "png"])
def test_a_new_stack_of_a_tiled_map_is_written_and_drawn(extension, tmp_path):
    ground, upper = park()
    layers = np.where(ground == "g1", 1, 2), np.where(upper == "crown", 4, 0)
    layers[0][8:13, 8:13] = np.random.default_rng(2).integers(1, 3, (5, 5))
    layers[1][4, 9] = 0
    text = tmx(csv_layer(layers[0]) + csv_layer(layers[1], "Trees"), (14, 14))
    model = read("park.tmx", text, {"atlas.png": png(atlas())})
    assert model.names[-1] == "2+4"
    assert model.tiles[-1].image_data.startswith(b"\x89PNG")
    result = qollapse.generate(model, size=(3, 3), pins={(1, 1): "2+4"}, seed=1)
    result.save(tmp_path / f"out.{extension}")
    if extension == "tmx":
        assert "2+4" in read("out.tmx", (tmp_path / "out.tmx").read_bytes()).names
