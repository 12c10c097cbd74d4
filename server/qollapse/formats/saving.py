"""Contents and models to files, in the format that the extension names."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qollapse.formats.files import (
    PathLike,
    folder_of,
    refuse_overwriting,
    shown,
    write_whole,
)
from qollapse.formats.format import Output, mover
from qollapse.formats.gathering import gather
from qollapse.formats.kinds import writer_of
from qollapse.formats.model_file import model_text
from qollapse.formats.tiled.notes import noted_map, with_paths
from qollapse.model import metadata
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, located
from qollapse.model.model import Model
from qollapse.model.region import Region


def save(
    content: Content,
    model: Model,
    path: PathLike,
    *,
    region: Region | None = None,
    sources: Sequence[PathLike] = (),
) -> None:
    """`region` gives a graph's edges. `sources` are the files that the model was read from."""
    check_output(model, path, sources)
    files = writer_of(path, model).write(Output(content, model, Path(path), region, sources))
    for each in files.keys() - {Path(path)}:
        _protect(each, sources)
    for each, data in files.items():
        write_whole(each, data)


def check_output(model: Model, path: PathLike, sources: Sequence[PathLike] = ()) -> None:
    """Refuse a path that `save` would refuse, before any time goes into solving."""
    writer = writer_of(path, model)
    _protect(path, sources)
    with located(Path(path).name):
        writer.check(model)


def implied_layout(model: Model, path: PathLike) -> str:
    """The layout in which a content fills the whole box of a map at this path, or ""."""
    if _extension(path) not in (".tmx", ".tmj"):
        return ""
    return model.metadata.get(metadata.LAYOUT, "odd-rows" if model.lattice == "hex" else "")


def save_model(model: Model, path: PathLike, sources: Sequence[PathLike] = ()) -> None:
    """A model file holds its pictures. Paths to tile sets are rewritten to start at its folder."""
    if _extension(path) != ".json":
        raise BadInputError(f"a model file's name ends with .json, and {shown(path)} does not.")
    _protect(path, sources)
    write_whole(path, model_json(model, path, sources).encode())


def model_json(
    model: Model, path: PathLike, sources: Sequence[PathLike] = (), only_ascii: bool = False
) -> str:
    """The text of a model file that is to lie at this path."""
    notes = noted_map(model)
    if notes is not None:
        notes = replace(notes, node=with_paths(notes.node, mover(sources, path)))
        model = replace(model, metadata={**model.metadata, metadata.TILED: notes.text()})
    if metadata.FOLDER in model.metadata:
        folder = mover(sources, path)(model.metadata[metadata.FOLDER])
        model = replace(model, metadata={**model.metadata, metadata.FOLDER: folder})
    return model_text(model, only_ascii)


def _extension(path: PathLike) -> str:
    return Path(path).suffix.lower()


def _protect(path: PathLike, sources: Sequence[PathLike]) -> None:
    """Inputs are the sources and the tile sets and pictures that they refer to."""
    if not os.path.lexists(path):
        return
    if os.path.isdir(path):  # noqa: PTH112
        raise BadInputError(f"cannot write {shown(path)}: it is a folder.")
    refuse_overwriting(path, sources)
    if _extension(path) in (".png", ".json", ".ldtkl"):
        for source in sources:
            names = []
            with suppress(BadInputError):
                names = [file.name for file in gather([source]).companions]
            refuse_overwriting(path, [folder_of(source) / name for name in names])
