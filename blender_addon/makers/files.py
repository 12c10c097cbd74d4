"""A file as a model source. The sidecar opens no path, so it gets the bytes."""

import base64
import contextlib
import html
import json
import os
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

import bpy

from ..recipes import Values
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Progress, QollapseError, Steps

_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp")
_PARTS = (".tsx", ".tsj", ".ldtkl")
_TEXTS = (".json", ".jsonc", ".xml", ".tmx", ".tmj", ".tsx", ".tsj", ".ldtk")


def source(values: Values) -> Steps[Message]:
    if not values.filepath:
        raise QollapseError("Choose a model file or a sample.")
    path = Path(bpy.path.abspath(values.filepath))
    found = {path.name: read(path)}
    waiting = [path.name]
    while waiting:
        referrer = waiting.pop()
        for name in _companions(path.parent, referrer, found[referrer]):
            yield Progress("Reading the file")
            if name not in found and os.path.isfile(path.parent / name):  # noqa: PTH113, never raises
                found[name] = read(path.parent / name)
                waiting.append(name)
    first, *companions = (
        {"name": name, "data": base64.b64encode(data).decode()} for name, data in found.items()
    )
    reading = {
        "subset": values.subset,
        "patternSize": values.pattern_size or None,
        "symmetry": values.symmetry or None,
        "periodicSample": {"YES": True, "NO": False}.get(values.periodic_sample),
        "ground": values.edges == "GROUND",
        "noGround": values.edges == "NONE",
        "blankIsTile": values.blanks == "TILE",
        "noBlankIsTile": values.blanks == "OUTSIDE",
        "inferPairs": values.infer_pairs,
    }
    if path.suffix.lower() == ".png":
        reading["tileSize"] = [values.tile_size] if values.tile_size else []
        reading["tileSheet"] = {"SHEET": True, "MAP": False}.get(values.picture)
    return {"files": {"inputs": [first], "companions": companions}, "reading": reading}


def _companions(base: Path, name: str, data: bytes) -> Iterator[str]:
    """The pictures, tile sets and levels that a text names. No other file is sent."""
    if not name.lower().endswith(_TEXTS):
        return
    for quoted in re.findall(r'"([^"\n]*)"', data.decode(json.detect_encoding(data), "replace")):
        if quoted.lower().endswith(_PICTURES + _PARTS):
            with contextlib.suppress(ValueError):
                quoted = json.loads(f'"{quoted}"')
            reference = html.unescape(quoted).replace("\\", "/")
            yield posixpath.normpath(posixpath.join(posixpath.dirname(name), reference))
    if name.lower().endswith(".xml"):
        # A tile set XML names no file. Its pictures lie beside it, or in a folder of its name.
        for picture in sorted([*base.glob("*.png"), *(base / Path(name).stem).glob("*.png")]):
            if picture.stem.rstrip(" 01234567").encode() in data:
                yield picture.relative_to(base).as_posix()


def read(path: Path) -> bytes:
    try:
        if path.stat().st_size > (most := client.state.limits["message_bytes"]):
            raise QollapseError(f"{path} is larger than the sidecar's limit of {most:,.0f} bytes.")
        return path.read_bytes()
    except OSError as error:
        raise QollapseError(f"{path} cannot be read: {error.strerror}.") from error
