"""Sketches for models without a sample, judged from the files and the rules as they are written."""

import itertools
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse import Controls, Edge, Graph, Region
from qollapse.model.paints import paints_of
from tests.support.data import DATA, needs_data
from tests.support.oracle import Oracle
from tests.support.sketching import blobs, corner_tiles, far_from_edges, nine_slices, painted


def is_valid(model, result):
    names = result.names.reshape(-1, *result.names.shape[-2:])
    content = {at[::-1]: str(name) for at, name in np.ndenumerate(names)}
    return Oracle(model, Region(result.names.shape[::-1]), Controls()).is_valid(content)


def notes_of(result, kind):
    return [note for note in result.notes if note.kind == kind]


def wang_ids(path, names):
    """[y, x, place]: the terrain at each of a tile's eight places, clockwise from the top."""
    wang_set = ElementTree.parse(path).find("wangsets/wangset")
    colors = ["", *(color.get("name") for color in wang_set.iter("wangcolor"))]
    ids = {
        str(int(tile.get("tileid")) + 1): [colors[int(n)] for n in tile.get("wangid").split(",")]
        for tile in wang_set.iter("wangtile")
    }
    return np.array([[ids[name] for name in row] for row in names])


@needs_data
@pytest.mark.parametrize(
    ("file", "terrains"),
    [("desert", ["Desert", "Brick", "Dirt", "Cobblestone"]), ("wangblob", ["Blue", "Yellow"])],
)
def test_a_tile_set_follows_its_terrains_and_every_side_matches(file, terrains):
    path, sketch = DATA / "tiled" / f"{file}.tsx", blobs(terrains)
    ids = wang_ids(path, qollapse.generate(path, sketch=sketch, seed=1).names)
    assert (ids[:, :-1][..., [1, 2, 3]] == ids[:, 1:][..., [7, 6, 5]]).all()
    assert (ids[:-1][..., [3, 4, 5]] == ids[1:][..., [1, 0, 7]]).all()
    assert (ids[..., 1::2] == sketch[..., None]).all(axis=2)[far_from_edges(sketch)].all()
    assert (ids == sketch[..., None]).any(axis=2).mean() > 0.99


def test_the_coast_follows_a_coarse_sketch_of_sockets():
    model, coarse = qollapse.load("coast"), blobs(["land", "sea"], 12, 10)
    result = qollapse.generate(model, sketch=coarse, size=(48, 40), seed=1)
    sketch = coarse.repeat(4, axis=0).repeat(4, axis=1)
    sockets = {tile.name: set(tile.sockets.values()) for tile in model.tiles}
    far = far_from_edges(sketch)
    assert all(sockets[a] == {b} for a, b in zip(result.names[far], sketch[far], strict=True))
    assert {"sea", "waves", "grass"} <= set(result.names[far])
    assert is_valid(model, result)


def test_a_line_of_a_socket_becomes_a_river_with_bends_and_a_bridge():
    sketch = np.full((12, 12), "land", object)
    sketch[3, :7] = sketch[3:, 6] = "river"
    sketch[8] = "road"
    names = qollapse.generate("coast", sketch=sketch, seed=1).names
    families = np.char.rstrip(names.astype(str), " 0123")
    assert (families[3, 6], families[8, 6]) == ("river bend", "bridge")
    assert {*families[3, :6], *families[4:8, 6], *families[9:, 6]} == {"river"}
    assert set(families[sketch == "land"]) <= {"grass", "woods"}


def test_a_block_out_becomes_buildings():
    model, sketch = qollapse.load("city"), np.full((12, 28, 28), "empty", object)
    sketch[0] = "solid"
    lots = [(3, 3, 6, 7, 10), (15, 4, 7, 5, 5), (4, 18, 8, 8, 4), (19, 19, 6, 6, 9)]
    for x, y, width, depth, height in lots:
        sketch[:height, y : y + depth, x : x + width] = "solid"
    result = qollapse.generate(model, sketch=sketch, seed=1)
    solid = ~np.char.startswith(result.names.astype(str), "air")
    assert (solid == (sketch == "solid"))[far_from_edges(sketch)].mean() >= 0.97
    for x, y, width, depth, height in lots:
        assert solid[1:height, y : y + depth, x : x + width].mean() > 0.5
    assert is_valid(model, result)


def test_a_skyline_is_its_block_out_without_the_overhang():
    sketch = np.full((6, 3, 4), "empty", object)
    sketch[:4, 0, :2] = sketch[:2, 2, 3] = "solid"
    expected = np.where(sketch == "solid", "solid", "air")
    sketch[4, 1, 1] = "solid"
    assert (qollapse.generate("skyline", sketch=sketch, seed=1).names == expected).all()


def test_on_hexagons_the_tiles_between_two_names_appear_and_are_named():
    result = qollapse.generate("hexmap", sketch=[["water", "rock"]], radius=8, seed=1)
    y, x = np.indices(result.cells.shape)
    across, inside = x + y / 2 - 12, result.cells >= 0
    assert set(result.names[inside & (across < -2)]) == {"water"}
    assert set(result.names[inside & (across > 2)]) == {"rock"}
    (note,) = notes_of(result, "transition")
    assert list(note.tiles) == ["water", "rock", "sand", "grass"]


