"""A file as a model source. The sidecar opens no path, so it gets the bytes."""

import base64
from pathlib import Path

import bpy

from ..settings import Values
from ..sidecar.bridge import Message
from ..steps import QollapseError


def source(values: Values) -> Message:
    if not values.filepath:
        raise QollapseError("Choose a model file or a sample.")
    path = Path(bpy.path.abspath(values.filepath))
    reading = {
        "subset": values.subset,
        "patternSize": values.pattern_size or None,
        "symmetry": values.symmetry or None,
        "periodicSample": {"YES": True, "NO": False}.get(values.periodic_sample),
        "ground": values.ground,
    }
    return {"files": {"inputs": [_file(path, path.name)]}, "reading": reading}


def _file(path: Path, name: str) -> Message:
    try:
        return {"name": name, "data": base64.b64encode(path.read_bytes()).decode()}
    except OSError as error:
        raise QollapseError(f"{path} cannot be read: {error.strerror}.") from error
