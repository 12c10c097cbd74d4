import numpy as np
import pytest

import qollapse
from tests.support.sampled_worlds import named, sampled
from tests.support.worlds import is_valid


def test_each_sample_has_regions_of_its_own_in_a_plain_fill():
    model = sampled("isles", "dunes")
    result = qollapse.generate(model, size=(64, 48), biome_size=32, seed=1, pins={(0, 0): "M"})
    assert is_valid(model, result.cells)
    cells = named(model, result.cells)
    isles, dunes = (
        np.isin(cells, list(own)).reshape(6, 8, 8, 8).any(axis=(1, 3)) for own in (",T", "^M")
    )
    assert min(isles.mean(), dunes.mean()) > 0.1
    assert (isles & dunes).mean() < 0.3 * (isles | dunes).mean()
    assert cells[0, 0] == "M"


def test_one_sample_makes_no_biomes():
    with pytest.raises(qollapse.BadInputError, match="two samples or more"):
        qollapse.generate(sampled("isles"), size=(8, 8), biome_size=4)
