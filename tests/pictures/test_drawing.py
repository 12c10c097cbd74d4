import numpy as np
import pytest
from PIL import Image

import qollapse
from qollapse.model.content import Content
from qollapse.model.lattice import LAYOUTS
from qollapse.model.model import Model
from qollapse.model.region import Edge, Graph, Region
from qollapse.model.tiles import Tile
from qollapse.pictures import flat, picture
from qollapse.pictures.canvas import Canvas

GREEN, BLUE, MARK = (0, 255, 0, 255), (0, 0, 255, 255), (255, 45, 85, 255)


def drawn(lattice, size, cells, region=None, **more):
    tiles = [Tile("green", "#00ff00"), Tile("blue", "#0000ff"), Tile("air", "#00000000")]
    model = Model(tiles, lattice=lattice, directions=["next"] * (lattice == "graph"))
    content = Content(model.names, size, np.array(cells, np.int32), True, lattice=lattice, **more)
    return np.asarray(picture(content, model, region))


def middle(pixels, color):
    return np.argwhere((pixels == color).all(axis=2)).mean(axis=0)[::-1]


@pytest.mark.parametrize(
    ("lattice", "layout", "across", "down"),
    [
        ("square", "plain", 0, 1),
        ("hex", "plain", 1, 1),
        ("hex", "odd-rows", 1, 1),
        ("hex", "even-rows", -1, 1),
        ("hex", "odd-columns", 0, 1),
        ("square", "even-rows", -1, 1),
    ],
)
def test_the_second_row_lies_where_the_layout_says(lattice, layout, across, down):
    pixels = drawn(lattice, (1, 2), [0, 1], layout=layout)
    assert np.sign((middle(pixels, BLUE) - middle(pixels, GREEN)).round()).tolist() == [
        across,
        down,
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_hexagons_leave_no_holes(layout):
    alpha = drawn("hex", (7, 7), [0] * 49, layout=layout)[..., 3]
    y, x = np.array(alpha.shape) // 2
    assert alpha[y - 60 : y + 60, x - 60 : x + 60].min() > 150


@pytest.mark.parametrize("lattice", ["square", "hex"])
def test_a_violation_is_marked_on_its_cell(lattice):
    pixels = drawn(lattice, (3, 1), [0, 0, 0], violations=[2])
    assert middle(pixels, MARK)[0] == pytest.approx(pixels.shape[1] * 5 / 6, abs=2)


def test_outside_is_clear_and_a_cell_without_a_tile_is_not():
    assert drawn("square", (3, 1), [0, -1, -2])[32, 32::64, 3].tolist() == [255, 0, 255]


def test_cubes_stack_upwards_and_air_is_not_drawn():
    pixels = drawn("cube", (1, 1, 3), [0, 1, 2]).astype(int)
    green, blue = (np.argwhere(pixels[..., c] > pixels[..., 3 - c] + 100)[:, 0] for c in (1, 2))
    assert blue.mean() < green.mean()
    assert pixels.shape == drawn("cube", (1, 1, 2), [0, 1]).shape
    assert drawn("cube", (1, 1, 1), [2], violations=[0])[..., 0].max() == 255


def test_a_graph_shows_its_cells_edges_and_violations():
    ring = Region(graph=Graph(4, [Edge(cell, "next", (cell + 1) % 4) for cell in range(4)]))
    pixels = drawn("graph", (4,), [0, 1, 0, 1], ring, violations=[1])
    assert all((pixels == color).all(axis=2).any() for color in (GREEN, BLUE, MARK))
    assert (pixels == (169, 177, 193, 255)).all(axis=2).sum() > 200


def test_tiles_without_colours_are_told_apart_and_water_is_blue():
    names = ["water", "sea", "grass", "Water", "x", "y"]
    picture = qollapse.generate(qollapse.learn([names]), seed=1).picture()
    assert len(picture.getcolors()) == len(names)
    assert np.argmax(picture.getpixel((0, 0))[:3]) == 2


def test_a_large_content_is_drawn_with_smaller_cells(monkeypatch):
    monkeypatch.setattr(flat, "MOST_PIXELS", 200 * 200)
    assert qollapse.generate("pipes", size=(20, 20), seed=1).picture().size == (200, 200)


def test_sprites_of_a_row_overlap_from_left_to_right():
    rng = np.random.default_rng(0)
    sprites = rng.integers(1, 256, (9, 3, 7, 4), np.uint8)
    sprites[:5, ..., 3] = 255
    sprites[rng.random(sprites.shape[:3]) < 0.3] = 0
    x = np.array([0, 3, 6, 10, 13, 20, 23, 26, 30])
    canvas, wanted = Canvas(np.zeros((3, 35, 4), np.uint8)), Image.new("RGBA", (35, 3))
    for part in (np.s_[:5], np.s_[5:]):
        canvas.stamp_row(sprites[part], x[part], 0 * x[part])
    for sprite, left in zip(sprites, x.tolist(), strict=True):
        wanted.alpha_composite(Image.fromarray(sprite), (left, 0))
    assert (canvas.pixels == np.asarray(wanted)).all()
