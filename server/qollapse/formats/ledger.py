"""What Qollapse wrote on this computer, so that it can tell its own files from the user's.

The records lie in the user's state folder, one small file for each path, so that nothing is left
beside the outputs and processes need no lock. A record that is missing, damaged or can't be
written only makes a file count as the user's.
"""

import hashlib
import json
import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from qollapse.formats.files import PathLike

_LEFT_BY_USE = {"__pycache__", ".DS_Store", "Thumbs.db"}
"""What running a folder's programs or looking into it adds, and nobody would miss."""

_TIDY_EVERY = 2000
"""Writes between two sweeps, on average. A sweep reads every record, so it must be rare."""


def record(path: PathLike, data: bytes | None = None, made_from: Iterable[PathLike] = ()) -> None:
    """Note the file or folder as just written. `data` is what a file was given."""
    with suppress(OSError):
        entry = {
            "path": _real(path),
            "digest": _digest(Path(path)) if data is None else hashlib.sha256(data).hexdigest(),
            "madeFrom": sorted(map(_real, made_from)),
        }
        file = _record_of(path)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(entry), "ascii")
        if secrets.randbelow(_TIDY_EVERY) == 0:
            _forget_deleted(file.parent)


def is_known(path: PathLike) -> bool:
    """Whether Qollapse ever wrote here."""
    return bool(_entry(_record_of(path)))


def is_unchanged(path: PathLike) -> bool:
    """Whether the file or folder holds just what Qollapse last wrote here."""
    with suppress(OSError, KeyError):
        return bool(_entry(_record_of(path))["digest"] == _digest(Path(path)))
    return False


def made_from(path: PathLike) -> list[str]:
    """The samples and art from which the model file at this path was learned."""
    return list(_entry(_record_of(path)).get("madeFrom", ()))


def _real(path: PathLike) -> str:
    return os.path.normcase(os.path.realpath(path))


def _record_of(path: PathLike) -> Path:
    name = hashlib.sha256(os.fsencode(_real(path))).hexdigest()[:32]
    return user_state_path("qollapse", appauthor=False) / "written" / name


def _entry(file: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(file.read_bytes()))
    return {}


def _digest(path: Path) -> str:
    if not path.is_dir():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    parts = [
        (each.name, os.fspath(each.readlink()) if each.is_symlink() else _digest(each))
        for each in sorted(path.iterdir())
        if each.name not in _LEFT_BY_USE
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _forget_deleted(folder: Path) -> None:
    for file in folder.iterdir():
        if "path" in (entry := _entry(file)) and not os.path.lexists(entry["path"]):
            file.unlink(missing_ok=True)
