"""Models from presets, files and arrays."""

import os
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Unpack
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from qollapse.api.arguments import require_known, understood
from qollapse.api.options import Location, ReadingArguments
from qollapse.engine.sources import resolve
from qollapse.formats.files import noting_reads
from qollapse.formats.gathering import gather
from qollapse.formats.outputs import Outputs
from qollapse.formats.tables import BLANK
from qollapse.learning.sockets import expanded
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.presets import PRESETS
from qollapse.v1 import content_pb2
from qollapse.v1.generator_pb2 import Grid, ModelSource, Reading, Samples
from qollapse.wire.models import model_message

ModelLike = Model | Location

_files: WeakKeyDictionary[Model, tuple[Path, ...]] = WeakKeyDictionary()
_flat: WeakKeyDictionary[Model, ModelSource] = WeakKeyDictionary()
"""How to read a table again whose blocks were taken for the levels of a cube."""
_presets: WeakKeyDictionary[Model, str] = WeakKeyDictionary()


def load(source: Location, *more: Location, **reading: Unpack[ReadingArguments]) -> Model:
    """A preset by name, a model file, a tile set XML, or the model learned from sample files."""
    negatives = reading.pop("negatives", ())
    options = _reading(reading)
    if isinstance(source, str) and _is_bare_name(source) and not more and not negatives:
        with understood("the preset's name"):
            model = resolve(ModelSource(preset=source, reading=options))
        _presets[model] = source
        return model
    with understood("a path"):
        paths = [Path(each) for each in (source, *more)]
        forbidding = [Path(each) for each in _several(negatives)]
    with noting_reads() as read:
        files = gather(paths, forbidding)
    model = resolve(ModelSource(files=files, reading=options))
    _files[model] = tuple(dict.fromkeys([paths[0].absolute(), *sorted(read)]))
    if model.lattice == "cube" and any(note.kind == "blocks" for note in model.notes):
        options.flat = True
        _flat[model] = ModelSource(files=files, reading=options)
    return model


def learn(
    *samples: ArrayLike,
    lattice: str = "",
    layout: str = "",
    **reading: Unpack[ReadingArguments],
) -> Model:
    """The model that arrays of tile names or numbers show, indexed [y, x] or [z, y, x].

    None and "" are blanks. Where blanks are read as a tile, its name is "(blank)".
    """
    negatives = reading.pop("negatives", ())
    names: dict[str, int] = {}
    grids = []
    for index, sample in enumerate((*samples, *negatives)):
        array = np.asarray(sample, object)
        if array.ndim not in (2, 3):
            raise BadInputError(
                f"sample {index + 1} is not a grid with rows of equal length. For a file, use load."
            )
        cells = [
            -1 if cell is None or cell == "" else names.setdefault(str(cell), len(names))
            for cell in array.flat
        ]
        negative = index >= len(samples)
        grids.append(Grid(size=array.shape[::-1], cells=cells, layout=layout, negative=negative))
    message = Samples(
        lattice=lattice or ("cube" if grids and len(grids[0].size) == 3 else "square"),
        tiles=[content_pb2.Tile(name=name) for name in names],
        grids=grids,
        blank=content_pb2.Tile(name=BLANK),
    )
    return resolve(ModelSource(samples=message, reading=_reading(reading)))


def save_model(model: ModelLike, path: Location, *, overwrite: bool = False) -> None:
    """Write a model file."""
    from qollapse.formats import saving

    model = model_of(model)
    saving.save_model(model, Path(path), files_of(model), Outputs(overwrite))


def model_of(model: ModelLike, size: object = None) -> Model:
    """For a region of a flat `size`, a table's blocks are separate samples."""
    loaded = expanded(model) if isinstance(model, Model) else load(model)
    if loaded not in _flat or np.size(np.asarray(size, object)) != 2:
        return loaded
    flat = resolve(_flat[loaded])
    _files[flat] = files_of(loaded)
    return flat


def model_in_world(model: Model, version: int) -> Model:
    """The model whose tiles a chunk's cells index. Version 2 has objects in its tiles."""
    from qollapse.formats.second_reading import second_reading

    own = second_reading(model) if version == 2 else model
    _files[own] = files_of(model)
    return own


def files_of(model: Model) -> tuple[Path, ...]:
    """The files that the model was last loaded from, with their art. The main one is first."""
    return _files.get(model, ())


def source_of(model: Model) -> ModelSource:
    """The model in a form that any sidecar understands."""
    if model in _presets:
        return ModelSource(preset=_presets[model])
    return ModelSource(inline=model_message(model))


def _is_bare_name(source: str) -> bool:
    """A text level needs no extension, but a preset's name comes first."""
    named_like_a_file = any(sign in source for sign in "./\\")
    return not named_like_a_file and (source.lower() in PRESETS or not os.path.isfile(source))  # noqa: PTH113


def _several(paths: Sequence[Location] | Location) -> Sequence[Location]:
    return [paths] if isinstance(paths, str | PathLike) else paths


def _reading(arguments: Any) -> Reading:
    require_known(arguments, ReadingArguments)
    with understood("a reading option"):
        lengths = {
            name: np.ravel(arguments[name]).tolist()
            for name in ("tile_size", "tile_margin")
            if arguments.get(name) is not None
        }
        reading = Reading(**arguments | lengths)
    reading.no_ground = arguments.get("ground") is not None and not reading.ground
    reading.no_blank_is_tile = (
        arguments.get("blank_is_tile") is not None and not reading.blank_is_tile
    )
    return reading
