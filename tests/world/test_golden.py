"""Saved games hold seeds, so these worlds may never change. A new generator adds a version."""

import hashlib
import itertools

import numpy as np
import pytest

import qollapse
from qollapse import Ban, Border, Model, Neighbors, Rule, Tile, WeightMap
from qollapse.world import box
from tests.support.data import DATA, needs_data
from tests.support.worlds import forget_worlds, is_valid, real_model, steps, stitched, wires

PLANE = {"counts": (2, 2), "size": (24, 20), "first": (-1, -1)}
STRIP = {"counts": (3, 1), "size": (24, 10), "first": (-1, 0)}
SLAB = {"counts": (2, 2, 1), "size": (10, 10, 4), "first": (-1, -1, 0)}


def several_rules():
    rules = [
        Rule("pipe", weight, [Neighbors(along, ["pipe", "joint"]), Neighbors(across, ["air"])])
        for weight, (along, across) in zip(
            (0.7, 2.1), itertools.permutations([["east", "west"], ["north", "south"]]), strict=True
        )
    ]
    return Model([Tile("pipe"), Tile("joint"), Tile("air")], [*rules, Rule("joint"), Rule("air")])


def patterns(size=3):
    rows = ("........", ".###....", ".#o#.##.", ".###.##.", "......o.")
    return qollapse.learn(
        list(map(list, rows)), pattern_size=size, symmetry=8, periodic_sample=True
    )


def bricks():
    rows = ("######", "#..#..", "#..#..", "######", ".#...#")
    return qollapse.learn(list(map(list, rows)), pattern_size=2, periodic_sample=True)


def courses():
    rows = ("########", "#.......", "#.......", "#.......", "########", "....#...", "....#...")
    return qollapse.learn(list(map(list, rows)), pattern_size=2, periodic_sample=True)


CONTROLS = {
    "endless": "x",
    "bans": [Ban(["b"], y=(4, 4))],
    "borders": [Border(["a"], ["north"])],
    "weight_maps": [WeightMap(["c"], [0.3, 1.7], (1, 2))],
}
WORLDS = {
    "checkerboard": (lambda: "checkerboard", PLANE),
    "pipes": (lambda: "pipes", PLANE),
    "hexmap": (lambda: "hexmap", PLANE),
    "platformer": (lambda: "platformer", STRIP),
    "skyline": (lambda: "skyline", SLAB),
    "far": (lambda: wires("square"), PLANE | {"first": (2**62, -(10**6))}),
    "staggered": (lambda: wires("hex"), PLANE | {"layout": "odd-rows"}),
    "isometric": (lambda: wires("square"), PLANE | {"layout": "even-columns"}),
    "slab": (lambda: wires("cube"), SLAB | {"endless": "xy"}),
    "shaft": (lambda: wires("cube"), {"counts": (1, 1, 2), "size": (4, 4, 20), "endless": "z"}),
    "space": (lambda: steps("cube"), {"counts": (1, 1, 1), "size": (12, 12, 12)}),
    "controls": (steps, STRIP | CONTROLS),
    "several rules": (several_rules, PLANE),
    "patterns": (patterns, PLANE),
    "many patterns": (lambda: patterns(4), PLANE),
    "patterns in a strip": (patterns, STRIP | {"endless": "x"}),
    "no even background": (bricks, PLANE),
    "a blank even background": (courses, PLANE),
    "rigid": (lambda: qollapse.learn(np.arange(35).reshape(5, 7), periodic_sample=True), PLANE),
}
REAL_WORLDS = {
    **{
        name: (lambda name=name: real_model(name), PLANE | {"size": (96, 96)})
        for name in ("Summer", "Castle", "Circuit", "Knots", "Rooms", "dungeon")
    },
    "Flowers": (
        lambda: qollapse.load(DATA / "images" / "Flowers.png", symmetry=2, ground=True),
        STRIP | {"size": (24, 20)},
    ),
    "desert": (lambda: qollapse.load(DATA / "tiled" / "desert.tmx"), PLANE),
}
DIGESTS = {
    1: {
        "checkerboard": "ea8ebc2756b309b2",
        "pipes": "bc00a02c405faa7d",
        "hexmap": "24519b4a3359250e",
        "platformer": "818bf9b19ca27230",
        "skyline": "ac81b29de0f603c1",
        "far": "5d4d405268eaf1c0",
        "staggered": "821cff82519ae741",
        "isometric": "1f68a6386cd59b62",
        "slab": "de4cad2d6d3c5f12",
        "shaft": "b6ec9a1e87355a84",
        "space": "4c4454294a285290",
        "controls": "b12f7c925240dfe7",
        "several rules": "d7a7bf8be6ca0dd6",
        "patterns": "e1865cb6fba86059",
        "many patterns": "5363ea90417c3a31",
        "patterns in a strip": "b5f4e613ea2c6700",
        "no even background": "8a90135022338f89",
        "a blank even background": "2b5cb0eebe5eca45",
        "rigid": "88357271291a370c",
        "Summer": "44b4f659db9f8d51",
        "Castle": "3a580510d195bad6",
        "Circuit": "6c0088b8fe420131",
        "Knots": "6e1d26697823c184",
        "Rooms": "381546ff2dc38506",
        "dungeon": "f73b32e08a6a4bf1",
        "Flowers": "86f20f4c689b6ad2",
        "desert": "5d03c3aefba49102",
        "split": "85264504d36c8f92",
    },
}


@pytest.fixture
def new_terrains(monkeypatch):
    forget_worlds(monkeypatch)


def digest(model, cells):
    names = (qollapse.load(model) if isinstance(model, str) else model).names
    return hashlib.sha256("\n".join(names[tile] for tile in cells.flat).encode()).hexdigest()[:16]


@pytest.mark.parametrize(
    "name", [*WORLDS, *(pytest.param(name, marks=needs_data) for name in REAL_WORLDS)]
)
def test_a_world_never_changes(name):
    make, arguments = (WORLDS | REAL_WORLDS)[name]
    model = make()
    cells = stitched(model, seed=2024, world_version=1, **arguments)
    assert digest(model, cells) == DIGESTS[1][name]


@pytest.mark.parametrize("name", ["pipes", "platformer", "skyline", "controls", "patterns"])
def test_with_no_samples_to_follow_version_2_is_version_1(name):
    make, arguments = WORLDS[name]
    cells = stitched(make(), seed=2024, world_version=2, **arguments)
    assert digest(make(), cells) == DIGESTS[1][name]


@pytest.mark.parametrize("name", ["staggered", "several rules", "many patterns"])
def test_the_order_of_propagation_plays_no_part(name, monkeypatch, new_terrains):
    graph_of = box.graph_of
    monkeypatch.setattr(box, "graph_of", lambda count, links: graph_of(count, links[::-1]))
    make, arguments = WORLDS[name]
    cells = stitched(make(), seed=2024, world_version=1, **arguments)
    assert digest(make(), cells) == DIGESTS[1][name]


def test_blocks_that_are_too_hard_are_always_split_alike(monkeypatch, new_terrains):
    monkeypatch.setattr(box, "_EFFORT_PER_NODE", 0)
    cells = stitched(wires("square"), (2, 2), (23, 21), seed=2024, world_version=1)
    assert is_valid(wires("square"), cells)
    assert digest(wires("square"), cells) == DIGESTS[1]["split"]


def test_the_sidecar_lists_the_versions_and_no_version_means_the_newest():
    assert qollapse.describe()["world_versions"] == [1, 2, 3]
    assert next(qollapse.chunks("pipes", [(0, 0)], size=(4, 4))).world_version == 3
