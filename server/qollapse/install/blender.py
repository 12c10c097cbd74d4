"""Installs the extension through Blender's own command line, and records how to start a sidecar."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from qollapse.install.blender_zip import PLATFORMS, PYTHONS, extension_zip
from qollapse.install.shipped import sidecar_command
from qollapse.model.errors import BadInputError, UnavailableError

_OLDEST = [4, 2]
_MARK = "qollapse:"
_ASK_VERSIONS = (
    "import bpy, json, platform, sys; "
    f"print('{_MARK}', json.dumps([bpy.app.version[:2], sys.version_info[:2], "
    "platform.system(), platform.machine()]))"
)
_ASK_ENABLED = f"import bpy; print('{_MARK}', int(hasattr(bpy.types, 'QOLLAPSE_OT_skyline')))"
_SYSTEMS = {"Darwin": "macos"}
_MACHINES = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}


def install(program: Path | None = None) -> str:
    """Install and enable the extension, and tell in which Blender."""
    blender = _program(program)
    release, python, system, machine = json.loads(_ask(blender, _ASK_VERSIONS, "--factory-startup"))
    name = f"Blender {release[0]}.{release[1]}"
    if release < _OLDEST:
        raise BadInputError(f"{blender} is {name}, and the extension needs 4.2 or later.")
    platform = platform_name(system, machine)
    # The other Pythons' wheels keep it working when a later Blender takes these settings over.
    pythons = {*PYTHONS, f"{python[0]}.{python[1]}"}
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "qollapse.zip")
        archive.write_bytes(extension_zip(platform, pythons, sidecar_command()))
        arguments = ["--command", "extension", "install-file", "-r", "user_default", "-e"]
        said = _run(blender, *arguments, str(archive))
    # That command's exit status is 0 even where it fails.
    if _ask(blender, _ASK_ENABLED) != "1" or not re.search("(Rei|I)nstalled", said):
        raise UnavailableError(f"{name} did not install the extension: {said[-400:]}")
    return name


def platform_name(system: str, machine: str) -> str:
    """From the names of Python's `platform` module to Blender's."""
    name = f"{_SYSTEMS.get(system, system)}-{_MACHINES.get(machine.lower(), machine)}".lower()
    if name not in PLATFORMS:
        raise BadInputError(f"there is no extension for Blender on {name}.")
    return name


def _program(given: Path | None) -> Path:
    if given is not None:
        inside = [given / "Contents/MacOS/Blender", given / "blender.exe", given / "blender"]
        for candidate in [given, *inside]:
            if found := shutil.which(candidate) or shutil.which(candidate.absolute()):
                return Path(found)
        raise BadInputError(f"{given} is not Blender's program.")
    if found := shutil.which("blender"):
        return Path(found)
    usual = [
        *Path("/Applications").glob("Blender*.app/Contents/MacOS/Blender"),
        *Path(os.environ.get("PROGRAMFILES", "/")).glob("Blender Foundation/*/blender.exe"),
    ]
    if not usual:
        raise BadInputError("Blender was not found. Name its program with --blender PATH.")
    return max(usual, key=lambda path: [int(n) for n in re.findall(r"\d+", str(path))])


def _ask(blender: Path, script: str, *options: str) -> str:
    said = _run(blender, "--background", *options, "--python-expr", script)
    for line in said.splitlines():
        if line.startswith(_MARK):
            return line.removeprefix(_MARK).strip()
    raise BadInputError(f"{blender} does not answer as Blender does. {said[-200:]}".strip())


def _run(blender: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(
            [str(blender), *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=300,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise UnavailableError(f"{blender} could not be run: {error}") from error
    return f"{done.stdout}\n{done.stderr}".strip()
