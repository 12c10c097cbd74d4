"""Real kits with no settings. Seams are judged by rays at the finished scene."""

import math

import numpy as np

from tests.blender.inside import Vector, addon, bpy, in_blender, make
from tests.blender.kits import collection
from tests.blender.shipped import imported, palace, palace_agreement


def top_at(piece, point):
    back = piece.matrix_world.inverted()
    hit, place, _, _ = piece.ray_cast(back @ Vector(point), (0, 0, -1))
    assert hit
    return (piece.matrix_world @ place).z


def seams(pieces, width, ceiling):
    """For each two neighbours, their ground's heights on either side of their seam's middle."""
    bpy.context.view_layer.update()
    places = np.array([piece.matrix_world.translation for piece in pieces])
    apart = np.linalg.norm(places[:, None] - places, axis=2) + np.eye(len(places)) * 1e6
    assert np.allclose(apart.min(axis=1), width, atol=1e-3)
    for a, b in np.argwhere(np.triu(apart < 1.01 * width)):
        across = np.cross(places[b] - places[a], (0, 0, 0.13)) + np.array((0, 0, ceiling))
        yield [
            top_at(pieces[own], 0.53 * places[own] + 0.47 * places[other] + across)
            for own, other in ((a, b), (b, a))
        ]


def share(pieces, word):
    return np.mean([word in piece.name for piece in pieces])


def generated(data, name):
    imported(data, name)
    pieces = make("modules", collection=name, size=(12, 12, 4), seed=3).children
    assert len(pieces) == 144
    return pieces


@in_blender
def test_the_citys_roads_join_and_take_a_fair_share(data):
    pieces = generated(data, "city")
    tarmac = np.array(list(seams(pieces, 1, 0.08))) < 0.02
    assert (tarmac[:, 0] == tarmac[:, 1]).all() and tarmac.any()
    assert 0.1 < share(pieces, "road") < 0.5 and share(pieces, "grass") > 0.05


@in_blender
def test_the_racing_track_joins_and_can_be_closed(data):
    def ends(pieces):
        """A straight runs along its own Y, and the corner from its -X to its -Y."""
        bpy.context.view_layer.update()
        points = [
            piece.matrix_basis @ Vector(end)
            for piece in pieces
            if "track" in piece.name
            for end in ((-5, 0, 0) if "corner" in piece.name else (0, 5, 0), (0, -5, 0))
        ]
        places, counts = np.unique(np.round(points)[:, :2] + 0, axis=0, return_counts=True)
        return places[counts == 1]

    pieces = generated(data, "racing")
    assert 0.1 < share(pieces, "track") < 0.5 and (ends(pieces) % 120 == 0).any(axis=1).all()
    closed = make("modules", collection="racing", closed=True, seed=1).children
    assert share(closed, "track") > 0.1 and not len(ends(closed))


@in_blender
def test_hexagons_join_their_rivers_roads_and_coasts(data):
    pieces = generated(data, "hex")
    heights = np.array(list(seams(pieces, 2, 1)))
    assert len(heights) == 385 and np.abs(heights[:, 0] - heights[:, 1]).max() < 0.09
    assert 0.1 < share(pieces, "road") < 0.5
    for seed in (4, 5):
        pieces += make("modules", collection="hex", size=(12, 12, 4), seed=seed).children
    assert min(share(pieces, "river"), share(pieces, "coast")) > 0.05


@in_blender
def test_a_dozen_dungeon_pieces_give_closed_rooms_with_doors(data):
    kit, example = imported(data, "dungeon"), collection("room")
    placed = [("floor_tile_large", x, y, 0) for x in (-2, 2) for y in (-2, 2)]
    for turns, (x, y) in enumerate(((4, 4), (-4, 4), (-4, -4), (4, -4))):
        placed.append(("wall_corner", x, y, turns))
        placed.append(("wall" if turns else "wall_doorway", (x - y) / 2, (x + y) / 2, turns))
    for name, x, y, turns in placed:
        example.objects.link(copy := kit.objects[name].copy())
        copy.location, copy.rotation_mode = (x - 50, y, 0), "XYZ"
        copy.rotation_euler.z = turns * math.pi / 2
    arguments = {"rules": "EXAMPLE", "example": "room", "size": (12, 12, 4), "seed": 1}
    result = make("modules", collection="dungeon", **arguments)
    assert_closed_rooms(result.children)
    for obj in result.children_recursive:
        obj.select_set(obj.parent == result and obj.location.x < 24)
    make("reroll", selected=True, seed=2)
    assert_closed_rooms(result.children)


def assert_closed_rooms(pieces):
    """Walls stand all round the floors, and doors lead from every floor to every other."""
    floors = {tuple(np.round(p.location.xy)) for p in pieces if "floor" in p.name}
    walls = {tuple(np.round(p.location.xy)): p for p in pieces if "wall" in p.name}
    around = [(x, y) for x in (-2, 2) for y in (-2, 2)]
    corners = {(x + dx, y + dy) for x, y in floors for dx, dy in around}
    for x, y in corners | walls.keys():
        touching = sum((x + dx, y + dy) in floors for dx, dy in around)
        assert touching and ((x, y) in walls or touching == 4)
    doors = {at for at, piece in walls.items() if "doorway" in piece.name}
    reached = {min(floors)}
    for _ in floors:
        passed = {(x + dx, y + dy) for x, y in reached for dx, dy in around} - (
            walls.keys() - doors
        )
        reached |= {(x + dx, y + dy) for x, y in passed for dx, dy in around} & floors
    assert len(doors) > 2 and reached == floors


def palace_matches(data):
    bpy.ops.wm.read_homefile(use_empty=True)
    sockets = palace(data)
    bpy.context.scene.qollapse.modules.collection = kit = bpy.data.collections["palace"]
    bpy.ops.qollapse.find_sockets()
    found = addon("makers.kits").found_in(kit)
    return found.grid.spacing, *palace_agreement(sockets, found.kit)


def test_the_palaces_sockets_are_found(home, sidecar, data):
    from tests.blender.editors import running

    with running("bpy", home("bpy"), sidecar.grpc) as editor:
        spacing, found, added = editor.call(palace_matches, data=data)
    assert spacing == "cells of 2 × 2 × 2" and found >= 0.9 and added < 0.25
