"""Contents and models to files, in the format that the extension names."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PIL.Image import Image

from qollapse.formats import content_file, csv_file
from qollapse.formats.files import (
    PathLike,
    folder_of,
    refuse_overwriting,
    relative,
    shown,
    write_whole,
)
from qollapse.formats.gathering import gather
from qollapse.formats.model_file import model_text
from qollapse.formats.tiled import writer as tiled
from qollapse.formats.tiled.notes import noted_map, with_paths
from qollapse.formats.vox import writer as vox
from qollapse.learning.images import png_of
from qollapse.model import metadata
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, located
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.pictures import drawing

_CHECKS: dict[str, Callable[[Model], None]] = {
    ".png": drawing.check,
    ".tmx": tiled.check,
    ".tmj": tiled.check,
    ".csv": lambda _: None,
    ".vox": vox.check,
    ".json": lambda _: None,
}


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
    extension = _extension(path)
    if extension in (".tmx", ".tmj"):
        beside = Path(path).with_name(f"{Path(path).stem}.tiles.png")
        moved = _mover(sources, path)
        data, atlas = tiled.written(content, model, extension == ".tmj", moved, beside.name)
        if atlas:
            _protect(beside, sources)
            write_whole(beside, atlas)
    elif extension == ".png":
        data = png_of(picture(content, model, region))
    elif extension == ".vox":
        data = vox.written(content, model)
    else:
        data = (csv_file if extension == ".csv" else content_file).written(content)
    write_whole(path, data)


def picture(content: Content, model: Model, region: Region | None = None) -> Image:
    """A content of a Tiled map's tiles is drawn on that map's cells."""
    return drawing.picture(content, model, region, noted_map(model))


def check_output(model: Model, path: PathLike, sources: Sequence[PathLike] = ()) -> None:
    """Refuse a path that `save` would refuse, before any time goes into solving."""
    if _extension(path) not in _CHECKS:
        raise BadInputError(
            f"cannot tell a format from {shown(path)}. End it with one of {', '.join(_CHECKS)}."
        )
    _protect(path, sources)
    with located(Path(path).name):
        _CHECKS[_extension(path)](model)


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
        notes = replace(notes, node=with_paths(notes.node, _mover(sources, path)))
        model = replace(model, metadata={**model.metadata, metadata.TILED: notes.text()})
    return model_text(model, only_ascii)


def _extension(path: PathLike) -> str:
    return Path(path).suffix.lower()


def _mover(sources: Sequence[PathLike], path: PathLike) -> Callable[[str], str]:
    """Turns a path from the first source's folder into one from the output's."""
    base = folder_of(sources[0]) if sources else Path.cwd()
    return lambda name: relative(base / name, folder_of(path))


def _protect(path: PathLike, sources: Sequence[PathLike]) -> None:
    """Inputs are the sources and the tile sets and pictures that they refer to."""
    if not os.path.lexists(path):
        return
    if os.path.isdir(path):  # noqa: PTH112
        raise BadInputError(f"cannot write {shown(path)}: it is a folder.")
    refuse_overwriting(path, sources)
    if _extension(path) in (".png", ".json"):
        for source in sources:
            names = []
            with suppress(BadInputError):
                names = [file.name for file in gather([source]).companions]
            refuse_overwriting(path, [folder_of(source) / name for name in names])
