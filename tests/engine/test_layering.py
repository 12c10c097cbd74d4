import numpy as np
import pytest

import qollapse
from qollapse import Existing
from tests.support.data import DATA, needs_data
from tests.support.drawings import kinds, learned, message


@pytest.fixture(scope="module")
def park():
    names = np.full((16, 16), "grass+-", object)
    names[1::3, 1::4], names[10:15, 9:15] = "grass+tree", "water+-"
    return learned(message(names, blank_layer="-"))


def filled(model, row, **more):
    tiles = sorted(set(row))
    existing = Existing(tiles, [tiles.index(name) for name in row] * 12, **more)
    return qollapse.generate(model, size=(len(row), 12), seed=1, existing=existing)


def test_ground_that_is_drawn_all_over_gets_its_empty_layers(park):
    result = filled(park, ["grass+-"] * 16 + ["water+-"] * 4)
    assert set(result.names[:, :16].flat) == {"grass+-", "grass+tree"}
    assert set(result.names[:, 16:].flat) == {"water+-"}
    assert 8 <= (result.names == "grass+tree").sum() <= 24
    assert "added-layers" in kinds(result)


def test_only_the_open_cells_are_added_to_and_unknown_ground_stays_bare(park):
    row = ["grass+-"] * 19 + ["lava+-"]
    result = filled(park, row, layers=[1], open=[c for c in range(240) if c % 20 >= 8])
    trees = result.names == "grass+tree"
    assert (trees[:, :8].sum(), trees.sum() > 3) == (0, True)
    assert not trees[:, -1].any()


def test_ground_that_has_nothing_over_it_says_so(park):
    assert "nothing-to-add" in kinds(filled(park, ["water+-"] * 8))


def test_a_layer_that_the_model_lacks_is_refused(park):
    with pytest.raises(qollapse.BadInputError, match="2 layers"):
        filled(park, ["grass+-"] * 8, layers=[2])


@needs_data
def test_a_bare_map_gets_the_samples_trees():
    folder = DATA / "cases" / "decorate"
    text = (folder / "bare.tmx").read_text().split('encoding="csv">')[1].split("<")[0]
    result = qollapse.generate(folder / "sample.tmx", existing=folder / "bare.tmx", seed=1)
    ground, _, over = np.char.partition(result.names.ravel(), "+").T
    assert ground.tolist() == [each.strip() for each in text.split(",")]
    assert 60 <= (over != "0").sum() <= 110
