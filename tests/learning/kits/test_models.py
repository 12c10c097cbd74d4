"""Kits made of boxes and prisms. What joins what is judged from how each piece was built."""

import io
import itertools
import math

import numpy as np
import pytest
from google.protobuf.json_format import ParseDict
from PIL import Image

import qollapse
from qollapse.engine.sources import resolve
from qollapse.formats.model_file import from_model_message
from qollapse.model.errors import BadInputError
from qollapse.v1 import generator_pb2 as pb
from qollapse.wire.models import model_message

GRASS, TAR, WATER, STONE = "#55aa44", "#303038", "#2266dd", "#a0a0a0"
SIDES = ("east", "north", "west", "south")
STEPS = ((1, 0), (0, -1), (-1, 0), (0, 1))


def prism(ring, low, high, color):
    """The ring runs anticlockwise."""
    n = len(ring)
    points = [(x, y, z) for z in (low, high) for x, y in ring]
    faces = [t for k in range(1, n - 1) for t in ((0, k + 1, k), (n, n + k, n + k + 1))]
    for a in range(n):
        b = (a + 1) % n
        faces += [(a, b, n + b), (a, n + b, n + a)]
    return np.array(points, float)[np.array(faces)], color


def box(x0, y0, z0, x1, y1, z1, color=STONE):
    return prism([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], z0, z1, color)


def arms(sides, half, low, high, color):
    ends = ((1, half, -half, -half), (half, 1, -half, -half), (half, half, -1, -half))
    ends += ((half, half, -half, -1),)
    return [
        box(x0, y0, low, x1, y1, high, color) for x1, y1, x0, y0 in map(ends.__getitem__, sides)
    ]


def slab(color=GRASS, top=0.2):
    return box(-1, -1, 0, 1, 1, top, color)


WAYS = {"road straight": (0, 2), "road bend": (0, 1), "road fork": (0, 1, 2)}
WALLS = {"wall": (0, 2), "corner": (0, 1), "door": (0, 2)}


def town():
    pieces = {name: [slab(), *arms(sides, 0.4, 0.2, 0.21, TAR)] for name, sides in WAYS.items()}
    tree = [box(0.7, -0.1, 0.2, 0.8, 0, 1), box(0.4, -0.5, 1, 1.25, 0.4, 1.8, GRASS)]
    return pieces | {"lawn": [slab()], "tree": [slab(), *tree], "plaza": [slab(STONE)]}


def crypt():
    pieces = {name: arms(sides, 0.2, 0, 2, STONE) for name, sides in WALLS.items()}
    pieces["door"] = [box(-1, -0.2, 0, -0.4, 0.2, 2), box(0.4, -0.2, 0, 1, 0.2, 2)]
    pieces["door"].append(box(-0.4, -0.2, 1.4, 0.4, 0.2, 2))
    return pieces | {
        "floor": [box(-1, -1, -0.1, 1, 1, 0)],
        "urn": [box(-0.2, -0.2, 0, 0.2, 0.2, 0.5)],
    }


def source(pieces, move=lambda points: points, **settings):
    message = ParseDict({"meshes": settings}, pb.ModelSource())
    for name, parts in pieces.items():
        mesh = message.meshes.meshes.add(name=name)
        for corners, color in parts:
            mesh.surfaces.add(points=move(corners).astype("<f4").tobytes(), color=color)
    return message


def model_of(pieces, *move, **settings):
    return resolve(source(pieces, *move, **settings))


def sockets(model):
    return {p.name: [side.socket + side.hand for side in p.sides] for p in model.kit.pieces}


def noted(model):
    return {note.kind: list(note.tiles) for note in model.notes if note.tiles}


def filled(model, size=(14, 14), seed=1, **more):
    """The parts of each cell, by (x, y)."""
    cells = qollapse.generate(model, size=size, seed=seed, **more).cells
    return {(x, y): model.tiles[cells[y, x]].parts for y, x in np.ndindex(cells.shape)}


