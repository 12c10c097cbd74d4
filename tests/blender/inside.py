"""For tests whose bodies run inside Blender. Both sides import this, and Blender has no pytest."""

import functools
import importlib
import inspect
import os
import socket
from collections import Counter
from contextlib import contextmanager

import numpy as np

try:
    import bpy  # isort: skip
    import bmesh
    from mathutils import Matrix, Vector
except ImportError:
    bpy = bmesh = Matrix = Vector = None

PACKAGE = "bl_ext.user_default.qollapse"


def in_blender(body):
    """Run a test in an empty scene of each Blender. Its fixtures arrive as text."""

    @functools.wraps(body)
    def test(editor, **fixtures):
        editor.call(empty_scene)
        editor.call(body, **fixtures)

    own = inspect.signature(body).parameters.values()
    editor = inspect.Parameter("editor", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    test.__signature__ = inspect.Signature([editor, *own])
    return test


def empty_scene():
    bpy.ops.wm.read_homefile(use_empty=True)


def addon(module=""):
    return importlib.import_module(f"{PACKAGE}.{module}".rstrip("."))


def preferences():
    return bpy.context.preferences.addons[PACKAGE].preferences


def make(operator, **arguments):
    assert getattr(bpy.ops.qollapse, operator)(**arguments) == {"FINISHED"}
    return bpy.context.view_layer.objects.active


def everything():
    stores = ("objects", "meshes", "materials", "collections", "images", "actions")
    return {store: sorted(getattr(bpy.data, store).keys()) for store in stores}


def refusal(operator, **arguments):
    """The message of a call that must fail in words and change nothing."""
    before = everything()
    try:
        make(operator, **arguments)
    except RuntimeError as error:
        assert "Traceback" not in str(error), error
        assert everything() == before
        return str(error)
    raise AssertionError("it did not fail")


@contextmanager
def changed(holder, **values):
    before = {name: getattr(holder, name) for name in values}
    try:
        for name, value in values.items():
            setattr(holder, name, value)
        yield
    finally:
        for name, value in before.items():
            setattr(holder, name, value)


@contextmanager
def sidecar_address(address):
    before, os.environ["QOLLAPSE_ADDRESS"] = os.environ["QOLLAPSE_ADDRESS"], address
    try:
        yield
    finally:
        os.environ["QOLLAPSE_ADDRESS"] = before


@contextmanager
def silent_address():
    """A port of our own on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with sidecar_address(f"127.0.0.1:{held.getsockname()[1]}"):
            yield


def volume(obj):
    """Negative if the normals point inward."""
    mesh = bmesh.new()
    mesh.from_mesh(obj.data)
    return round(mesh.calc_volume(signed=True), 3)


def is_watertight(obj):
    """Every edge is run through as often in one direction as in the other."""
    runs = Counter(
        (face.vertices[k - 1], face.vertices[k])
        for face in obj.data.polygons
        for k in range(len(face.vertices))
    )
    return all(runs[b, a] == count for (a, b), count in runs.items())


def heights(obj, size):
    """The top of each column of unit voxels, as a ray from above finds it."""
    tops = np.zeros(size[:2], int)
    for x, y in np.ndindex(*tops.shape):
        hit, place, normal, _ = obj.ray_cast((x + 0.4, y + 0.55, 999), (0, 0, -1))
        assert not hit or normal.z > 0.99
        tops[x, y] = round(place.z) if hit else 0
    return tops


def shape(obj):
    return [vertex.co[:] for vertex in obj.data.vertices]


def attribute(obj, name):
    return np.array([item.value for item in obj.data.attributes[name].data])


def hill(size=24, height=4):
    """A round hill in the middle of a square of land, whose corner is at (100, 50, 3)."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=24, y_subdivisions=24, size=size)
    land = bpy.context.object
    land.name, land.location = "Hill", (100 + size / 2, 50 + size / 2, 3)
    for vertex in land.data.vertices:
        vertex.co.z = height * np.exp(-((3 * vertex.co.length / size) ** 2))
    bpy.context.view_layer.update()
    return land


def height_of(land, x, y):
    hit, place, *_ = land.ray_cast(Vector((x, y, 999)) - land.location, (0, 0, -1))
    assert hit
    return place.z + land.location.z
