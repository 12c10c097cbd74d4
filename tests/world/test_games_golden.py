"""Worlds of versions 1 and 2 from the levels of real games, which have objects and collision."""

import pytest

from qollapse.cli.main import run
from tests.support.data import DATA, needs_data
from tests.support.golden_worlds import digest

DIGESTS = {
    "cave/spyder_dragonscave.tmx": ("ea5d5254ca9007f2", "609fac1e7dea9b52"),
    "cotton/spyder_cotton_town.tmx": ("6ef63dc90706f1d3", "16eea53ee7bc5f26"),
    "taba/taba_town.tmx": ("6d2c08076a4d7b5e", "0b254eb252a1440c"),
    "town/tuxemon-town.tmx": ("42b91d12b15fae11", "58f3544ef8ecd9af"),
    "industrial/platformer.tmx": ("495e90f958da2f14", "633e0e85f0374197"),
    "matter/level.tmx": ("af27d5797dc0e7bd", "1ec3419edccdd799"),
    "rooms/demo.tmx": ("ae6dc52d824eb288", "b995dcb6f0943d60"),
    "entities/Entities.ldtk": ("41810b16aed03a2e", "87c4a6fa99d714e8"),
    "topdown/Typical_TopDown_example.ldtk": ("7ca0f7677c6839fe", "17085cacf788cbc2"),
}


@needs_data
@pytest.mark.parametrize("level", DIGESTS)
def test_a_level_and_its_model_file_keep_their_worlds(level, tmp_path, capsys):
    sample, model = str(DATA / "games" / level), str(tmp_path / "model.json")
    assert run(["learn", sample, "-o", model]) == 0
    for version, expected in enumerate(DIGESTS[level], 1):
        for source in (sample, model):
            options = f"--size 24x24 --at 0,0 --seed 2024 --world-version {version} --json"
            assert run(["chunk", source, *options.split()]) == 0
            assert digest(capsys.readouterr().out) == expected, (source, version)
