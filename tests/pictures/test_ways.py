import numpy as np
import pytest
from PIL import Image

import qollapse
from qollapse import Model, Rule, Tile


def red_pixels(image):
    return (np.asarray(image)[..., :3] == (0xFF, 0x3B, 0x30)).all(axis=2).sum()


@pytest.mark.parametrize(
    ("lattice", "size"), [("square", (6, 5)), ("hex", (6, 5)), ("cube", (4, 4, 2))]
)
def test_a_picture_shows_the_way_only_when_asked(lattice, size, tmp_path):
    model = Model([Tile("a", color="#204060")], [Rule("a")], lattice=lattice)
    stops = [(0,) * len(size), (-1,) * len(size)]
    result = qollapse.generate(model, size=size, route=stops, walk="a")
    result.save(tmp_path / "plain.png")
    result.save(tmp_path / "way.png", show_route=True)
    assert red_pixels(Image.open(tmp_path / "plain.png")) == red_pixels(result.picture()) == 0
    assert red_pixels(Image.open(tmp_path / "way.png")) > 100
