"""How a bundle is started: by its `qollapse` program, or by an addon that reads bundle.json."""

import io
import json
import zipfile
from importlib.metadata import version
from pathlib import Path

from qollapse.bundle.platforms import Platform

MANIFEST = "bundle.json"

# -I keeps the user's own Python settings and packages out.
_SCRIPT = """#!/bin/sh
self=$0
[ -L "$self" ] && self=$(readlink -f "$self")
case $self in */*) ;; *) self=./$self ;; esac
exec "${{self%/*}}/{program}" -I -m qollapse "$@"
"""
_MAIN = "from qollapse.cli.main import main\n\nmain()\n"
_START = "from qollapse.bundle.inside import start\n\nstart()\n"


def add_launchers(platform: Platform, classical: bool, bundle: Path) -> None:
    (bundle / platform.site / "sitecustomize.py").write_text(_START, "utf-8")
    if platform.is_windows:
        (bundle / "qollapse.exe").write_bytes(_windows_program(platform, bundle))
    else:
        (bundle / "qollapse").write_bytes(_SCRIPT.format(program=platform.program).encode())
        (bundle / "qollapse").chmod(0o755)
    about = {
        "version": version("qollapse"),
        "platform": platform.name,
        "classical": classical,
        "command": [platform.program, "-I", "-m", "qollapse"],
    }
    (bundle / MANIFEST).write_text(json.dumps(about, indent=2) + "\n", "utf-8")
    # Or Godot would import a bundle that lies in a project.
    (bundle / ".gdignore").touch()


def _windows_program(platform: Platform, bundle: Path) -> bytes:
    """As pip makes one. A batch file would spoil arguments that hold % or &, and Ctrl-C."""
    launcher = (bundle / platform.site / "pip/_vendor/distlib/t64.exe").read_bytes()
    python = platform.program.replace("/", "\\")
    main = io.BytesIO()
    with zipfile.ZipFile(main, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__main__.py"), _MAIN)
    return launcher + f"#!<launcher_dir>\\{python} -I\n".encode() + main.getvalue()
