"""A sample of many tiles is laid on a background by patches, whatever else the request says."""

import numpy as np
import pytest

import qollapse
from tests.support.likeness import distance, keeps_pairs


def town():
    """25 houses, each of its own nine tiles, on lawns between roads that have no dead ends."""
    block = np.full((9, 9), "road", object)
    block[2:, 2:] = [[f"kerb {y}{x}" for x in "wcccccE"] for y in "ncccccS"]
    grid = np.tile(block, (5, 5))
    for number, (y, x) in enumerate(np.ndindex(5, 5)):
        house = [[f"house {number}.{v}{u}" for u in range(3)] for v in range(3)]
        grid[9 * y + 4 : 9 * y + 7, 9 * x + 4 : 9 * x + 7] = house
    return np.pad(grid, (1, 3), constant_values="road").astype(str)


@pytest.fixture(scope="module")
def model():
    return qollapse.learn(town(), ground=False)


def houses(names):
    return np.char.startswith(names.astype(str), "house").mean()


@pytest.mark.parametrize("likeness", [0.25, 0.75])
def test_a_large_town_gets_its_houses(model, likeness):
    names = qollapse.generate(model, size=(90, 80), seed=1, likeness=likeness).names
    assert keeps_pairs(names, town())
    assert houses(names[20:-20, 20:-20]) > houses(town()) / 2
    assert distance(names, town(), 3) < 0.45


def test_drawn_tiles_pins_and_bans_hold_on_a_background(model):
    existing = np.full((90, 100), "", object)
    existing[:30, :15] = town()[:30, :15]
    names = qollapse.generate(
        model,
        existing=existing,
        seed=1,
        pins={(60, 50): "house 3.11"},
        bans=[qollapse.Ban(["road"], x=(80, 84), y=(20, 24))],
    ).names
    assert keeps_pairs(names, town())
    assert (names[:30, :15] == town()[:30, :15]).all()
    assert names[50, 60] == "house 3.11"
    assert "road" not in names[20:24, 80:84]
    assert houses(names[:, 30:]) > houses(town()) / 2
