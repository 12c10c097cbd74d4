"""The drawn map of the Godot dungeon scene, read without Godot."""

import base64
import re
import struct

import numpy as np

from qollapse.formats.reading import read_samples
from qollapse.v1.content_pb2 import Tile
from qollapse.v1.generator_pb2 import Grid, Reading, Samples
from tests.support.data import DATA


def dungeon_grid(path="godot/dungeon.tscn"):
    """Tile names, and their indices as [y, x] with -1 where nothing is drawn."""
    scene = (DATA / path).read_text()
    data = base64.b64decode(re.search(r'tile_map_data = PackedByteArray\("(.*?)"\)', scene)[1])
    records = np.array(list(struct.iter_unpack("<hhHHHH", data[2:])))
    tiles, tile_of = np.unique(records[:, 2:], axis=0, return_inverse=True)
    x, y = (records[:, :2] - records[:, :2].min(axis=0)).T
    grid = np.full((y.max() + 1, x.max() + 1), -1)
    grid[y, x] = tile_of.ravel()
    return [":".join(map(str, tile)) for tile in tiles], grid


def dungeon_model():
    names, grid = dungeon_grid()
    drawn = Grid(size=grid.shape[::-1], cells=grid.ravel().tolist())
    return read_samples(Samples(tiles=[Tile(name=n) for n in names], grids=[drawn]), Reading())
