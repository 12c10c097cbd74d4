"""Runs each `test_` function of scenarios/*.gd in real Godot, against a real sidecar.

One Godot process runs a whole file. A scenario passes if its expectations hold and Godot prints no
error and no warning meanwhile. Those of editor.gd run inside the editor. Rerolls are seeded, and
SCENARIO_SEED in the environment gives them other seeds.
"""

import json
import re
import shutil
from functools import cache
from pathlib import Path

import pytest

from tests.support.data import DATA, ROOT, needs_data
from tests.support.godot import GODOT, complaints, make_project
from tests.support.processes import run_cli

HERE = Path(__file__).parent
NEEDS_DATA = re.compile(r"res://data|dungeon\(|project_map\(|level_of\(|DATA")

pytestmark = pytest.mark.skipif(not GODOT, reason="Godot is not installed")


def scenarios():
    for path in sorted((HERE / "scenarios").glob("*.gd")):
        functions = re.findall(r"^func (test_\w+)(.*\n(?:(?:\t.*)?\n)*)", path.read_text(), re.M)
        for name, body in functions:
            marks = [needs_data] if NEEDS_DATA.search(body) else []
            yield pytest.param(path.stem, name, id=f"{path.stem}-{name[5:]}", marks=marks)


@pytest.fixture(scope="module")
def printed_by(tmp_path_factory, sidecar, request):
    project = make_project(tmp_path_factory.mktemp("godot"), HERE / "harness", HERE / "scenarios")
    for release in (ROOT / "tests" / "fixtures").iterdir():
        shutil.copytree(release, project.folder / release.name)
        (project.folder / release.name / ".gdignore").touch()

    @cache
    def run(file):
        wanted = [
            item.callspec.params["name"]
            for item in request.session.items
            if item.path == Path(__file__)
            and item.callspec.params["file"] == file
            and (DATA.is_dir() or not item.get_closest_marker("data"))
        ]
        arguments = ["--script", "res://harness/game.gd"]
        if file == "editor":
            settings = project.folder / "project.godot"
            both = 'plugin.cfg", "res://harness/plugin.cfg"'
            settings.write_text(settings.read_text().replace('plugin.cfg"', both))
            arguments = ["--editor"]
        if file == "games":
            for game in ("knight", "metroid", "crypt", "village"):
                shutil.copytree(DATA / "games" / game, project.folder / game)
            project.run("--import", url=sidecar.http)
        if file == "world":
            bake = ["bake", "pipes", "--chunks", "2x2", "--size", "8x8", "--seed", 3]
            run_cli(*bake, "-o", project.folder / "baked by the command")
        plan = json.dumps({"file": file, "names": wanted})
        paths = {"DATA": str(DATA), "MANUAL": str(ROOT / "docs" / "godot.md")}
        return project.run(*arguments, url=sidecar.http, SCENARIOS=plan, **paths)

    return run


@pytest.mark.parametrize(("file", "name"), list(scenarios()))
def test_scenario(printed_by, file, name):
    printed = printed_by(file)
    own = re.search(rf"^BEGIN {name}\n(.*)^END {name} (\d+)$", printed, re.M | re.S)
    assert own, printed
    assert not complaints(own[1]), own[1]
    assert int(own[2]) > 0, "the scenario expected nothing"
    outside = re.sub(r"^BEGIN (\w+)\n.*?^END \1 ", "", printed, flags=re.M | re.S)
    assert not complaints(outside), outside
