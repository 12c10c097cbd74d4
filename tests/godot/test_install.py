import re
import zipfile
from importlib.metadata import version

import pytest

from qollapse.formats.outputs import Outputs
from qollapse.install.godot import build_zip, install
from qollapse.model.errors import BadInputError
from tests.support.data import ROOT

ADDON = ROOT / "godot_addon" / "addons" / "qollapse"
OURS = '"res://addons/qollapse/plugin.cfg"'
THEIRS = '"res://addons/a (é)/plugin.cfg"'
HEAD = 'config_version=5\n\n[application]\n\nconfig/name="Été"\n'
TAIL = "\n[rendering]\n\nenabled=PackedStringArray()\n"
RELEASE_2 = """\
[plugin]

name="Qollapse"
description="Wave function collapse for TileMapLayer, TileMap and GridMap: fills, \
endless worlds and quantum circuits."
author="Qollapse contributors"
version="2.0.0"
script="editor/plugin.gd"
"""


def settings(plugins):
    return f"{HEAD}\n[editor_plugins]\n\nenabled=PackedStringArray({plugins})\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (HEAD, settings(OURS)),
        (settings("") + TAIL, settings(OURS) + TAIL),
        (settings(THEIRS) + TAIL, settings(f"{THEIRS}, {OURS}") + TAIL),
        (f"{HEAD}\n[editor_plugins]\n{TAIL}", settings(OURS) + TAIL),
    ],
    ids=["no section", "no plugin", "another plugin", "empty section"],
)
def test_the_plugin_is_enabled_once_and_nothing_else_changes(tmp_path, before, after, newline):
    file = tmp_path / "project.godot"
    file.write_text(before, encoding="utf-8", newline=newline)
    install(tmp_path)
    install(file)
    assert file.read_bytes() == after.replace("\n", newline).encode()


def test_installing_again_keeps_the_users_files_and_drops_only_our_old_scripts(tmp_path):
    (tmp_path / "project.godot").write_text(HEAD, encoding="utf-8")
    folder = install(tmp_path)
    Outputs().write({folder / "gone" / "old.gd": b"extends Node"})
    (folder / "gone" / "old.gd.uid").write_text("uid://a")
    (folder / "mine.gd").write_text("extends Node")
    install(tmp_path, overwrite=True)
    assert not (folder / "gone").exists()
    assert (folder / "mine.gd").read_text() == "extends Node"
    assert list(folder.parent.iterdir()) == [folder]


@pytest.mark.parametrize("name", ["nodes/fill.gd", "sidecar.cfg"])
def test_an_edit_in_the_addon_stops_the_install_until_it_is_overruled(tmp_path, name):
    (tmp_path / "project.godot").write_text(HEAD, encoding="utf-8")
    file = install(tmp_path) / name
    shipped = file.read_bytes()
    file.write_bytes(shipped + b"# mine\n")
    with pytest.raises(BadInputError, match=rf"{name}.*--overwrite"):
        install(tmp_path)
    assert file.read_bytes().endswith(b"# mine\n")
    install(tmp_path, overwrite=True)
    assert file.read_bytes() == shipped


def test_an_untouched_addon_of_release_2_from_another_computer_is_upgraded(tmp_path):
    (tmp_path / "project.godot").write_text(HEAD, encoding="utf-8")
    folder = tmp_path / "addons" / "qollapse"
    folder.mkdir(parents=True)
    (folder / "plugin.cfg").write_text(RELEASE_2, newline="\r\n")
    command = 'command=PackedStringArray("C:/py.exe", "-P", "-m", "qollapse")'
    (folder / "sidecar.cfg").write_text(f"[sidecar]\n\n{command}\n")
    install(tmp_path)
    assert (folder / "plugin.cfg").read_bytes() == (ADDON / "plugin.cfg").read_bytes()


def test_what_is_no_godot_4_project_is_refused_and_left_alone(tmp_path):
    with pytest.raises(BadInputError, match="not a Godot project"):
        install(tmp_path)
    (tmp_path / "project.godot").write_text("config_version=4\n")
    with pytest.raises(BadInputError, match="Godot 3"):
        install(tmp_path)
    assert not (tmp_path / "addons").exists()


def test_the_zip_holds_what_install_copies_but_for_this_machines_paths(tmp_path):
    (tmp_path / "project.godot").write_text(HEAD, encoding="utf-8")
    installed = {
        path.relative_to(tmp_path).as_posix(): path.read_bytes()
        for path in install(tmp_path).rglob("*")
        if path.is_file() and path.name != "sidecar.cfg"
    }
    with zipfile.ZipFile(build_zip(tmp_path)) as archive:
        packed = {name: archive.read(name) for name in archive.namelist() if name[-1] != "/"}
    assert packed == installed
    assert f'version="{version("qollapse")}"'.encode() in packed["addons/qollapse/plugin.cfg"]
    assert packed["addons/qollapse/LICENSE"] == (ROOT / "LICENSE").read_bytes()


def test_every_public_member_has_editor_help():
    member = re.compile(
        r"^(?P<above>.*)\n(?:@(?!export_group).*\n)*(?:@\w+(?:\(.*\))? )?(?:static )?"
        r"(?:var|func|signal|const|enum) (?P<name>[A-Za-z]\w*)",
        re.MULTILINE,
    )
    classes = [path for path in ADDON.rglob("*.gd") if "\nclass_name " in path.read_text("utf-8")]
    found = [(path, each) for path in classes for each in member.finditer(path.read_text("utf-8"))]
    assert len(found) > 100
    assert [(path.name, each["name"]) for path, each in found if each["above"][:2] != "##"] == []
