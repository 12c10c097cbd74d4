"""The levels of an LDtk project as samples. A tile joins its layers' parts from the bottom up."""

import base64
import posixpath
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.documents import Node
from qollapse.formats.format import PICTURES, Format
from qollapse.formats.ldtk import project as projects
from qollapse.formats.ldtk.cells import NOTHING, parts_of
from qollapse.formats.ldtk.entities import entities_of
from qollapse.formats.ldtk.tiles import Painter
from qollapse.formats.leaving import Leaving, file_note
from qollapse.formats.text import beginning
from qollapse.learning.entities import checked
from qollapse.learning.images import pixels_of
from qollapse.learning.sample import Grid, Sample
from qollapse.learning.windows import distinct_rows
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, keyword, listing, located, quote
from qollapse.model.limits import require_within
from qollapse.model.note import Note
from qollapse.model.tiles import Tile
from qollapse.v1.generator_pb2 import Reading

_CONTENTS = {"IntGrid": "intGridCsv", "Tiles": "gridTiles", "Entities": "entityInstances"}
_SIGN = re.compile(r'"fileType"\s*:\s*"LDtk|"jsonVersion"\s*:')


def read(sources: Sequence[Source], reading: Reading) -> Sample:
    if len(sources) > 1:
        with located(sources[1].name):
            raise BadInputError("an LDtk project stands alone: its levels are the samples.")
    with located(sources[0].name), projects.well_formed("the project"):
        return _sample(sources[0], reading.subset)


def references(source: Source) -> list[str]:
    with projects.well_formed("the project"):
        project = projects.parsed(source)
        names = [level.get("externalRelPath") for level in projects.levels_of(project)]
        names += [tile_set.get("relPath") for tile_set in project["defs"]["tilesets"]]
        names += [level.get("bgRelPath") for level in projects.levels_of(project)]
        return [source.resolve(name) for name in names if name]


def _sample(source: Source, subset: str) -> Sample:
    project = projects.whole(source)
    levels = {str(level["identifier"]): level for level in projects.levels_of(project)}
    chosen = [levels[keyword("level", subset, levels)]] if subset else list(levels.values())
    first, layers = _learned_layers(chosen)
    usable = [level for level in chosen if _layers_in(level, layers)]
    require_within("samples", len(usable), "it has")
    has_air = any(layer["__type"] == "IntGrid" for layer in layers)
    index: dict[str, int] = {}
    grids: list[Grid] = []
    for level in usable:
        with located(f"level {quote(level['identifier'])}"):
            cells = _cells(_layers_in(level, layers), index, has_air)
        grids.append(Grid(cells[None], name=f"{source.name}, level {level['identifier']}"))
        require_within("cells", sum(grid.cells.size for grid in grids), "its levels have")
    painter = Painter(source, project, layers)

    def stacked(names: Sequence[str]) -> list[Tile]:
        with located(source.name), projects.well_formed("the project"):
            return [painter.tile(name) for name in names]

    uids = [layer["layerDefUid"] for layer in layers]
    leaving = Leaving(source.name)
    mains = [_layers_in(level, layers)[0] for level in usable]
    entities = entities_of(usable, mains, painter, leaving)
    return Sample(
        [painter.tile(name) for name in index],
        grids,
        metadata={
            metadata.FORMAT: "ldtk",
            metadata.LDTK: projects.packed(
                {"project": project, "level": first["uid"], "layers": uids}
                | _art(source, project, first)
            ),
            metadata.FOLDER: posixpath.dirname(source.name) or ".",
        },
        notes=[*_left_out(source, chosen, usable, uids), *leaving.notes()],
        blank=None if has_air else painter.tile("+".join([NOTHING] * len(layers))),
        blank_layer=NOTHING,
        stacked=stacked,
        entities=checked(entities, (), [grid.cells.shape[:0:-1] for grid in grids]),
    )


