"""The global ids in a map's tile layers, in every encoding."""

import base64
import io
import re
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qollapse.formats.documents import Node
from qollapse.model.errors import BadInputError, keyword, located, quote
from qollapse.model.limits import require_within
from qollapse.model.run import heed

Gids = NDArray[np.uint32]

_GZIP_OR_ZLIB = 47
_NUMBERS = re.compile(r"\d{1,10}+\s*+(?:,\s*+\d{1,10}+\s*+)*+", re.ASCII)


def kind_of(layer: Node) -> str:
    return str(layer.get("type", "tilelayer")).lower()


def tile_layers(parent: Node, visible: bool = True) -> Iterator[Node]:
    """From the bottom up, out of their groups."""
    for layer in parent.get("layers", []):
        kind = kind_of(layer)
        if kind == "group":
            yield from tile_layers(layer, visible and layer.get("visible", True))
        elif kind == "tilelayer":
            yield layer if visible else layer | {"visible": False}


def stacked(document: Node, layers: list[Node]) -> tuple[Gids, tuple[int, int]]:
    """[layer, y, x], and the first cell's x and y. An infinite map is cut to its tiles."""
    if not layers:
        raise BadInputError("the map has no tile layer.")
    whole: Node = {"width": document.get("width"), "height": document.get("height")}
    parts: list[tuple[int, Node]] = [
        (number, part)
        for number, layer in enumerate(layers)
        for part in (layer["chunks"] if "chunks" in layer else [whole | layer | {"x": 0, "y": 0}])
    ]
    boxes = [[int(part[key]) for key in ("x", "y", "width", "height")] for _, part in parts]
    if not boxes or min(min(box[2:]) for box in boxes) < 1:
        raise BadInputError("the map has no cells.")
    left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
    width = max(x + w for x, _, w, _ in boxes) - left
    height = max(y + h for _, y, _, h in boxes) - top
    require_within("cells", width * height, f"a map of {width}×{height} has")
    cells = max(len(layers) * width * height, sum(w * h for _, _, w, h in boxes))
    require_within("decompressed_bytes", 4 * cells, "its layers need")
    gids = np.zeros((len(layers), height, width), np.uint32)
    for (number, part), (x, y, w, h) in zip(parts, boxes, strict=True):
        heed()
        with located(f"layer {quote(str(layers[number].get('name', '')))}"):
            found = _gids(layers[number], part["data"], w * h)
        gids[number, y - top : y - top + h, x - left : x - left + w] = found.reshape(h, w)
    if any("chunks" in layer for layer in layers) and document.get("infinite") and gids.any():
        rows, columns = (np.flatnonzero(gids.any(axis=(0, axis))) for axis in (2, 1))
        gids = gids[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        left, top = left + int(columns[0]), top + int(rows[0])
    return gids, (left, top)


def _gids(layer: Node, data: str | list[int], count: int) -> Gids:
    encoding = keyword("encoding", layer.get("encoding") or "csv", ("csv", "base64"))
    if isinstance(data, str) and encoding == "base64":
        raw = _unpacked(data, layer.get("compression") or "none", 4 * count)
        _check_count(len(raw) // 4 if len(raw) <= 4 * count else count + 1, count)
        return np.frombuffer(raw, "<u4")
    if isinstance(data, str):
        text = data.strip().removesuffix(",")
        _check_count(text.count(",") + 1, count)
        numbers = np.fromstring(text, np.int64, sep=",") if _NUMBERS.fullmatch(text) else None
    else:
        _check_count(len(data), count)
        numbers = np.array(data, np.int64) if set(map(type, data)) == {int} else None
    if numbers is None or numbers.min() < 0 or numbers.max() >= 2**32:
        raise BadInputError("each cell must be a whole number from 0 to 4294967295.")
    return numbers.astype(np.uint32)


def _check_count(found: int, count: int) -> None:
    if found != count:
        amount = "more" if found > count else f"{found:,}"
        raise BadInputError(f"its size has {count:,} cells, but its data holds {amount}.")


def _unpacked(text: str, compression: str, length: int) -> bytes:
    """Never unpack more than the layer's size calls for, and a byte to tell if there is more."""
    import zstandard

    compression = keyword("compression", compression, ("none", "zlib", "gzip", "zstd"))
    try:
        packed = base64.b64decode(text)
        if compression == "zstd":
            return zstandard.ZstdDecompressor().stream_reader(io.BytesIO(packed)).read(length + 1)
        if compression != "none":
            return zlib.decompressobj(_GZIP_OR_ZLIB).decompress(packed, length + 1)
    except (ValueError, zlib.error, zstandard.ZstdError):
        raise BadInputError("its data is damaged or cut short.") from None
    return packed
