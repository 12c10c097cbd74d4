"""Putting the addon into a Godot project."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from qollapse.formats import ledger
from qollapse.formats.files import write_whole
from qollapse.formats.outputs import Outputs, holds
from qollapse.install.packing import files_in, zipped
from qollapse.install.shipped import addon_folder, sidecar_command
from qollapse.model.errors import BadInputError

_ADDON = "addons/qollapse"
_PLUGIN = f'"res://{_ADDON}/plugin.cfg"'
_RECORD = "sidecar.cfg"
_BUNDLES = "bundles"
_GODOT_4 = 5
"""The config_version of its project files."""

_RELEASED = Path(__file__).with_name("godot_releases.txt")
"""The `_fingerprint` and name of each file that a release shipped. Each release adds its own.

The addon travels with a project, by Git or as a zip, to computers that have no record of it.
"""

_GODOTS_OWN = (".uid", ".import")
_OUR_RECORD = re.compile(
    rb'\[sidecar]\s+command=PackedStringArray\(.*"-[IP]", "-m", "qollapse"\)\s*'
)
_SECTION = re.compile(r"^\[editor_plugins\][^\n]*\n?(?P<body>(?:(?!\[)[^\n]*\n?)*)", re.MULTILINE)
_ENABLED = re.compile(
    r'^enabled\s*=\s*PackedStringArray\((?P<plugins>(?:"(?:[^"\\]|\\.)*"|[^")])*)\)', re.MULTILINE
)


def install(project: Path, overwrite: bool = False) -> Path:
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
        _replace_addon(folder, Outputs(overwrite))
    except OSError as error:
        raise BadInputError(f"can't install into {folder}: {error.strerror}.") from error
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
    Outputs().write({path: zipped({f"{_ADDON}/{name}": files[name] for name in files})})
    return path


def _addon_files() -> dict[str, Path]:
    """Without what an editor or its user left among them."""
    return {
        name: path
        for name, path in files_in(addon_folder("godot_addon") / _ADDON).items()
        if name != _RECORD and path.suffix != ".import" and not name.startswith(f"{_BUNDLES}/")
    }


def _replace_addon(folder: Path, outputs: Outputs) -> None:
    """The user's own files stay. A script left from another release would clash, so it goes."""
    new = {folder / name: source.read_bytes() for name, source in _addon_files().items()}
    new[folder / _RECORD] = _record(sidecar_command()).encode()
    released = {tuple(line.split(" ", 1)) for line in _RELEASED.read_text("utf-8").splitlines()}
    names = {name for _, name in released}
    stale = [
        path
        for name, path in files_in(folder).items()
        if path not in new and (name in names or ledger.is_known(path))
    ]

    def is_shipped(path: Path) -> bool:
        data, name = path.read_bytes(), path.relative_to(folder).as_posix()
        return (
            path.suffix in _GODOTS_OWN
            or (_fingerprint(data), name) in released
            or _fingerprint(data) == _fingerprint(new.get(path, b""))
            or (name == _RECORD and _OUR_RECORD.fullmatch(data) is not None)
        )

    outputs.check(*(path for path in (*new, *stale) if path.is_file() and not is_shipped(path)))
    Outputs(overwrite=True).write(
        {path: data for path, data in new.items() if not holds(path, data)}
    )
    for path in stale:
        for suffix in ("", *_GODOTS_OWN):
            path.with_name(path.name + suffix).unlink(missing_ok=True)
        with suppress(OSError):
            path.parent.rmdir()


def _fingerprint(data: bytes) -> str:
    """Git may have changed the ends of lines."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:16]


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
