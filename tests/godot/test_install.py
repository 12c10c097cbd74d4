import re
import zipfile
from importlib.metadata import version

import pytest

from qollapse.install.godot import build_zip, install
from qollapse.model.errors import BadInputError
from tests.support.data import ROOT

ADDON = ROOT / "godot_addon" / "addons" / "qollapse"
OURS = '"res://addons/qollapse/plugin.cfg"'
THEIRS = '"res://addons/a (é)/plugin.cfg"'
HEAD = 'config_version=5\n\n[application]\n\nconfig/name="Été"\n'
TAIL = "\n[rendering]\n\nenabled=PackedStringArray()\n"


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


def test_installing_again_leaves_no_script_of_an_older_release(tmp_path):
    (tmp_path / "project.godot").write_text(HEAD, encoding="utf-8")
    folder = install(tmp_path)
    (folder / "old.gd").touch()
    install(tmp_path)
    assert not (folder / "old.gd").exists()
    assert list(folder.parent.iterdir()) == [folder]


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
