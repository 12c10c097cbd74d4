"""Reading files: large ones within the limits, and refusals past them."""

import base64
import io
import json
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

Maker = Callable[[], bytes]

_READER = """
import json, sys, time
from benchmarks.memory import peak_megabytes
from qollapse.formats.gathering import gather
from qollapse.formats.reading import read_files
from qollapse.model.errors import BadInputError
from qollapse.v1.generator_pb2 import Reading
start = time.process_time()
try:
    outcome = read_files(gather([sys.argv[1]]), Reading()) and "read"
except BadInputError:
    outcome = "refused"
print(json.dumps([outcome, time.process_time() - start, peak_megabytes()]))
"""


def _noise(shape: tuple[int, ...], values: int) -> np.ndarray:
    return np.random.default_rng(1).integers(0, values, shape)


def _png(pixels: np.ndarray) -> bytes:
    data = io.BytesIO()
    Image.fromarray(pixels.astype(np.uint8)).save(data, "PNG", compress_level=1)
    return data.getvalue()


def _csv(cells: np.ndarray) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in cells.tolist()).encode()


def _tmx(side: int, data: bytes, how: str = 'encoding="base64" compression="zlib"') -> bytes:
    size = f'width="{side}" height="{side}"'
    head = f'<map orientation="orthogonal" {size} tilewidth="8" tileheight="8"><layer {size}>'
    text = base64.b64encode(zlib.compress(data, 1)) if "base64" in how else data
    return f"{head}<data {how}>".encode() + text + b"</data></layer></map>"


def _vox(side: int, filled: int) -> bytes:
    places = np.argwhere(np.ones((filled,) * 3))
    voxels = np.column_stack([places, _noise((len(places),), 30) + 1]).astype(np.uint8).tobytes()
    body = struct.pack(
        "<4s5i4s3i", b"SIZE", 12, 0, *[side] * 3, b"XYZI", 4 + len(voxels), 0, len(places)
    )
    return struct.pack("<4si4s2i", b"VOX ", 150, b"MAIN", 0, len(body + voxels)) + body + voxels


def _rules(count: int) -> bytes:
    sides = [{"directions": [side], "tiles": ["a"]} for side in ("east", "north", "west", "south")]
    rules = [{"tile": "a", "neighbors": sides}] * count
    return json.dumps({"tiles": [{"name": "a"}], "rules": rules}).encode()


def _sockets(count: int, kinds: int) -> bytes:
    tiles = [
        {
            "name": f"t{number}",
            "rotate": True,
            "sockets": dict(zip(("east", "north", "west", "south"), map(str, row), strict=True)),
        }
        for number, row in enumerate(_noise((count, 4), kinds))
    ]
    return json.dumps({"tiles": tiles}).encode()


def _tiles(cells: np.ndarray, spacing: int = 0) -> bytes:
    """A picture of tiles of 16×16, each with one of ten kinds of edge all round."""
    count = int(cells.max()) + 1
    tiles = np.pad(_noise((count, 14, 14), 4) * 60, ((0, 0), (1, 1 + spacing), (1, 1 + spacing)))
    tiles[:, :16, :16] += np.arange(count)[:, None, None] % 10 * 25 + 1
    pixels = tiles.astype(np.uint8)[cells].swapaxes(1, 2)
    return _png(pixels.reshape(len(cells) * (16 + spacing), -1))


def _text(side: int) -> bytes:
    return b"\n".join(map(bytes, (_noise((side, side), 20) + 65).astype(np.uint8)))


def _ldtk(levels: int, side: int, stated: int = 0) -> bytes:
    layer = {"__identifier": "a", "__type": "IntGrid", "__gridSize": 8, "layerDefUid": 1}
    cells = _noise((side * side,), 5).tolist()
    layer |= {"__cWid": stated or side, "__cHei": stated or side, "intGridCsv": cells}
    listed = [{"identifier": f"l{n}", "uid": n, "layerInstances": [layer]} for n in range(levels)]
    definitions = {"layers": [{"uid": 1, "intGridValues": []}], "tilesets": []}
    return json.dumps({"defs": definitions, "levels": listed}).encode()