def openings(cells, built):
    return {
        at: {(side + part.turns) % 4 for part in parts for side in built.get(part.mesh, ())}
        for at, parts in cells.items()
    }


def loose_ends(open_to):
    return [
        beyond
        for (x, y), sides in open_to.items()
        for side in sides
        if (side + 2) % 4 not in open_to.get(beyond := (x + STEPS[side][0], y + STEPS[side][1]), ())
    ]


def meets(model, first, second):
    firsts, seconds = model.tile_set([first]), model.tile_set([second])
    table = model.rule_table
    return bool(table.allowed[firsts[table.tile]][..., seconds].any())


@pytest.mark.parametrize("scale", [0.01, 1, 150])
@pytest.mark.parametrize("origin", [(0, 0, 0), (1, 1, 0), (-1, 1, -0.2), (7.3, -2, 5)])
def test_the_cell_is_found_at_any_scale_and_origin_despite_an_overhang(scale, origin):
    model = model_of(town(), lambda points: (points + origin) * scale)
    assert model.lattice == "square" and noted(model) == {"overhang": ["tree"]}
    assert model.kit.cell_size[:2] == pytest.approx([2 * scale] * 2)
    assert model.kit.centre[:2] == pytest.approx(np.multiply(origin[:2], scale))
    assert sockets(model) == sockets(model_of(town()))


def test_ways_join_and_take_a_fair_share_of_ground_without_holes():
    cells = filled(model_of(town()), (24, 24))
    open_to = openings(cells, WAYS)
    assert not set(loose_ends(open_to)) & cells.keys()
    assert 0.15 < np.mean([bool(sides) for sides in open_to.values()]) < 0.45
    assert {part.mesh for [part] in cells.values()} == town().keys()


def test_a_wished_share_takes_the_place_of_the_fair_one():
    cells = filled(model_of(town()), (24, 24), shares=[qollapse.Share(["plaza"], 0.6)])
    assert np.mean([part.mesh == "plaza" for [part] in cells.values()]) == pytest.approx(
        0.6, abs=0.1
    )


def test_fair_shares_hold_only_where_a_sketch_leaves_room():
    sketch = qollapse.Sketch(["plaza", "solid"], (2, 1), [0, 1])
    cells = filled(model_of(town()), (28, 20), sketch=sketch)
    assert np.mean([part.mesh == "plaza" for (x, _), [part] in cells.items() if x < 13]) > 0.95
    assert 0.15 < np.mean([part.mesh in WAYS for (x, _), [part] in cells.items() if x > 13]) < 0.45


def test_the_papers_methods_take_a_kit_by_its_weights():
    plain = {"lawn": [slab()], "plaza": [slab(STONE)]}
    assert qollapse.generate(model_of(plain), size=(3, 3), method="cwfc", seed=1).valid


@pytest.mark.parametrize("crowded", [False, True])
def test_ways_keep_apart_unless_they_may_crowd(crowded):
    open_to = openings(filled(model_of(town(), crowded=crowded), (24, 24)), WAYS)
    alongside = [
        (x, y)
        for (x, y), sides in open_to.items()
        if sides and 0 not in sides and open_to.get((x + 1, y))
    ]
    assert bool(alongside) == crowded


def test_closing_borders_cut_no_way_off():
    model = model_of(town())
    open_to = openings(filled(model, borders=model.kit.closing), WAYS)
    assert any(open_to.values()) and not loose_ends(open_to)


def test_colour_parts_ways_that_have_one_profile():
    model = model_of(town() | {"canal": [slab(), *arms((0, 2), 0.4, 0.2, 0.21, WATER)]})
    assert sockets(model)["canal"] == ["canal", "lawn", "canal", "lawn"]
    assert sockets(model)["road straight"] == ["road", "lawn", "road", "lawn"]


