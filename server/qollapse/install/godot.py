"""Putting the addon into a Godot project."""

import io
import re
import shutil
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path, PurePosixPath

from qollapse.formats.files import write_whole
from qollapse.install.shipped import addon_folder, sidecar_command
from qollapse.model.errors import BadInputError

_ADDON = "addons/qollapse"
_PLUGIN = f'"res://{_ADDON}/plugin.cfg"'
_RECORD = "sidecar.cfg"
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


def build_zip(folder: Path) -> Path:
    """Pack the addon as the Asset Library does: in one top folder, which Godot leaves out."""
    path = folder / f"qollapse-godot-{version('qollapse')}.zip"
    files = _addon_files()
    folders = {f"{each}/" for name in files for each in PurePosixPath(path.stem, name).parents[:-1]}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in sorted(folders):
            archive.mkdir(name)
        for name, source in files.items():
            archive.write(source, f"{path.stem}/{name}")
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(path, packed.getvalue())
    return path


def _addon_files() -> dict[str, Path]:
    """The addon's files by their path in a project, without what an editor left among them."""
    root = addon_folder("godot_addon")
    return {
        path.relative_to(root).as_posix(): path
        for path in sorted((root / _ADDON).rglob("*"))
        if path.is_file() and path.name != _RECORD and path.suffix != ".import"
    }


def _replace_addon(folder: Path) -> None:
    """Swap the folder whole: a script left from another release would clash with the new ones."""
    if folder.resolve() == (addon_folder("godot_addon") / _ADDON).resolve():
        return
    folder.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".qollapse-", dir=folder.parent) as scratch:
        for name, source in _addon_files().items():
            copy = Path(scratch, name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        if folder.exists() or folder.is_symlink():
            folder.rename(Path(scratch, "old"))
        Path(scratch, _ADDON).rename(folder)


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
