import numpy as np
import pytest
from scipy import ndimage

import qollapse

PAVED = ["street", "avenue", "crossing", "pavement"]


def families(size, seed):
    result = qollapse.generate(qollapse.load("city"), size=size, seed=seed)
    return np.array([name.rstrip(" 0123456789") for name in result.tiles])[result.cells]


@pytest.mark.parametrize("seed", range(4))
def test_buildings_stand_on_lots_narrow_as_they_rise_and_have_roofs(seed):
    city = families((40, 40, 20), seed)
    solid = city != "air"
    assert np.isin(city[0], [*PAVED, "lot"]).all() and not solid[1][city[0] != "lot"].any()
    assert (solid[1:] <= solid[:-1]).all()
    tops = np.take_along_axis(city, solid.sum(axis=0, keepdims=True) - 1, axis=0)
    assert not np.isin(tops, ["brick", "concrete", "glass"]).any()
    lots = ndimage.find_objects(ndimage.label(city[0] == "lot")[0])
    assert all((city[0][lot] == "lot").all() and max(city[0][lot].shape) <= 7 for lot in lots)
    assert len(lots) > 10 and len({solid[:, y, x].sum(axis=0).max() for y, x in lots}) > 4
    assert "setback" in city and np.isin(city[0], ["street", "avenue"]).any()