def test_a_way_that_is_only_painted_on_a_texture_is_found():
    picture = np.tile(np.uint8([80, 170, 70]), (16, 16, 1))
    picture[5:11] = 40
    Image.fromarray(picture).save(buffer := io.BytesIO(), "PNG")
    message = source({"lawn": [slab()], "path": [(slab()[0], "")]})
    message.meshes.textures.append(buffer.getvalue())
    surface = message.meshes.meshes[1].surfaces[0]
    surface.texture, surface.uvs = 0, (slab()[0][..., :2] / 2 + 0.5).astype("<f4").tobytes()
    assert sockets(resolve(message))["path"] == ["path", "lawn", "path", "lawn"]


def test_plain_grounds_meet_unless_a_piece_leads_from_one_to_the_other():
    lake = {"lawn": [slab()], "lake": [slab(WATER)]}
    assert meets(model_of(lake), "lawn", "lake")
    shore = [box(-1, -1, 0, 0, 1, 0.2, GRASS), box(0, -1, 0, 1, 1, 0.2, WATER)]
    model = model_of(lake | {"shore": shore})
    assert not meets(model, "lawn", "lake") and meets(model, "shore", "lake")
    assert sorted(sockets(model)["shore"]) == ["lake", "lawn", "shore<", "shore>"]


def test_lamps_undersides_and_slightly_other_widths_change_no_socket():
    road = town()["road straight"]
    varied = {
        "lamp": [*road, box(-0.1, 0.85, 0.2, 0.1, 1, 1.5)],
        "deep": [*road, box(-1, -0.5, -0.6, 1, 0.2, 0)],
        "wide": [slab(), *arms((0, 2), 0.43, 0.2, 0.22, TAR)],
    }
    found = sockets(model_of(town() | varied))
    assert all(found[name] == found["road straight"] for name in varied)


@pytest.mark.parametrize("corner", [0, 30])
def test_hexagons_are_found_either_way_up_and_turn_by_sixths(corner):
    angles = np.radians(np.arange(6) * 60 + corner)
    ring = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    a, b = ring[0] * 0.7 + ring[1] * 0.3, ring[0] * 0.3 + ring[1] * 0.7
    lawn = prism(ring, -1, 0, GRASS)
    model = model_of({"lawn": [lawn], "road": [lawn, prism([a, b, -a, -b], 0, 0.01, TAR)]})
    assert (model.lattice, model.kit.angle) == ("hex", corner - 30)
    assert model.kit.cell_size[0] == pytest.approx(math.sqrt(3), abs=1e-3)
    assert len(model.tiles) == 12 and sockets(model)["road"] == ["lawn", "road", "lawn"] * 2


def test_an_editor_with_y_up_and_clockwise_faces_gets_the_same_in_its_own_axes():
    def turned(corners):
        return corners[:, ::-1][..., [0, 2, 1]] * (1, 1, -1)

    model = model_of(town(), turned, up="y", clockwise=True)
    assert sockets(model) == sockets(model_of(town()))
    assert model.kit.cell_size == pytest.approx([2, 1.8, 2])
    assert model.kit.pieces[0].sides[1].position == pytest.approx([0, 0.2, -1])


def test_floors_of_any_size_and_origin_cover_each_cell_once():
    floors = {
        "floor": [box(-1, -1, -0.1, 1, 1, 0)],
        "hall": [box(-2, -2, -0.1, 2, 2, 0)],
        "slab": [box(-0.5, -0.5, -0.1, 0.5, 0.5, 0)],
        "astray": [box(10, 4, -0.1, 12, 6, 0)],
    }
    model = model_of(crypt() | floors | {"sky": [box(-99, -99, 5, 99, 99, 6)]})
    assert noted(model) == {
        "several-cells": ["hall"],
        "half-cell": ["slab"],
        "off-centre": ["astray"],
        "too-large": ["sky"],
    }
    cells, cover = filled(model), np.zeros((28, 28), int)
    for (x, y), parts in cells.items():
        for part in (each for each in parts if each.mesh in floors):
            corners = floors[part.mesh][0][0][..., :2] @ (1, 1j) * 1j**part.turns
            corners += complex(*part.offset[:2]) + complex(2 * x + 1, 27 - 2 * y)
            (x0, x1), (y0, y1) = (
                (round(c.min()), round(c.max())) for c in (corners.real, corners.imag)
            )
            assert min(x0, y0) >= 0 and max(x1, y1) <= 28
            cover[x0:x1, y0:y1] += 1
    assert (cover == 1).all() and not set(loose_ends(openings(cells, WALLS))) & cells.keys()
    assert {part.mesh for parts in cells.values() for part in parts} == {*WALLS, *floors}


