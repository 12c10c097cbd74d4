"""A material for each tile. Once made it is reused, so the artist's changes to it last."""

import hashlib
from typing import NamedTuple

import bpy

from .staging import Stage

_KEY = "qollapse_look"


class Look(NamedTuple):
    name: str
    color: str = ""
    picture: bytes = b""


VIOLATION = Look("violation", "#ff1030")


def material_for(look: Look, stage: Stage) -> bpy.types.Material:
    key = hashlib.sha256(repr(look).encode()).hexdigest()[:16]
    for material in bpy.data.materials:
        if material.get(_KEY) == key:
            return material
    material = bpy.data.materials.new(look.name)
    stage.append(material)
    material[_KEY] = key
    material.diffuse_color = _linear(look.color or f"#{key[:6]}")
    if material.node_tree is None:
        material.use_nodes = True
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = material.diffuse_color
    shader.inputs["Alpha"].default_value = material.diffuse_color[3]
    shader.inputs["Roughness"].default_value = 0.7
    if look.picture:
        texture = material.node_tree.nodes.new("ShaderNodeTexImage")
        texture.image, texture.interpolation = _packed_image(look), "Closest"
        stage.append(texture.image)
        texture.location = (shader.location.x - 320, shader.location.y)
        material.node_tree.links.new(texture.outputs["Color"], shader.inputs["Base Color"])
    return material


def _packed_image(look: Look) -> bpy.types.Image:
    image = bpy.data.images.new(look.name, 1, 1)
    image.pack(data=look.picture, data_len=len(look.picture))
    image.source = "FILE"
    return image


def _linear(color: str) -> list[float]:
    *rgb, alpha = (byte / 255 for byte in bytes.fromhex(f"{color[1:]}ff"[:8]))
    return [*(c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb), alpha]