def _art(source: Source, project: Node, level: Node) -> Node:
    """What a new level needs of the project's pictures: see `project.unpacked`."""

    def picture(name: str | None) -> bytes:
        file = source.companion(source.resolve(name)) if name else None
        return file.data if file else b""

    art: Node = {}
    with suppress(BadInputError):
        art["background"] = pixels_of(picture(level.get("bgRelPath"))).shape[1::-1]
    ruled = {each["uid"] for each in project["defs"]["layers"] if each.get("autoRuleGroups")}
    layers = [e for e in level["layerInstances"] if e["layerDefUid"] in ruled or e.get("gridTiles")]
    sets = filter(None, (projects.tile_set_of(project, layer) for layer in level["layerInstances"]))
    atlases = {each["uid"]: picture(each.get("relPath")) for each in sets}
    if ruled and all(atlases.get(layer.get("__tilesetDefUid"), True) for layer in layers):
        art["atlases"] = {uid: base64.b64encode(d).decode() for uid, d in atlases.items() if d}
    return art


def _is_drawn(layer: Node) -> bool:
    return any(layer.get(_CONTENTS.get(layer["__type"], ""), ()))


def _learned_layers(levels: Sequence[Node]) -> tuple[Node, list[Node]]:
    """The first level that is drawn on, and its instance of each layer to learn, from the bottom.

    Those are the IntGrid and tile layers that any level uses, on the grid of the first IntGrid.
    """
    drawn = [
        (level, layer)
        for level in levels
        for layer in level["layerInstances"]
        if layer["__type"] != "Entities" and _is_drawn(layer)
    ]
    if not drawn:
        raise BadInputError("no level has anything in an IntGrid or a tile layer.")
    first, main = min(drawn, key=lambda each: each[1]["__type"] != "IntGrid")
    uids = {each["layerDefUid"] for _, each in drawn if each["__gridSize"] == main["__gridSize"]}
    return first, [layer for layer in first["layerInstances"][::-1] if layer["layerDefUid"] in uids]


def _layers_in(level: Node, layers: Sequence[Node]) -> list[Node]:
    """A level's own instances. None if it is empty, or its ids are another tile set's."""
    by_uid = {layer["layerDefUid"]: layer for layer in level["layerInstances"]}
    own = [by_uid[layer["layerDefUid"]] for layer in layers]
    same = all(
        one["__type"] == "IntGrid" or one.get("__tilesetDefUid") == other.get("__tilesetDefUid")
        for one, other in zip(own, layers, strict=True)
    )
    return own if same and any(map(_is_drawn, own)) else []


def _cells(layers: Sequence[Node], index: dict[str, int], has_air: bool) -> np.ndarray:
    """New names join the index. Without an IntGrid, an empty place lies outside."""
    parts = []
    for layer in layers:
        with located(f"layer {quote(layer['__identifier'])}"):
            parts.append(parts_of(layer))
    # A layer with an offset has a row or a column more, which lies outside the others.
    height, width = np.min([cells.shape for _, cells in parts], axis=0)
    stack = np.stack([cells[:height, :width] for _, cells in parts])
    flat = stack.reshape(len(stack), -1)
    first, kind = distinct_rows(iter(flat), flat.shape[1], "tiles")
    lookup = []
    for column in flat[:, first].T.tolist():
        names = [known[number] for (known, _), number in zip(parts, column, strict=True)]
        inside = has_air or set(names) != {NOTHING}
        lookup.append(index.setdefault("+".join(names), len(index)) if inside else -1)
    require_within("tiles", len(index), "its levels have")
    return np.array(lookup, np.int32)[kind].reshape(stack.shape[1:])


def _left_out(
    source: Source, levels: Sequence[Node], usable: Sequence[Node], uids: Sequence[int]
) -> list[Note]:
    """Layers on another grid, and levels with another tile set."""
    used = {level["uid"] for level in usable}
    names = {
        layer["__identifier"] if level["uid"] in used else level["identifier"]: None
        for level in levels
        for layer in level["layerInstances"]
        if _is_drawn(layer)
        and not (
            level["uid"] in used and (layer["layerDefUid"] in uids or layer["__type"] == "Entities")
        )
    }
    text = (
        f"not learned, and so not in a new level: {listing(names)}. IntGrid and tile layers are "
        "learned where they share one grid size and, in all levels, a tile set."
    )
    return [file_note("left-out", source.name, text, names)] if names else []


FORMAT = Format(
    "an LDtk project",
    (".ldtk", ".ldtkl"),
    read,
    options=("subset",),
    claims=lambda file: file.extension == ".json" and bool(_SIGN.search(beginning(file.data))),
    references=references,
    companions=(*PICTURES, ".ldtkl"),
    blank=NOTHING,
)
