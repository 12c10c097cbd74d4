"""Other people's kits from the shared data, imported inside Blender as an artist would."""

import json
import math
from pathlib import Path

from tests.blender.inside import Matrix, bpy
from tests.blender.kits import collection


def imported(data, name):
    kit = collection(name)
    for path in sorted(Path(data, "kits", name).glob("*.gl*")):
        bpy.ops.import_scene.gltf(filepath=str(path), loglevel=40)
    for obj in list(bpy.context.scene.objects):
        obj.users_collection[0].objects.unlink(obj)
        kit.objects.link(obj)
    return kit


def palace(data):
    """Its author's sockets by module. They are for the meshes without their objects' turns."""
    folder, kit = Path(data, "kits", "palace"), collection("palace")
    bpy.ops.import_scene.fbx(filepath=str(folder / "blocks.fbx"))
    meshes = {obj.name: obj.data for obj in bpy.data.objects}
    bpy.data.batch_remove(list(bpy.data.objects))
    listed = json.loads((folder / "sockets.json").read_text())
    for each in listed:
        kit.objects.link(module := bpy.data.objects.new(each["name"], meshes[each["object"]]))
        module.rotation_euler.x = math.pi / 2
    return {each["name"]: each["sockets"] for each in listed}


def palace_agreement(sockets, found):
    """Of the author's level pairs the share that was found, and of those found the share that the
    author does not allow."""
    other_hand = str.maketrans("<>", "><")
    sides = [
        (sockets[piece["name"]].get(side["direction"], ""), side["socket"] + side.get("hand", ""))
        for piece in found["pieces"]
        for side in piece["sides"]
        if side["direction"] not in ("up", "down")
    ]
    assert len(sides) == 4 * len(sockets)
    pairs = [
        (a.translate(other_hand) == b, own.translate(other_hand) == other)
        for a, own in sides
        for b, other in sides
    ]
    both, missed, added = map(pairs.count, ((True, True), (True, False), (False, True)))
    return both / (both + missed), added / (both + added)


def whole_kit(data, name):
    """As the collection "Kit". Each object at the top knows its file's name."""
    kit, scene = collection("Kit"), bpy.context.scene.collection
    for path in sorted(Path(data, "whole-kits", name).iterdir()):
        if path.suffix == ".obj":
            bpy.ops.wm.obj_import(filepath=str(path))
        elif path.suffix in (".glb", ".gltf"):
            bpy.ops.import_scene.gltf(filepath=str(path), loglevel=40)
        for obj in scene.objects[:]:
            scene.objects.unlink(obj)
            kit.objects.link(obj)
            obj["piece"] = path.name.split(".")[0]
    return kit


def example(data, name):
    """As the collection "Example", of linked copies with their children."""
    kit, made = bpy.data.collections["Kit"], collection("Example")
    # Newer importers put a wrapper that is in no scene of its file into a collection of its own.
    own = set(kit.objects)
    roots = {obj["piece"]: obj for obj in kit.objects if obj.parent not in own}
    for each in json.loads(Path(data, "whole-kits", "examples", f"{name}.json").read_text()):
        root, copies = roots[each["piece"]], {}
        for obj in (root, *root.children_recursive):
            made.objects.link(copies.setdefault(obj, obj.copy()))
            copies[obj].parent = copies.get(obj.parent)
        turn = Matrix.Rotation(math.radians(each["turn"]), 4, "Z")
        copies[root].matrix_basis = Matrix.Translation(each["position"]) @ turn @ root.matrix_basis
    return made
