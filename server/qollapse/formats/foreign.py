"""Kinds of file that users may well try and Qollapse does not read, with what to do instead."""

from typing import NamedTuple

from qollapse.formats.bundle import Source
from qollapse.formats.text import beginning
from qollapse.model.errors import BadInputError


class _Kind(NamedTuple):
    name: str
    extensions: str
    starts: tuple[str, ...]
    advice: str


_KINDS = (
    _Kind(
        "a Godot scene or resource",
        ".tscn .tres .scn .escn .godot",
        ("[gd_scene", "[gd_resource"),
        "Use it in Godot, with the addon that `qollapse install godot PROJECT` adds.",
    ),
    _Kind(
        "a Blender file",
        ".blend .blend1",
        ("BLENDER-", "BLENDER_"),
        "Use it in Blender, with the add-on that `qollapse install blender` adds.",
    ),
    _Kind(
        "a 3D model",
        ".glb .gltf .fbx .obj .dae .stl .ply .usdz",
        (),
        "Import it into Blender or Godot, and use Qollapse's addon there.",
    ),
    _Kind("an Aseprite picture", ".ase .aseprite", (), "Export it from Aseprite as a PNG."),
    _Kind(
        "a picture of another kind than PNG",
        ".jpg .jpeg .gif .bmp .webp .tif .tiff .psd .xcf .kra .pxo .svg",
        (),
        "Save a drawing or a picture of a tile map as a PNG, from its original.",
    ),
    _Kind("a workbook", ".xlsx .xlsm .xls .ods .numbers", (), "Save its sheet as CSV UTF-8."),
    _Kind(
        "a formatted document",
        ".rtf .doc .docx .odt .pdf .html .htm",
        ("{\\rtf", "%PDF-", "<!DOCTYPE html"),
        "Save the level as plain text in UTF-8.",
    ),
    _Kind(
        "a scene of another editor",
        ".unity .prefab .umap .uasset .yy .ogmo .oel",
        ("%YAML 1",),
        "Export the level as a Tiled map, a CSV file or a PNG.",
    ),
    _Kind(
        "a Tiled project, world or template",
        ".tiled-project .tiled-session .tx .tj",
        (),
        "Give a map (.tmx or .tmj) instead.",
    ),
    _Kind(
        "one level of an LDtk project",
        ".ldtkl",
        (),
        "Give the .ldtk file. To learn only this level, name it with --subset.",
    ),
    _Kind("a voxel file of another editor", ".qb .qbt .gox .vxm", (), "Export it as .vox."),
    _Kind("an archive", ".zip .7z .rar .gz .tar", (), "Unpack it, and give a file from it."),
)

EXTENSIONS = {extension: kind for kind in _KINDS for extension in kind.extensions.split()}


def refuse_foreign(source: Source) -> None:
    start = beginning(source.data[:256])
    kind = next((k for k in _KINDS if start.startswith(k.starts)), EXTENSIONS.get(source.extension))
    if kind is not None:
        raise BadInputError(f"it is {kind.name}, which Qollapse does not read. {kind.advice}")
