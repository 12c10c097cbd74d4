"""From the release zip to a game that streams from its own sidecar."""

import json
import shutil
import zipfile
from pathlib import Path

import psutil
import pytest

from qollapse.install import godot, packing
from tests.support.bundles import built
from tests.support.calls import eventually
from tests.support.data import ROOT
from tests.support.godot import GODOT, Project, complaints, silent_address, write_export_presets

pytestmark = pytest.mark.skipif(not GODOT, reason="Godot is not installed")

SETTINGS = """config_version=5
[editor_plugins]
enabled=PackedStringArray("res://addons/qollapse/plugin.cfg")
[qollapse]
sidecar/url="{url}"
"""
DEMOS = [each.parent.name for each in (ROOT / "godot_addon" / "demos").glob("*/*.gd")]
IDLE = ",".join([*(f"demos/{name}/*" for name in DEMOS), "game.gd"])
PRESETS = {
    "streams": ("Linux", "", ""),
    "idle": ("Linux", f"{IDLE},caller.gd", ""),
    "calls": ("Linux", IDLE, ""),
    "never": ("Linux", "", "qollapse/include_sidecar=2"),
    "windows": ("Windows Desktop", "", ""),
}
CALLER = "extends Node\n\nfunc _ready() -> void:\n\tawait $Fill.fill()\n"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The port in its settings can't be bound, as one that Windows has reserved."""
    parent = tmp_path_factory.mktemp("zip")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packing, "_COMPRESSION", zipfile.ZIP_STORED)
        path = godot.build_zip(parent, {"linux-x64": built("linux-x64")})
    # Like Godot, this unpacks without the files' permissions.
    folder = parent / "mein Spiel é"
    shutil.unpack_archive(path, folder)
    path.unlink()
    shutil.copytree(ROOT / "godot_addon" / "demos", folder / "demos")
    shutil.copy(Path(__file__).with_name("game.gd"), folder)
    (folder / "caller.gd").write_text(CALLER)
    write_export_presets(folder, PRESETS)
    with silent_address() as url:
        (folder / "project.godot").write_text(SETTINGS.format(url=url))
        printed = Project(folder).run("--import", url="")
        assert not complaints(printed), printed
        yield Project(folder)
    shutil.rmtree(folder)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def sidecar_that_streamed(project, *arguments):
    printed = project.run(*arguments, "--script", "res://game.gd", url="", timeout=120)
    assert "STREAMED" in printed and not complaints(printed), printed
    told = json.loads(printed.partition("STREAMED ")[2].splitlines()[0])
    assert told["cells"] >= 16 * 16 and told["pid"] > 0
    eventually(lambda: has_ended(told["pid"]))
    return Path(told["program"])


def exported(project, preset, folder):
    folder.mkdir(exist_ok=True)
    return project.run("--export-pack", preset, folder / "game.pck", url="")


def test_a_project_starts_the_sidecar_in_the_addon_on_a_free_port(project):
    assert sidecar_that_streamed(project).is_relative_to(project.folder / "addons/qollapse")


def test_a_packed_game_starts_its_own_sidecar_and_ends_it(project, tmp_path):
    game = tmp_path / "mon jeu é"
    printed = exported(project, "streams", game)
    assert not complaints(printed), printed
    assert (game / "game.pck").stat().st_size < 5_000_000
    program = sidecar_that_streamed(Project(game), "--main-pack", "game.pck")
    assert program.is_relative_to(game / "qollapse-sidecar")
    shutil.rmtree(game)


@pytest.mark.parametrize(("preset", "wanted"), [("idle", False), ("calls", True), ("never", False)])
def test_only_a_game_that_generates_gets_a_sidecar(project, tmp_path, preset, wanted):
    printed = exported(project, preset, tmp_path)
    assert (tmp_path / "game.pck").is_file(), printed
    assert (tmp_path / "qollapse-sidecar").exists() == wanted
    shutil.rmtree(tmp_path)


def test_an_export_warns_when_the_platforms_sidecar_is_missing(project, tmp_path):
    assert "bundles/windows-x64 holds no sidecar" in exported(project, "windows", tmp_path)


def test_installing_again_keeps_the_sidecar(tmp_path):
    (tmp_path / "project.godot").write_text("config_version=5\n")
    manifest = godot.install(tmp_path) / "bundles" / "linux-x64" / "bundle.json"
    manifest.parent.mkdir(parents=True)
    manifest.touch()
    godot.install(tmp_path)
    assert manifest.is_file()
