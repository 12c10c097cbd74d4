"""Kits as their makers ship them, with nothing typed. They are large, so one Blender runs these."""

import numpy as np

from tests.blender.inside import Vector, bpy, empty_scene, make
from tests.blender.shipped import example, whole_kit


def saved_triangles(result, path):
    """Returns the middles of the walls, and how many modules were used."""
    triangles, walls = [], []
    for piece in result.children:
        matrix, mesh = np.array(piece.matrix_basis), piece.data
        points = (
            np.array([vertex.co for vertex in mesh.vertices]) @ matrix[:3, :3].T + matrix[:3, 3]
        )
        triangles.append(points[[each.vertices for each in mesh.loop_triangles]])
        if piece["kind"] in ("wall", "window", "door"):
            walls.append(((points.min(axis=0) + points.max(axis=0)) / 2).tolist())
    np.save(path, np.concatenate(triangles))
    return walls, len({piece.data for piece in result.children})


def town_of(data, kit, name, path):
    empty_scene()
    whole_kit(data, kit)
    example(data, name)
    result = make("modules", collection="Kit", example="Example", seed=1)
    return saved_triangles(result, path)


def share_that_faces_a_road(data):
    """The kit's buildings have their doors to the south."""
    empty_scene()
    whole_kit(data, "city")
    pieces = make("modules", collection="Kit", seed=1).children
    roads = {piece.location.xy.to_tuple(0) for piece in pieces if "road" in piece.name}
    houses = [piece for piece in pieces if "building" in piece.name]
    assert len(houses) + len(roads) > 0.8 * len(pieces) and len(houses) > 50
    assert not [piece for piece in pieces if "withoutBase" in piece.name or "car" in piece.name]
    assert bpy.context.object.location.x > 1
    fronts = [(piece.matrix_basis @ Vector((0, -2, 0))).xy.to_tuple(0) for piece in houses]
    return float(np.mean([front in roads for front in fronts]))


def test_whole_kits_give_closed_and_varied_buildings(home, sidecar, data, tmp_path):
    from tests.blender.editors import running
    from tests.support.houses import judged

    cases = (("town", "town-house", (1, 1, 1), 20), ("buildings", "buildings", (1, 1, 0.625), 10))
    with running("bpy", home("bpy"), sidecar.grpc) as editor:
        for kit, name, cell, fewest in cases:
            path = tmp_path / "triangles.npy"
            walls, modules = editor.call(town_of, data=data, kit=kit, name=name, path=path)
            leaks, shapes, _ = judged(np.load(path), walls, np.array(cell), open_windows=True)
            assert not leaks and len(set(shapes)) >= 5 and modules >= fewest
        assert editor.call(share_that_faces_a_road, data=data) >= 0.8