def test_walls_set_the_cell_among_many_small_floors():
    small = {f"flag {n}": [box(-0.5, -0.5, -0.1, 0.5, 0.5, n / 500)] for n in range(3)}
    assert model_of(crypt() | small).kit.cell_size[0] == 2


def test_a_cube_of_a_house_leaves_a_town_flat_and_a_loose_tree_stands_on_its_lawn():
    oak = [box(0.3, -0.1, 0, 0.5, 0.1, 1), box(-0.2, -0.6, 1, 1.1, 0.4, 1.8, GRASS)]
    model = model_of(town() | {"house": [box(-1, -1, 0, 1, 1, 2)], "oak": oak})
    assert model.lattice == "square" and sockets(model)["oak"] == ["empty"] * 4
    ground, tree = model.tiles[model.tiles_named("oak")[0]].parts
    assert ground.mesh == "lawn" and tree.offset[2] - ground.offset[2] == pytest.approx(0.2)


def test_walls_that_are_modelled_on_the_cells_edge_stand_on_floors_and_join():
    north, east = box(-1, 0.8, 0, 1, 1, 2), box(0.8, -1, 0, 1, 0.8, 2)
    model = model_of({"floor": crypt()["floor"], "wall": [north], "corner": [north, east]})
    assert [each.rstrip("<>") for each in sockets(model)["wall"]][1::2] == ["empty"] * 2
    assert meets(model, "wall", "corner")
    assert {tuple(p.mesh for p in parts) for parts in filled(model).values()} == {
        ("floor",),
        ("floor", "wall"),
        ("floor", "corner"),
    }


def test_a_grid_of_one_mesh_to_a_cell_gets_no_stacks():
    assert {len(tile.parts) for tile in model_of(crypt(), onePerCell=True).tiles} == {1}


def test_blocks_stack_whatever_faces_lie_inside_them():
    halves = [box(-1, -1, 0, 0, 1, 2), box(0, -1, 0, 1, 1, 2)]
    model = model_of({"whole": [box(-1, -1, 0, 1, 1, 2)], "halves": halves})
    assert model.lattice == "cube" and sockets(model)["halves"] == sockets(model)["whole"]
    assert model_of({"halves": halves}).lattice == "cube"


def test_pipes_that_mostly_lie_level_still_have_a_cube_around_their_origin():
    pipes = {name: arms(sides, 0.2, -0.2, 0.2, STONE) for name, sides in WAYS.items()}
    riser = [*arms((0,), 0.2, -0.2, 0.2, STONE), box(-0.2, -0.2, -1, 0.2, 0.2, 1)]
    model = model_of(pipes | {"riser": riser})
    assert (model.lattice, *model.kit.cell_size, *model.kit.centre) == ("cube", 2, 2, 2, 0, 0, 0)


def test_sockets_can_be_split_joined_and_forbidden():
    def edited(*edits):
        sides = [[{"mesh": mesh, "direction": "east"} for mesh in each[1:]] for each in edits]
        listed = [
            {"action": edit[0], "first": own[0], "second": own[-1]}
            for edit, own in zip(edits, sides, strict=True)
        ]
        return model_of(town(), edits=listed)

    split = sockets(edited(("split", "road bend")))
    assert split["road bend"][0] != split["road bend"][1] == split["road fork"][0]
    assert len(set(sockets(edited(("join", "lawn", "road fork")))["road straight"])) == 1
    forbidden = edited(("forbid", "lawn", "plaza"))
    east = forbidden.rule_table.allowed[forbidden.names.index("lawn (0°)"), 0]
    assert [east[forbidden.names.index(f"plaza ({a}°)")] for a in (0, 180)] == [True, False]
    assert noted(edited(("split", "gone")))["stale-edit"] == ["gone"]