WITHIN: dict[str, Maker] = {
    "320×320 drawing.png": lambda: _png(np.tile(_noise((16, 16), 3) * 100, (20, 20))),
    "3200×3200 picture of a map of 400 tiles.png": lambda: _tiles(_noise((200, 200), 400)),
    "sheet of 1,600 tiles.png": lambda: _tiles(np.arange(1600).reshape(40, 40), 1),
    "400×400 text level.txt": lambda: _text(400),
    "40 levels of 64×64.ldtk": lambda: _ldtk(40, 64),
    "400×400 map of 400 tiles.tmx": lambda: _tmx(
        400, (_noise((400, 400), 400) + 1).astype("<u4").tobytes()
    ),
    "400×400 grid of 100 tiles.csv": lambda: _csv(_noise((400, 400), 100)),
    "80×80×80 scene.vox": lambda: _vox(80, 80),
    "20,000 rules.json": lambda: _rules(20_000),
    "1,000 variants from sockets.json": lambda: _sockets(250, 20),
}
PAST: dict[str, Maker] = {
    "12-megapixel photo.png": lambda: _png(_noise((3000, 4000), 256)),
    "4-megapixel photo.png": lambda: _png(_noise((2000, 2000, 3), 256)),
    "4-megapixel grey photo.png": lambda: _png(_noise((2000, 2000), 256)),
    "4-megapixel photo in 4 colours.png": lambda: _png(_noise((2000, 2000), 4)),
    "picture of a map of 8,000 tiles.png": lambda: _tiles(_noise((200, 200), 8000)),
    "sheet of 10,000 tiles.png": lambda: _tiles(np.arange(10_000).reshape(100, 100), 1),
    "9 million characters.txt": lambda: _text(3000),
    "9 million words.txt": lambda: (b"ab " * 2999 + b"a\n") * 3000,
    "100,000×100,000 level.ldtk": lambda: _ldtk(1, 8, 100_000),
    "16 million cells.ldtk": lambda: _ldtk(16, 1000),
    "layer that unpacks to 400 MB.tmx": lambda: _tmx(100, bytes(400_000_000)),
    "100,000×100,000 map.tmx": lambda: _tmx(100_000, b""),
    "map of 100,000 tiles.tmx": lambda: _tmx(
        2000, _csv(_noise((1, 4_000_000), 100_000)), 'encoding="csv"'
    ),
    "9 million cells.csv": lambda: (b"a," * 2999 + b"a\n") * 3000,
    "4 million cells, all different.csv": lambda: _csv(np.arange(4_000_000).reshape(2000, -1)),
    "2048×2048×2048 scene.vox": lambda: _vox(2048, 1),
    "100,001 rules.json": lambda: _rules(100_001),
    "16,000 variants from sockets.json": lambda: _sockets(4000, 50),
    "60 MB of empty lists.json": lambda: b"[" + b"[]," * 20_000_000 + b"[]]",
    "a million levels of nesting.json": lambda: b"[" * 1_000_000,
    "a million levels of nesting.xml": lambda: b"<set>" * 1_000_000,
    "500,000 tiles.xml": lambda: (
        b"<set><tiles>" + b'<tile name="a"/>' * 500_000 + b"</tiles></set>"
    ),
    "100 MB file.csv": lambda: b"a" * 100_000_000,
}


def main() -> None:
    """Each file is read in a process of its own. Peak memory comes from Linux's /proc."""
    print("| File | Outcome | CPU seconds | Peak MB | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for target, makers in (("read", WITHIN), ("refused in 2 s and 1 GB", PAST)):
            for name, make in makers.items():
                path = Path(folder, f"input{Path(name).suffix}")
                path.write_bytes(make())
                command = [sys.executable, "-c", _READER, str(path)]
                run = subprocess.run(command, capture_output=True, check=True)
                outcome, seconds, peak = json.loads(run.stdout)
                label = f"{Path(name).stem} ({path.suffix})"
                print(
                    f"| {label} | {outcome} | {seconds:.2f} | {peak:.0f} | {target} |", flush=True
                )


if __name__ == "__main__":
    main()
