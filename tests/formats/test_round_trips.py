"""Parts of levels, cropped and thinned, come back cell for cell from every format."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse.formats.overlays import read_existing, read_mask, read_sample
from qollapse.formats.saving import save
from qollapse.formats.sketch_file import read_sketch
from qollapse.model.content import Content
from tests.support.data import DATA, needs_data

TEXT = ["csv", "txt"]
LEVELS = {
    "levels/pillMortal.tmj": [*TEXT, "tmx", "tmj", "json"],
    "levels/kyst.tmj": [*TEXT, "tmx", "tmj"],
    "tiled/orthogonal-outside.tmx": [*TEXT, "tmx"],
    "text/cave.lvl": [*TEXT, "tmx", "json"],
    "text/platform-specific.lvl": [*TEXT, "vox", "png"],
    "cases/rooms.csv": [*TEXT, "tmj"],
    "cases/emoji.txt": TEXT,
    "images/Flowers.png": [*TEXT, "png", "vox"],
    "vox/columns.vox": [*TEXT, "vox", "json"],
}
OWN = {"coast": [*TEXT, "tmx", "json"], "platformer": [*TEXT, "vox", "png"]}
CASES = [
    pytest.param(name, extension, marks=[needs_data] * (name in LEVELS))
    for name, extensions in (LEVELS | OWN).items()
    for extension in extensions
]


@cache
def level(name):
    """Its model, and its cells as [z, y, x]."""
    if name in OWN:
        result = qollapse.generate(name, size=(16, 12), seed=1)
        return result.model, result.cells[None]
    model = qollapse.load(DATA / name, pattern_size=1, symmetry=1)
    sample = model.learned.samples[0]
    return model, np.reshape(sample.cells, (*sample.size, 1)[:3][::-1])


def part_of(cells, seed, kept):
    random = np.random.default_rng(seed)
    sides = [random.integers(min(side, 2), min(side, 12) + 1) for side in cells.shape]
    starts = [
        random.integers(whole - side + 1) for whole, side in zip(cells.shape, sides, strict=True)
    ]
    part = cells[tuple(slice(at, at + side) for at, side in zip(starts, sides, strict=True))]
    thinned = np.where(random.random(part.shape) < kept, part, -1).astype(np.int32)
    thinned.flat[random.integers(part.size)] = cells.max()
    return thinned


def same_partition(one, other):
    """Equal but for the tiles' names, which each format gives in its own way."""
    pairs = {*zip(one.ravel().tolist(), other.ravel().tolist(), strict=True)}
    return one.shape == other.shape and len(pairs) == len(np.unique(one)) == len(np.unique(other))


@pytest.mark.parametrize(("name", "extension"), CASES)
@settings(max_examples=8)
@given(seed=st.integers(0, 2**31), kept=st.sampled_from([0.05, 0.3, 0.8, 1]))
def test_every_cell_reads_back(tmp_path_factory, name, extension, seed, kept):
    model, whole = level(name)
    cells = part_of(whole, seed, kept)
    size = cells.shape[::-1][: model.geometry.dimensions]
    path = tmp_path_factory.getbasetemp() / f"{name.replace('/', '-')}-part.{extension}"
    content = Content(model.names, size, cells.ravel(), True, lattice=model.lattice)
    if extension in ("png", "vox") and not name.endswith(extension):
        colored = [
            replace(t, color=f"#{n:02x}8040", image="", image_data=b"")
            for n, t in enumerate(model.tiles)
        ]
        model = replace(model, tiles=colored, metadata={"format": "png"}, learned=None)
    save(content, model, path)
    air = ["(blank)", *["0"] * (extension == "vox" and model.lattice == "cube")]
    cells = np.where(np.isin(np.array(model.names)[cells], air), -1, cells)
    renamed = extension in ("tmx", "tmj", "vox") and extension[:2] not in name
    if not renamed:
        found, existing = read_existing(path, model)
        assert (found, existing.cells) == (size, cells.ravel().tolist())
    if extension == "json":
        return
    assert same_partition(read_sample(path, len(size) == 2).grids[0].cells, cells)
    if extension in TEXT:
        sketch, _ = read_sketch(path, model)
        assert [[*sketch.names, ""][n] for n in sketch.cells] == [
            [*model.names, ""][n] for n in cells.flat
        ]
        inside = (cells >= 0) & (np.array(model.names)[cells] != "0")
        assert read_mask(path, len(size) == 2).mask == inside.ravel().tolist()
    options = {"png": {"tile_size": 1, "pattern_size": 1, "symmetry": 1}}.get(extension, {})
    again = qollapse.load(path, blank_is_tile=True, periodic_sample=True, **options)
    (sample,) = again.learned.samples
    assert same_partition(np.reshape(sample.cells, (*sample.size, 1)[:3][::-1]), cells)


@needs_data
@pytest.mark.parametrize("path", sorted(DATA.glob("ldtk/*.ldtk")), ids=lambda path: path.stem)
@pytest.mark.parametrize("seed", range(2))
def test_every_cell_of_a_new_ldtk_level_reads_back(tmp_path, path, seed):
    model, whole = level(f"ldtk/{path.name}")
    cells = part_of(whole, seed, 1)
    save(Content(model.names, cells.shape[:0:-1], cells.ravel(), True), model, tmp_path / "a.ldtk")
    again = qollapse.load(tmp_path / "a.ldtk", subset="Generated_0", periodic_sample=True)
    assert [again.names[n] for n in again.learned.samples[0].cells] == [
        model.names[n] for n in cells.flat
    ]
