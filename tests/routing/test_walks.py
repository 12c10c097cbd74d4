import numpy as np
import pytest

import qollapse
from qollapse import Connected, ImpossibleError, Model, Rule, Tile
from qollapse.model.problem import Problem
from qollapse.model.verify import violations
from tests.support import ways
from tests.support.data import DATA, needs_data
from tests.support.likeness import distance

OFFSETS = {"east": (1, 0, 0), "west": (-1, 0, 0), "north": (0, -1, 0), "south": (0, 1, 0)}
OFFSETS |= {"up": (0, 0, 1), "down": (0, 0, -1)}
CAVE = Model([Tile("rock"), Tile("floor")], [Rule("rock", 4), Rule("floor")])
TOWER = Model(
    [
        Tile("void", sockets={}, weight=30),
        Tile("hall", sockets={"east": "way", "west": "way"}, rotate=True),
        Tile("bend", sockets={"east": "way", "north": "way"}, rotate=True),
        Tile("foot", sockets={"west": "way", "up": "stairs@0"}, rotate=True),
        Tile("head", sockets={"east": "way", "down": "stairs@0"}, rotate=True),
    ],
    lattice="cube",
)


@pytest.fixture(scope="module")
def river():
    return qollapse.load(DATA / "cases" / "river.json")


def across_sockets(result):
    """The cells that have a socket, as (x, y, z), and the moves among them."""
    image = result.cells.reshape(-1, *result.cells.shape[-2:])
    sides = {
        (x, y, z): {OFFSETS[side] for side, socket in sockets.items() if socket}
        for (z, y, x), tile in np.ndenumerate(image)
        if any((sockets := result.model.tiles[tile].sockets).values())
    }

    def moves(at):
        for step in sides.get(at, ()):
            other = tuple(c + s for c, s in zip(at, step, strict=True))
            if tuple(-s for s in step) in sides.get(other, ()):
                yield other

    return set(sides), moves


@pytest.mark.parametrize(
    ("size", "ends"), [((100, 100), (0, 50, 99, 50)), ((30, 22), (1, 1, 28, 20))]
)
@needs_data
def test_a_river_between_far_ends_winds(river, size, ends):
    asked = {"pins": {ends[:2]: "end", ends[2:]: "end"}, "limits": {"end": 2}}
    for seed in range(3):
        result = qollapse.generate(
            river, size=size, seed=seed, connected=[Connected(sockets=["w"])], **asked
        )
        cells, moves = across_sockets(result)
        assert ways.spread((*ends[:2], 0), moves) == cells
        assert np.char.startswith(result.names, "bend").sum() > 0.3 * len(cells)
        assert (result.names[1:-1, 1:-1] != "grass").sum() > 0.8 * len(cells)


@needs_data
def test_a_river_passes_its_stops_under_a_limit_on_its_ends(river):
    stops = [(2, 2), (30, 35), (57, 4)]
    pins = {stops[0]: "end", stops[-1]: "end"}
    result = qollapse.generate(
        river, size=(60, 40), seed=1, route=stops, walk_sockets="w", pins=pins, limits={"end": 2}
    )
    assert ways.reaches([(*stop, 0) for stop in stops], across_sockets(result)[1])


def test_a_walk_climbs_stairs():
    stops = [(0, 0, 0), (11, 11, 3)]
    for seed in range(3):
        result = qollapse.generate(
            TOWER, size=(12, 12, 4), seed=seed, route=stops, walk_sockets=["way", "stairs"]
        )
        assert ways.reaches(stops, across_sockets(result)[1])


@needs_data
def test_rooms_are_joined_and_stay_rooms():
    model = qollapse.load(DATA / "cases" / "rooms.csv")
    drawn = np.loadtxt(DATA / "cases" / "rooms.csv", str, delimiter=",", comments=None)
    floor = "."
    stops = [(3, 3), (44, 44), (44, 3)]
    plain = qollapse.generate(model, size=(48, 48), seed=2)
    result = qollapse.generate(model, size=(48, 48), seed=2, route=stops, walk=floor)
    assert ways.reaches(stops, ways.steps_on(result.names == floor)[1])
    assert distance(result.names, drawn, 3) < distance(plain.names, drawn, 3) + 0.1


