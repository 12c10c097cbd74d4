import json
from pathlib import Path

from tests.support.lakes import LAKES


def test_a_sound_model_has_no_problems(cli):
    assert cli("check", "pipes").out == "8 tiles, no problems found.\n"


def test_a_tile_without_a_rule_is_found_here_and_on_a_sidecar(cli, sidecar):
    Path("m.json").write_text(json.dumps(LAKES | {"tiles": [*LAKES["tiles"], {"name": "lava"}]}))
    (report,) = cli("check", "m.json", "--json").lines
    assert report["tiles"] == ["water", "sand", "grass", "lava"]
    assert ["lava"] in [problem["tiles"] for problem in report["problems"]]
    assert cli("check", "m.json", "--json", "--server", sidecar.grpc).lines == [report]
    assert '"lava"' in cli("check", "m.json").out


def test_a_region_that_nothing_fits_is_found(cli):
    (report,) = cli("check", "checkerboard", "--size", "3x3", "--periodic", "--json").lines
    assert "impossible" in [problem["kind"] for problem in report["problems"]]