def room(floors, walls):
    placed = [("floor", x, y, 0) for x, y in floors] + walls
    return [{"mesh": mesh, "position": [x, y, 0], "angle": angle} for mesh, x, y, angle in placed]


RING = [("corner", -2, -2, 0), ("corner", 2, -2, 90), ("corner", 2, 2, 180), ("corner", -2, 2, 270)]
RING += [("door", 0, -2, 0), ("wall", 0, 2, 0), ("wall", 2, 0, 90), ("wall", -2, 0, 90)]
EDGES = [("wall", s, t, 0) for s, t in ((1, 2), (-1, 2), (1, -2))] + [("door", -1, -2, 0)]
EDGES += [("wall", t, s, 90) for s in (-1, 1) for t in (-2, 2)]
QUARTERS = list(itertools.product((-1, 1), repeat=2))
ROOMS = {
    "through cells": room(itertools.product((-2, 0, 2), repeat=2), RING),
    "on corners": room(QUARTERS, [*RING, ("urn", 0.6, 0.4, 0)]),
    "on edges": room(QUARTERS, EDGES),
}


@pytest.mark.parametrize("example", ROOMS)
def test_one_room_teaches_closed_rooms_of_many_sizes_with_floors_and_doors(example):
    from scipy import ndimage

    pieces, plan = crypt(), {name: np.zeros((420, 420), bool) for name in crypt()}
    for (x, y), parts in filled(model_of(pieces, example=ROOMS[example]), (20, 20)).items():
        for part in parts:
            for corners, _ in pieces[part.mesh]:
                flat = corners[..., :2] @ (1, 1j) * 1j**part.turns + complex(*part.offset[:2])
                flat = np.round((flat + complex(2 * x + 2, 40 - 2 * y)) * 10)
                plan[part.mesh][
                    *(slice(int(c.min()), int(c.max())) for c in (flat.real, flat.imag))
                ] = 1
    areas, count = ndimage.label(~(plan["wall"] | plan["corner"] | plan["door"]))
    rooms = [areas == number for number in range(2, count + 1)]
    assert len(rooms) > 3 and len({each.sum() for each in rooms}) > 1
    for inside in rooms:
        assert (
            plan["floor"][inside].all() and (ndimage.binary_dilation(inside) & plan["door"]).any()
        )
    assert not (plan["floor"] & ~ndimage.binary_dilation(areas != 1, np.ones((3, 3)), 9)).any()
    assert plan["urn"].any() == (example == "on corners")


def test_a_model_of_meshes_survives_being_saved():
    model = model_of(crypt(), example=ROOMS["on corners"])
    assert model_message(from_model_message(model_message(model))) == model_message(model)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda kit: kit.ClearField("meshes"), "has no meshes"),
        (lambda kit: setattr(kit.meshes[1], "name", "wall"), "a name of its own"),
        (lambda kit: setattr(kit.meshes[0].surfaces[0], "points", b"12345"), '"wall": the points'),
        (lambda kit: setattr(kit.meshes[0].surfaces[0], "points", b"\xff" * 36), "not finite"),
        (lambda kit: setattr(kit.meshes[0].surfaces[0], "triangles", b"\7" * 12), "not among"),
        (lambda kit: setattr(kit.meshes[0].surfaces[0], "texture", 3), "texture 3"),
        (lambda kit: kit.textures.append(b"nothing"), "texture 0"),
        (lambda kit: kit.cell_size.extend([2, 3, 2]), "a turned mesh would not fit"),
        (lambda kit: kit.cell_size.extend([1e-3] * 3), "far too large"),
        (lambda kit: kit.edits.add(action="melt"), "socket edit 1"),
        (lambda kit: kit.example.add(mesh="wall", position=[0, 0, 0], angle=40), "turned by 40°"),
    ],
)
def test_bad_meshes_are_refused_in_words(spoil, words):
    message = source(crypt())
    spoil(message.meshes)
    with pytest.raises(BadInputError, match=words):
        resolve(message)
