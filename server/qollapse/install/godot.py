"""Putting the addon into a Godot project."""

import re
import shutil
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

from qollapse.formats.files import write_whole
from qollapse.formats.folders import replacing
from qollapse.install.packing import files_in, zipped
from qollapse.install.shipped import addon_folder, sidecar_command
from qollapse.model.errors import BadInputError

_ADDON = "addons/qollapse"
_PLUGIN = f'"res://{_ADDON}/plugin.cfg"'
_RECORD = "sidecar.cfg"
_BUNDLES = "bundles"
_GODOT_4 = 5
"""The config_version of its project files."""

_SECTION = re.compile(r"^\[editor_plugins\][^\n]*\n?(?P<body>(?:(?!\[)[^\n]*\n?)*)", re.MULTILINE)
_ENABLED = re.compile(
    r'^enabled\s*=\s*PackedStringArray\((?P<plugins>(?:"(?:[^"\\]|\\.)*"|[^")])*)\)', re.MULTILINE
)


def install(project: Path) -> Path:
    """Copy and enable the addon, and record how to start the sidecar. Gives the addon's folder."""
    settings = project if project.name == "project.godot" else project / "project.godot"
    if not settings.is_file():
        raise BadInputError(
            f"{project} is not a Godot project: there is no project.godot. "
            "Create the project in Godot first."
        )
    folder = settings.parent / _ADDON
    try:
        text = settings.read_bytes().decode("utf-8", "surrogateescape")
        found = re.search(r"^config_version\s*=\s*(\d+)", text, re.MULTILINE)
        if found and int(found[1]) < _GODOT_4:
            raise BadInputError(f"{settings} is from Godot 3. The addon needs Godot 4.3 or later.")
        _replace_addon(folder)
    except OSError as error:
        raise BadInputError(f"can't install into {folder}: {error.strerror}.") from error
    write_whole(folder / _RECORD, _record(sidecar_command()).encode())
    write_whole(settings, _with_plugin(text).encode("utf-8", "surrogateescape"))
    return folder


def build_zip(folder: Path, bundles: Mapping[str, Path] | None = None) -> Path:
    """Pack the addon so that it can be unzipped in a project's folder, or imported.

    `bundles` holds a bundle's folder for each platform that the addon is to have a sidecar for.
    """
    bundles = bundles or {}
    path = folder / ("-".join(["qollapse-godot", version("qollapse"), *bundles]) + ".zip")
    files = _addon_files()
    for platform, bundle in bundles.items():
        files |= files_in(bundle, f"{_BUNDLES}/{platform}/")
    write_whole(path, zipped({f"{_ADDON}/{name}": files[name] for name in files}))
    return path


def _addon_files() -> dict[str, Path]:
    """Without what an editor or its user left among them."""
    return {
        name: path
        for name, path in files_in(addon_folder("godot_addon") / _ADDON).items()
        if name != _RECORD and path.suffix != ".import" and not name.startswith(f"{_BUNDLES}/")
    }


def _replace_addon(folder: Path) -> None:
    """Swap the folder whole: a script left from another release would clash with the new ones."""
    if folder.resolve() == (addon_folder("godot_addon") / _ADDON).resolve():
        return
    with replacing(folder) as new:
        for name, source in _addon_files().items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, new / name)
        if (folder / _BUNDLES).is_dir():
            shutil.copytree(folder / _BUNDLES, new / _BUNDLES, symlinks=True)


def _record(command: list[str]) -> str:
    words = ", ".join('"' + re.sub(r'["\\]', r"\\\g<0>", word) + '"' for word in command)
    return f"[sidecar]\n\ncommand=PackedStringArray({words})\n"


def _with_plugin(text: str) -> str:
    """The project's settings with the plugin enabled, and nothing else changed."""
    newline = "\r\n" if "\r\n" in text else "\n"
    line = f"{newline}enabled=PackedStringArray({_PLUGIN}){newline}"
    section = _SECTION.search(text)
    if not section:
        return f"{text.rstrip()}{newline * 2}[editor_plugins]{newline}{line}"
    enabled = _ENABLED.search(text, *section.span("body"))
    if not enabled:
        return text[: section.start("body")] + line + text[section.start("body") :]
    if _PLUGIN in enabled["plugins"]:
        return text
    end = enabled.end("plugins")
    return text[:end] + (", " if enabled["plugins"].strip() else "") + _PLUGIN + text[end:]
