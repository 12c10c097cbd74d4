"""Other people's kits from the shared data, imported inside Blender as an artist would."""

import json
import math
from pathlib import Path

from tests.blender.inside import bpy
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
