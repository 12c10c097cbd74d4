"""What an installer takes from this installation: an addon's files, and how to start a sidecar."""

import sys
from pathlib import Path

_HERE = Path(__file__).resolve().parent

ADDON_FOLDERS = {"blender_addon": ".", "godot_addon": "addons"}
"""What an installation carries of each."""


def sidecar_command() -> list[str]:
    """The command that runs this installation from anywhere. An editor appends `serve`.

    The interpreter's path is not resolved, because a link is what selects a virtual environment.
    `-P` keeps a folder named qollapse in the editor's working folder from being imported, and a
    bundle's `-I` does that and more.
    """
    return [sys.executable, "-I" if sys.flags.isolated else "-P", "-m", "qollapse"]


def addon_folder(name: str) -> Path:
    """An addon's folder, which a wheel carries in this package and a checkout at its top."""
    packaged = _HERE / name
    return packaged if packaged.is_dir() else _HERE.parents[2] / name
