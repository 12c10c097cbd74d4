"""A material for each tile. Once made it is reused, so the artist's changes to it last."""

import hashlib
from typing import NamedTuple

import bpy

from .staging import Stage

_KEY = "qollapse_look"
_LAMPLIGHT, _BRIGHTNESS = "#ffd98a", 3.0


class Look(NamedTuple):
    name: str
    color: str = ""
    picture: bytes = b""
    panes: str = ""  # The colour of the windows in its picture, and the share of them that are lit.


VIOLATION = Look("violation", "#ff1030")


def is_ours(material: bpy.types.Material) -> bool:
    return _KEY in material


def material_for(look: Look, stage: Stage) -> bpy.types.Material:
    # Files hold this key, so it is made from the same text in every release.
    text = f"Look(name={look.name!r}, color={look.color!r}, picture={look.picture!r})"
    key = hashlib.sha256(text.encode()).hexdigest()[:16]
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
        if look.panes:
            _light_windows(material.node_tree, texture, shader, *look.panes.split())
    return material


def _light_windows(
    tree: bpy.types.NodeTree, texture: bpy.types.Node, shader: bpy.types.Node, pane: str, share: str
) -> None:
    """Pixels of the panes' colour emit light, in that share of the cells."""
    made: list[bpy.types.Node] = []

    def node(kind: str, operation: str, *inputs: object) -> bpy.types.NodeOutputs:
        made.append(new := tree.nodes.new(f"ShaderNode{kind}"))
        new.location = (shader.location.x - 1500 + 170 * len(made), shader.location.y - 400)
        if operation:
            new.operation = operation
        for socket, value in zip(new.inputs, inputs, strict=False):
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, socket)
            else:
                socket.default_value = value
        return new.outputs

    apart = node("VectorMath", "DISTANCE", texture.outputs["Color"], _linear(pane)[:3])["Value"]
    is_pane = node("Math", "LESS_THAN", apart, 0.02)[0]
    cell = node("VectorMath", "FLOOR", node("TexCoord", "")["UV"])[0]
    is_lit = node("Math", "LESS_THAN", node("TexWhiteNoise", "", cell)["Value"], float(share))[0]
    light = node("Math", "MULTIPLY", node("Math", "MULTIPLY", is_pane, is_lit)[0], _BRIGHTNESS)[0]
    tree.links.new(light, shader.inputs["Emission Strength"])
    shader.inputs["Emission Color"].default_value = _linear(_LAMPLIGHT)


def _packed_image(look: Look) -> bpy.types.Image:
    image = bpy.data.images.new(look.name, 1, 1)
    image.pack(data=look.picture, data_len=len(look.picture))
    image.source = "FILE"
    return image


def _linear(color: str) -> list[float]:
    *rgb, alpha = (byte / 255 for byte in bytes.fromhex(f"{color[1:]}ff"[:8]))
    return [*(c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb), alpha]
