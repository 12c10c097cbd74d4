"""A content as a new level in a copy of the project that its model was learned from."""

import posixpath
from pathlib import Path

import rapidjson

from qollapse.formats.documents import Node
from qollapse.formats.format import Output, Writer
from qollapse.formats.ldtk import project as projects
from qollapse.formats.ldtk.batches import json_of
from qollapse.formats.ldtk.level import new_level
from qollapse.formats.ldtk.placing import place_entities
from qollapse.model import metadata
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model


def check(model: Model) -> None:
    if metadata.LDTK not in model.metadata or model.lattice != "square":
        raise BadInputError(
            "a new LDtk level needs a model that was learned from an LDtk project. "
            "Write another format, such as .tmx or .csv."
        )
    with projects.well_formed():
        levels = projects.levels_of(projects.unpacked(model.metadata)["project"])
        if any("iid" not in level for level in levels):
            raise BadInputError(
                "the project is from before LDtk 1.0, so no level can be added to it. "
                "Open and save it with LDtk 1.0 or later, and try again."
            )


def written(output: Output) -> dict[Path, bytes]:
    model, path = output.model, output.path
    if output.content.layout not in ("", "plain"):
        raise BadInputError("an LDtk level is not staggered: leave the layout out.")
    with projects.well_formed():
        noted = projects.unpacked(model.metadata)
        folder = model.metadata.get(metadata.FOLDER, ".")
        project = projects.with_paths(
            noted["project"], lambda name: output.moved(posixpath.join(folder, name))
        )
        new = new_level(noted | {"project": project}, output.content, model)
        place_entities(new, output.content, model)
        for layer in new.level["layerInstances"]:
            uid, tile_set = layer["layerDefUid"], projects.tile_set_of(project, layer)
            key = "gridTiles" if layer["__type"] == "Tiles" else "autoLayerTiles"
            layer[key] = rapidjson.RawJSON(json_of(new.tiles.get(uid, ()), tile_set))
            layer["intGridCsv"] = new.values[uid].ravel().tolist() if uid in new.values else []
        new.world["levels"] = [*new.world["levels"], new.level]
        project["nextUid"] += 1
        files = _levels_apart(project, path) if project.get("externalLevels") else {}
        return files | {path: _json(project)}


def _levels_apart(project: Node, path: Path) -> dict[Path, bytes]:
    """Move each level to a file of its own, in a folder named after the project, as LDtk does."""
    files = {}
    numbered = "PrependIndexToLevelFileNames" in project.get("flags", ())
    for number, level in enumerate(projects.levels_of(project)):
        stem = "".join(c if c.isalnum() else "_" for c in level["identifier"])
        name = f"{path.stem}/{f'{number:04}-' * numbered}{stem}.ldtkl"
        header = {key: project[key] for key in ("__header__",) if key in project}
        files[path.parent / name] = _json(header | level)
        level |= {"layerInstances": None, "externalRelPath": name}
    return files


def _json(value: Node) -> bytes:
    return rapidjson.dumps(value).encode() + b"\n"


WRITER = Writer((".ldtk",), written, check)