@pytest.mark.parametrize(
    "more",
    [
        {"mirror": "x"},
        {"periodic": True},
        {"connected": "floor"},
        {"max_runs": {"floor": 4}},
        {"limits": {"floor": (0, 70)}},
        {"shares": {"floor": 0.3}},
        {"sketch": [["rock", ""], ["", "floor"]]},
        {"mask": np.hypot(*np.indices((16, 20)) - 8) > 3},
        {"method": "guided"},
    ],
    ids=lambda more: next(iter(more)),
)
def test_a_walk_goes_with_other_controls(more):
    stops = [(1, 1), (17, 14)]
    result = qollapse.generate(CAVE, size=(20, 16), seed=3, route=stops, walk="floor", **more)
    assert result.valid
    assert (result.route[0], result.route[-1]) == (21, 297)
    assert (result.names.flat[list(result.route)] == "floor").all()
    assert "periodic" in more or ways.reaches(stops, ways.steps_on(result.names == "floor")[1])


@needs_data
def test_a_walk_through_patterns_and_hexagons_is_valid():
    rooms = qollapse.load(DATA / "images" / "Rooms.png")
    for model, tiles in ((rooms, "#ffffff"), (qollapse.load("hexmap"), "grass")):
        result = qollapse.generate(
            model, size=(32, 32), seed=1, route=[(3, 3), (28, 28)], walk=tiles
        )
        assert (result.names.flat[list(result.route)] == tiles).all()
        assert len(result.route) > 50


def test_a_walk_may_set_out_from_any_tile():
    result = qollapse.generate(
        CAVE, size=(9, 1), pins={(0, 0): "rock"}, route=[(0, 0), (8, 0)], walk="floor"
    )
    assert result.names[0].tolist() == ["rock"] + 8 * ["floor"]


def test_existing_tiles_in_the_way_are_named():
    drawn = np.full((5, 9), "", object)
    drawn[:, 4] = "rock"
    with pytest.raises(ImpossibleError, match=r'than \(3, 2\).*existing "rock" at \(4, 2\)'):
        qollapse.generate(CAVE, existing=drawn, route=[(0, 2), (8, 2)], walk="floor")


@pytest.mark.parametrize(("turns", "least"), [(1, 12), (4, 36)])
@needs_data
def test_a_race_track_is_one_circuit_with_one_gate(turns, least):
    model = ways.racing_model(turns)
    track, gates = (
        ways.tiles_like(model, *k) for k in (("corner", "straight", "finish"), ["finish"])
    )
    for seed in range(2):
        result = qollapse.generate(
            model, size=(24, 14), seed=seed, loop=True, walk=track, limits={gates: 1}
        )
        cells, moves = ways.steps_on(np.isin(result.names, track))
        assert ways.is_one_ring(cells, moves)
        assert np.isin(result.names, gates).sum() == 1
        assert len(result.route) == len(cells) + 1 > least
        assert ("small-loop" in [note.kind for note in result.notes]) == (turns == 1)


@pytest.mark.parametrize("size", [(2, 2), (5, 4), (40, 30)])
@needs_data
def test_a_loop_across_sockets_passes_its_stops(river, size):
    stops = [(0, 0), (size[0] - 1, size[1] // 2)]
    result = qollapse.generate(river, size=size, seed=0, loop=True, walk_sockets="w", route=stops)
    cells, moves = across_sockets(result)
    assert ways.is_one_ring(cells, moves)
    assert cells >= {(*stop, 0) for stop in stops}


@pytest.mark.parametrize(
    ("rows", "valid"),
    [
        (["###.", "#.#.", "###."], True),
        (["####", "#.#.", "###."], False),
        (["##.##", "##.##"], False),
        (["...", "..."], False),
    ],
)
def test_the_verifier_wants_one_ring_with_no_branch(rows, valid):
    cells = np.array([[c == "#" for c in row] for row in rows], np.int32)
    controls = qollapse.Controls(routes=[qollapse.Route(walk=["floor"], loop=True)])
    problem = Problem(CAVE, qollapse.Region(cells.shape[::-1]), controls)
    assert (len(violations(problem, cells.ravel())) == 0) == valid


def test_a_border_leaves_out_an_axis_that_is_one_cell_thick():
    cube = Model(CAVE.tiles, [Rule("rock", 1e-9), Rule("floor")], lattice="cube")
    names = qollapse.generate(cube, size=(5, 4, 1), borders="rock", seed=0).names[0]
    assert (names == "floor").sum() == (names[1:-1, 1:-1] == "floor").sum() == 6