def test_the_terrain_between_two_others_appears_in_one_line():
    model = painted(*corner_tiles("a", "b"), *corner_tiles("b", "c"))
    result = qollapse.generate(model, sketch=[["a", "c"]], size=(8, 5), seed=1)
    assert {"".join(name[0] for name in row) for row in result.names} == {"aaaabccc"}
    assert [list(note.tiles) for note in notes_of(result, "transition")] == [["a", "c", "b"]]


def test_terrains_that_nothing_joins_make_no_request_impossible():
    model = painted(*corner_tiles("a", "b"), *corner_tiles("c", "d"))
    result = qollapse.generate(model, sketch=[["a", "a", "a", "c"]], size=(12, 4), seed=1)
    assert set(result.names.flat) == {"a-a --- a-a"}
    assert [list(note.tiles) for note in notes_of(result, "transition")] == [["a", "c"]]
    assert notes_of(result, "sketch")[0].details["followed"] == "0.75"


def test_a_shape_that_the_set_lacks_becomes_the_nearest_one():
    sketch = np.full((9, 9), "empty", object)
    sketch[2:7, 2:7] = "d"
    square = sketch == "d"
    sketch[2, 2] = "empty"
    result = qollapse.generate(painted(*nine_slices("d")), sketch=sketch, seed=1)
    assert ((result.names != "empty") == square).all()
    assert [tuple(note.at) for note in notes_of(result, "shape")] == [(3, 3)]


@pytest.mark.parametrize(("line", "ground"), ["ab", "ba"])
def test_a_line_of_either_terrain_shows_in_a_corner_set(line, ground):
    model = painted(*corner_tiles("a", "b"), *corner_tiles("b", "c"))
    sketch = np.full((7, 7), ground)
    sketch[3] = line
    names = qollapse.generate(model, sketch=sketch, seed=1).names
    assert [name.count(line) for name in names[:, 3]] == [0, 0, 2, 4, 2, 0, 0]


def test_a_road_of_an_edge_set_is_as_it_was_drawn():
    tiles = [f"-{n}- {w}-{e} -{s}-" for n, w, e, s in itertools.product("rg", repeat=4)]
    sketch = np.full((5, 5), "g")
    sketch[2, :3] = sketch[:2, 2] = "r"
    names = qollapse.generate(painted(*tiles), sketch=sketch, seed=1).names
    assert names[2, :3].tolist() == ["-g- r-r -g-", "-g- r-r -g-", "-r- r-g -g-"]
    assert not any("r" in name for name in names[sketch == "g"])


def test_blanks_are_free_and_a_pin_wins_over_the_sketch():
    results = [
        qollapse.generate(
            "coast", sketch=[["sea", None]], size=(24, 12), pins={(3, 3): "grass"}, seed=seed
        ).names
        for seed in (1, 2)
    ]
    for names in results:
        assert names[3, 3] == "grass"
        assert set(names[6:, :11].flat) <= {"sea", "waves"}
    assert (results[0][:, 14:] != results[1][:, 14:]).mean() > 0.3


def test_a_sketch_gives_way_to_a_constraint():
    sketch = blobs(["land", "sea"], 24, 20)
    result = qollapse.generate("coast", sketch=sketch, limits={"house": (3, 3)}, seed=1)
    assert sum(name.startswith("house") for name in result.names.flat) == 3
    assert float(notes_of(result, "sketch")[0].details["followed"]) > 0.9


def test_a_graph_follows_a_name_for_each_cell():
    edges = [Edge(0, "east", 1), Edge(1, "west", 0), Edge(1, "east", 2), Edge(2, "west", 1)]
    names = qollapse.generate(
        "coast", graph=Graph(3, edges), sketch=["sea", "", "grass"], seed=1
    ).names
    assert names[2] == "grass"
    assert (
        "sea" in any_model("coast").tiles[any_model("coast").names.index(names[0])].sockets.values()
    )


@cache
def any_model(name):
    learned = [list("aabb"), list("abbc"), list("bbcc")]
    made = {
        "corners": lambda: painted(*corner_tiles("a", "b"), *corner_tiles("b", ".")[:-1]),
        "centres": lambda: painted(*nine_slices("d"), *nine_slices("e")[3:], "ggg ggg ggg"),
        "patterns": lambda: qollapse.learn(learned, pattern_size=2, symmetry=8),
    }
    return made[name]() if name in made else qollapse.load(name)


@pytest.mark.parametrize(
    "name", ["coast", "rivers", "pipes", "skyline", "corners", "centres", "patterns"]
)
@settings(max_examples=15, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32 - 1))
def test_no_sketch_makes_a_request_fail(name, seed):
    model, random = any_model(name), np.random.default_rng(seed)
    flat = model.lattice != "cube"
    names = random.choice([*paints_of(model), ""], 4)
    sketch = random.choice(names, random.integers(1, 12, 2 if flat else random.integers(2, 4)))
    size = (2 * random.integers(2, 5, 2 if flat else 3)).tolist()
    shapes = [{}, {"periodic": True}, {"mask": random.random(size[::-1]) < 0.8}]
    shapes += [{"layout": "odd-rows"}] * (flat and name != "patterns")
    shape = shapes[random.integers(len(shapes))]
    result = qollapse.generate(model, sketch=sketch, size=size, seed=seed, **shape)
    assert result.valid
    assert all(0 <= float(note.details["followed"]) <= 1 for note in notes_of(result, "sketch"))
