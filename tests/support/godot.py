"""Real Godot, and a project for it that has the addon installed."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_dir

from qollapse.install.godot import install
from tests.support.data import DATA, ROOT

GODOT = os.environ.get("GODOT") or shutil.which("godot") or shutil.which("godot4")

# Godot hides an addon's warnings unless it is told otherwise. Here each of them stops the script.
_WARNINGS = """
    untyped_declaration unused_variable unused_parameter unused_local_constant integer_division
    shadowed_variable shadowed_variable_base_class shadowed_global_identifier narrowing_conversion
    incompatible_ternary redundant_await confusable_local_declaration
""".split()  # noqa: SIM905
_SETTINGS = """config_version=5

[debug]

gdscript/warnings/exclude_addons=false
gdscript/warnings/directory_rules={}
""" + "".join(f"gdscript/warnings/{name}=2\n" for name in _WARNINGS)
_PRESET = """
[preset.{number}]
name="{name}"
platform="{platform}"
runnable=false
export_filter="all_resources"
include_filter=""
exclude_filter="{excluded}"

[preset.{number}.options]
binary_format/architecture="x86_64"
{option}
"""


@contextmanager
def silent_address():
    """The address of a port that is ours, and where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@dataclass(frozen=True)
class Project:
    folder: Path

    def run(self, *arguments, url, timeout=240, **variables):
        """Everything that Godot printed. Its own settings stay beside the project."""
        home = {f"XDG_{kind}_HOME": str(self.folder.parent) for kind in ("CONFIG", "DATA", "CACHE")}
        # A sidecar that Godot starts finds the kernels that are compiled already.
        home["NUMBA_CACHE_DIR"] = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("qollapse")
        try:
            return subprocess.run(
                [GODOT, "--headless", *map(str, arguments)],
                cwd=self.folder,
                env={**os.environ, **home, "QOLLAPSE_URL": url, **variables},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=timeout,
                check=False,
            ).stdout.decode(errors="replace")
        except subprocess.TimeoutExpired as late:
            return (late.stdout or b"").decode(errors="replace") + "\nERROR: Godot did not end."


def make_project(parent, *folders):
    """An imported project with the demos, these folders, and links to the data in res://data."""
    folder = parent / "mein Spiel é"
    folder.mkdir()
    (folder / "project.godot").write_text(_SETTINGS)
    for source in (ROOT / "godot_addon" / "demos", *folders):
        shutil.copytree(source, folder / source.name, ignore=shutil.ignore_patterns("*.import"))
    (folder / "data").mkdir()
    for source in (DATA / "godot").glob("*"):
        (folder / "data" / source.name).symlink_to(source)
    install(folder)
    project = Project(folder)
    with silent_address() as url:
        printed = project.run("--import", url=url)
    assert not complaints(printed), printed
    return project


def write_export_presets(folder, presets):
    """By name: the platform, the files to leave out, and one more option or none."""
    texts = [
        _PRESET.format(
            number=number, name=name, platform=platform, excluded=excluded, option=option
        )
        for number, (name, (platform, excluded, option)) in enumerate(presets.items())
    ]
    (folder / "export_presets.cfg").write_text("".join(texts))


def complaints(printed):
    return [line for line in printed.splitlines() if "ERROR:" in line or "WARNING:" in line]
