"""A scene that holds a QollapseFill, run from an exported pack."""

import shutil

import pytest

from qollapse.install.godot import install
from tests.support.data import ROOT
from tests.support.godot import GODOT, Project, complaints, silent_address, write_export_presets

pytestmark = pytest.mark.skipif(not GODOT, reason="Godot is not installed")

APART = "binary_format/embed_pck=false"
PRESETS = {"0": ("Linux", "", APART), "1": ("Linux", "addons/*", APART)}
PROBE = """extends SceneTree

func _initialize() -> void:
	quit()
	var level: Node = load("res://godot_scene.tscn").instantiate()
	var fill := level.get_node("Fill")
	var cells: int = level.get_node("Sample").get_used_cells().size()
	print("LOADED ", cells > 0, " ", fill.has_method("fill"))
	level.free()
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "game"
    folder.mkdir()
    (folder / "project.godot").write_text("config_version=5\n")
    shutil.copy(ROOT / "tests" / "fixtures" / "v1" / "godot_scene.tscn", folder)
    (folder / "probe.gd").write_text(PROBE)
    write_export_presets(folder, PRESETS)
    install(folder)
    return Project(folder)


@pytest.mark.parametrize(("preset", "has_addon"), [(0, True), (1, False)])
def test_the_scene_loads_with_or_without_the_addon(project, tmp_path, preset, has_addon):
    pack = tmp_path / "empty" / "game.pck"
    pack.parent.mkdir()
    with silent_address() as url:
        exported = project.run("--export-pack", preset, pack, url=url)
        ran = Project(pack.parent).run("--main-pack", pack, "--script", "res://probe.gd", url=url)
    assert ("leaves out addons/qollapse" in exported) != has_addon, exported
    assert f"LOADED true {str(has_addon).lower()}" in ran
    assert not complaints(ran), ran
