import numpy as np
import pytest

import qollapse
from qollapse.formats.overlays import read_existing, read_mask, read_weight_map
from qollapse.formats.sketch_file import read_sketch
from qollapse.model.errors import BadInputError
from tests.support.samples import csv_layer, png, read, tmx, vox, vox_shape


@pytest.fixture
def saved(tmp_path):
    def save(name, data):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    return save


MASKS = {
    "light.png": png([[255, 0, 200], [0, 0, 0]]),
    "opaque.png": png(np.dstack([np.zeros((2, 3, 3)), [[255, 0, 255], [0, 0, 0]]])),
    "fields.csv": "x,0,1\n,,\n",
    "map.tmx": tmx(csv_layer([[1, 0, 2], [0, 0, 0]])),
}


@pytest.mark.parametrize("name", MASKS)
def test_a_mask_is_what_is_light_or_drawn(name, saved):
    region = read_mask(saved(name, MASKS[name]))
    assert (region.size, region.mask) == ((3, 2), [True, False, True, False, False, False])


def test_a_mask_may_be_voxels(saved):
    region = read_mask(saved("a.vox", vox(vox_shape((1, 1, 2), [(0, 0, 1, 7)]))))
    assert (region.size, region.mask) == ((1, 1, 2), [False, True])


def test_a_weight_map_is_brightness_or_numbers(saved):
    for path in (saved("a.png", png([[0, 51, 255]])), saved("a.csv", "0;0.2;1")):
        weights = read_weight_map(path, ["sea"])
        assert (weights.size, weights.values) == ((3, 1), [0, 0.2, 1])
    with pytest.raises(BadInputError, match=r'a\.csv: "0,2" is not a number'):
        read_weight_map(saved("a.csv", "0;0,2;1"), ["sea"])


def test_existing_tiles_come_by_name_colour_or_id(saved):
    board = qollapse.load("checkerboard")
    clear, black = (0, 0, 0, 0), (0x27, 0x2C, 0x3A, 255)
    for path, model in [
        (saved("a.csv", ",black,"), board),
        (saved("a.png", png([[clear, black, clear]])), board),
        (saved("a.json", '{"tiles": ["black"], "size": [3, 1], "cells": [-1, 0, -2]}'), board),
        (
            saved("a.tmx", tmx(csv_layer([[0, 3, 0]]), (3, 1))),
            read("b.tmx", tmx(csv_layer([[1, 3]]), (2, 1))),
        ),
    ]:
        size, existing = read_existing(path, model)
        assert (size, existing.cells, existing.tiles) == ((3, 1), [-1, 1, -1], model.names)


@pytest.mark.parametrize(
    ("name", "text", "rows"),
    [
        ("a.csv", "1,1,1,\n1,1,1,2\n1,1,1,\n", ["111.", "1112", "111."]),
        ("a.csv", ",,\n1,,\n\n,,2\n,,\n", ["...", "1..", "...", "..2", "..."]),
        ("a.csv", "A,B,C\n1,1,1\n1,,2\n", ["111", "1.2"]),
        ("a.txt", "11\n11\n\n   22\n   22\n", ["11...", "11...", ".....", "...22", "...22"]),
        ("a.txt", "\n 1  \n  2\n\n", ["....", ".1..", "..2.", "...."]),
        ("a.txt", "11\n22\n\n", ["11", "22"]),
    ],
)
def test_an_overlay_is_read_cell_for_cell(saved, name, text, rows):
    path, model, drawn = saved(name, text), qollapse.learn([["1", "2", "3"]]), "".join(rows)
    size, existing = read_existing(path, model)
    sketch, _ = read_sketch(path, model)
    assert size == sketch.size == (len(rows[0]), len(rows))
    assert "".join([*model.names, "."][cell] for cell in existing.cells) == drawn
    assert "".join([*sketch.names, "."][cell] for cell in sketch.cells) == drawn
    assert read_mask(path, flat=True).mask == [cell != "." for cell in drawn]


def test_a_row_of_the_models_tiles_is_no_header(saved):
    path = saved("a.csv", "1,2,3\n1,1,1\n1,1,1\n")
    assert read_existing(path, qollapse.learn([["1", "2", "3"]]))[0] == (3, 3)


def test_a_lone_existing_tile_in_the_first_field_is_no_title(saved):
    size, existing = read_existing(saved("a.csv", "black,\n,\n"), qollapse.load("checkerboard"))
    assert (size, existing.cells) == ((2, 2), [1, -1, -1, -1])


def test_an_unknown_existing_tile_is_named_with_its_place(saved):
    with pytest.raises(BadInputError, match=r'a\.csv, at \(1, 0\): unknown tile "blak"'):
        read_existing(saved("a.csv", ",blak\n,"), qollapse.load("checkerboard"))
