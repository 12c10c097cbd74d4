"""Games that run from an exported pack."""

import json
import select
import shutil
import socket
import sys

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
BANKED = """extends SceneTree

func _initialize() -> void:
	await process_frame
	var demo: Node = load("res://demos/quantum_platformer/quantum_platformer.tscn").instantiate()
	root.add_child(demo)
	demo._stream.finished.connect(func(ended: QollapseOutcome) -> void: print(ended.message))
	demo._stream.finished.connect(quit.unbind(1))
	await demo.section_shown
	demo._stream.finished.disconnect(quit.unbind(1))
	print("SHOWN ", demo.get_node("Hud/Status").text)
	demo._stream.cancel()
	ProjectSettings.set_setting("qollapse/sidecar/command", PackedStringArray())
	preload("res://addons/qollapse/client/launcher.gd").stop()
	print("WITHOUT ", (await demo.get_node("Client").describe()).message)
	quit()
"""
WITHOUT_QISKIT = "import sys, runpy; sys.modules['qiskit'] = None; "
WITHOUT_QISKIT += "runpy.run_module('qollapse', run_name='__main__')"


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


def test_a_game_streams_from_a_bank_on_its_own_sidecar_and_calls_no_stranger(tmp_path):
    folder, pack = tmp_path / "game", tmp_path / "empty" / "game.pck"
    pack.parent.mkdir()
    for name in ("art", "quantum_platformer"):
        ignored = shutil.ignore_patterns("*.import")
        shutil.copytree(
            ROOT / "godot_addon" / "demos" / name, folder / "demos" / name, ignore=ignored
        )
    (folder / "probe.gd").write_text(BANKED)
    write_export_presets(folder, PRESETS)
    command = ", ".join(map(json.dumps, [sys.executable, "-c", WITHOUT_QISKIT]))
    with socket.create_server(("127.0.0.1", 0)) as stranger, silent_address() as url:
        (folder / "project.godot").write_text(
            f"config_version=5\n[qollapse]\nsidecar/command=PackedStringArray({command})\n"
            f'sidecar/url="http://127.0.0.1:{stranger.getsockname()[1]}"\n'
        )
        install(folder)
        Project(folder).run("--export-pack", 0, pack, url=url)
        probe = ["--main-pack", pack, "--script", "res://probe.gd"]
        ran = Project(pack.parent).run(*probe, url="", timeout=90)
        assert not select.select([stranger], [], [], 0)[0]
    assert "on the noise model fake:fez in job" in ran and not complaints(ran), ran
    assert "This game came without a sidecar" in ran
