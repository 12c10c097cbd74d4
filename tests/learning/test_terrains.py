import itertools

import pytest

import qollapse
from qollapse import BadInputError, Model, Terrain, Tile, TileTerrain
from qollapse.learning.sockets import expanded
from tests.support.data import ROOT
from tests.support.sketching import corner_tiles, nine_slices, painted

GRASS = "ggg ggg ggg"
EAST_END, WEST_END = "dd. dd. dd.", ".dd .dd .dd"


def beside(model, direction="east"):
    """The pairs that both tiles' rules allow."""
    model = expanded(model)
    back = model.geometry.directions[model.geometry.opposite(model.geometry.direction(direction))]
    allowed = {
        (rule.tile, side, tile)
        for rule in model.rules
        for each in rule.neighbors
        for side in each.directions
        for tile in each.tiles
    }
    return {(a, b) for a, side, b in allowed if side == direction and (b, back, a) in allowed}


def test_tiles_fit_where_their_corners_agree():
    tiles = corner_tiles("a", "b")
    pairs = list(itertools.product(tiles, repeat=2))
    assert beside(painted(*tiles)) == {(a, b) for a, b in pairs if a[2::8] == b[0::8]}
    assert beside(painted(*tiles), "south") == {(a, b) for a, b in pairs if a[8:] == b[:3]}


def test_one_terrain_shows_itself_no_unset_side():
    pairs = beside(painted(*nine_slices("d"), *nine_slices("e")))
    assert (EAST_END, WEST_END) not in pairs
    assert {(EAST_END, "empty"), (EAST_END, WEST_END.replace("d", "e"))} <= pairs


def test_a_terrain_without_straight_edges_may_abut_itself():
    assert (EAST_END, WEST_END) in beside(painted(*nine_slices("d")[2:]))


def test_an_edge_ends_on_a_terrain_that_has_no_edges():
    pairs = beside(painted(*nine_slices("d"), GRASS))
    assert {(EAST_END, GRASS), (GRASS, WEST_END), (GRASS, "empty")} <= pairs
    assert not {(WEST_END, GRASS), ("... ddd ddd", GRASS)} & pairs


def test_an_edge_does_not_cut_into_a_terrain_that_has_edges():
    assert (EAST_END, GRASS) not in beside(painted(*nine_slices("d"), *nine_slices("g")))


def test_a_ground_has_no_holes():
    names = qollapse.generate(painted(*nine_slices("d"), GRASS), size=(24, 24), seed=1).names
    assert GRASS in names
    assert EAST_END in names
    assert "empty" not in names


def test_a_terrains_name_stands_for_its_tiles_in_controls():
    model = painted(*corner_tiles("a", "b"))
    names = qollapse.generate(model, size=(9, 7), borders="b", seed=1).names
    assert {*names[0], *names[:, -1]} == {"b-b --- b-b"}


def test_a_mirrored_content_has_mirrored_terrains():
    names = qollapse.generate(
        painted(*corner_tiles("a", "b")), size=(8, 5), mirror="x", seed=1
    ).names
    assert len(set(names.flat)) > 4
    for name, image in zip(names.flat, names[:, ::-1].flat, strict=True):
        assert image.split() == [row[::-1] for row in name.split()]


def test_hexagons_share_their_corners():
    codes = ["".join(code) for code in itertools.product("ab", repeat=6)]
    tiles = [Tile(code, terrain=TileTerrain(corners=list(code))) for code in codes]
    model = Model(tiles, lattice="hex", terrains=[Terrain("a"), Terrain("b")])
    pairs = list(itertools.product(codes, repeat=2))
    assert beside(model) == {(a, b) for a, b in pairs if (a[5], a[0]) == (b[3], b[2])}
    assert beside(model, "northeast") == {(a, b) for a, b in pairs if a[4:] == b[2] + b[1]}


@pytest.mark.parametrize(
    ("terrain", "words"),
    [
        (TileTerrain("grsas", ["grass"] * 4), 'tile 1: unknown terrain "grsas". Did you mean'),
        (TileTerrain("grass", ["grass"] * 3), 'tile 1: its terrain needs 4 "sides"'),
        (TileTerrain("grass"), 'tile 1: its terrain needs 4 "sides"'),
    ],
)
def test_a_mistake_in_a_terrain_is_named(terrain, words):
    with pytest.raises(BadInputError, match=words):
        Model([Tile("a", terrain=terrain)], terrains=[Terrain("grass")])


def test_a_stored_terrain_model_keeps_its_rules_and_its_names():
    stored = qollapse.load(ROOT / "tests" / "fixtures" / "v2" / "terrains.json")
    written = painted(*nine_slices("d"), GRASS)
    assert beside(stored) == beside(written) > {(EAST_END, GRASS)}
    assert [terrain.name for terrain in stored.terrains] == ["d", "g"]
    assert stored.tiles_named("g") == (9,)
