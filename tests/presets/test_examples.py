import numpy as np
import pytest

import qollapse
from qollapse.learning.images import pixels_of
from qollapse.presets import preset
from tests.support.samples import allowed_pairs


@pytest.mark.parametrize("name", ["coast", "dungeon", "rivers", "weave"])
def test_an_example_fills_its_region_with_many_tiles(name):
    result = qollapse.generate(name, seed=1)
    assert result.valid
    assert len(np.unique(result.cells)) > len(result.tiles) // 2
    assert not qollapse.check(name)


@pytest.mark.parametrize("name", ["coast", "dungeon"])
def test_the_art_of_tiles_that_fit_lines_up(name):
    model = preset(name)
    art = {tile.name: pixels_of(tile.image_data).astype(int) for tile in model.tiles}
    for left, direction, right in allowed_pairs(model):
        if direction == "east":
            assert np.median(abs(art[left][:, -1] - art[right][:, 0]).max(axis=1)) < 25
