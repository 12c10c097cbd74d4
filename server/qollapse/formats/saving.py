"""Contents and models to files, in the format that the extension names."""

import glob
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.files import PathLike, shown
from qollapse.formats.format import Output, Writer, mover
from qollapse.formats.kinds import format_of, writer_of
from qollapse.formats.model_file import model_text
from qollapse.formats.outputs import Outputs, holds, refusal
from qollapse.formats.tiled.notes import noted_map, with_paths
from qollapse.model import metadata
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, located
from qollapse.model.memory import remembered
from qollapse.model.model import Model
from qollapse.model.region import Region

_REFERRING = (".tmx", ".tmj", ".tsx", ".tsj", ".ldtk")


def save(
    content: Content,
    model: Model,
    path: PathLike,
    *,
    region: Region | None = None,
    sources: Sequence[PathLike] = (),
    outputs: Outputs | None = None,
) -> None:
    """`region` gives a graph's edges. `sources` are the files that the model was read from."""
    outputs = (outputs or Outputs()).reading(sources)
    writer = _writer(model, path, outputs)
    files = writer.write(Output(content, model, Path(path), region, sources))
    _check_companions(files, Path(path), outputs)
    outputs.write(files)


def check_output(
    model: Model, path: PathLike, sources: Sequence[PathLike], outputs: Outputs
) -> None:
    """Refuse a path that `save` would refuse, before any time goes into solving."""
    outputs, path = outputs.reading(sources), Path(path)
    writer = _writer(model, path, outputs)
    if _extension(path) in _REFERRING and not outputs.overwrite and _has_namesakes(path):
        # Which files go with it, and what they hold, does not depend on the cells.
        size, layout = (1,) * model.geometry.dimensions, implied_layout(model, path)
        cell = Content(model.names, size, np.zeros(1, np.int32), True, layout=layout or "plain")
        files = writer.write(Output(cell, model, path, None, sources))
        _check_companions(files, path, outputs)


def _writer(model: Model, path: PathLike, outputs: Outputs) -> Writer:
    writer = writer_of(path, model)
    outputs.check(path)
    with located(Path(path).name):
        writer.check(model)
    return writer


def _has_namesakes(path: Path) -> bool:
    """What goes with a file is named after it, as `map.tiles.png` or the folder `game` are."""
    return path.with_suffix("").is_dir() or any(path.parent.glob(f"{glob.escape(path.stem)}.*.*"))


def _check_companions(files: Mapping[Path, bytes], main: Path, outputs: Outputs) -> None:
    """A file that goes with `main`, such as its tiles' picture, may serve another map too."""
    for path, data in files.items():
        if path == main or outputs.overwrite or not path.exists() or holds(path, data):
            continue
        outputs.check(path)
        for other in main.parent.iterdir():
            is_map = other.suffix.lower() in _REFERRING and other.name != main.name
            if (
                is_map
                and other.is_file()
                and path.resolve() in _needs(other.absolute(), other.stat().st_mtime_ns)
            ):
                raise refusal(path, f"is needed as it is by {shown(other)}")


@remembered
def _needs(path: Path, _changed_at: int) -> set[Path]:
    with suppress(BadInputError, OSError, ValueError):
        source = Source(path.name, path.read_bytes())
        return {(path.parent / name).resolve() for name in format_of(source).references(source)}
    return set()


def implied_layout(model: Model, path: PathLike) -> str:
    """The layout in which a content fills the whole box of a map at this path, or ""."""
    if _extension(path) not in (".tmx", ".tmj"):
        return ""
    return model.metadata.get(metadata.LAYOUT, "odd-rows" if model.lattice == "hex" else "")


def save_model(
    model: Model, path: PathLike, sources: Sequence[PathLike] = (), outputs: Outputs | None = None
) -> None:
    """A model file holds its pictures. Paths to tile sets are rewritten to start at its folder."""
    if _extension(path) != ".json":
        raise BadInputError(f"a model file's name ends with .json, and {shown(path)} does not.")
    outputs = (outputs or Outputs()).reading(sources)
    outputs.write({path: model_json(model, path, sources).encode()}, stands_for_inputs=True)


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
