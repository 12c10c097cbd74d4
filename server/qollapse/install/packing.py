"""Zips of addons."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

_COMPRESSION = zipfile.ZIP_DEFLATED


def files_in(folder: Path, prefix: str = "") -> dict[str, Path]:
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {prefix + path.relative_to(folder).as_posix(): path for path in paths}


def zipped(files: Mapping[str, Path | bytes]) -> bytes:
    """With an entry for each folder, which Godot needs, and with the files' permissions."""
    folders = {f"{folder}/" for name in files for folder in PurePosixPath(name).parents[:-1]}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", _COMPRESSION, strict_timestamps=False) as archive:
        for name in sorted({*folders, *files}):
            if name in folders:
                archive.mkdir(name)
            elif isinstance(source := files[name], bytes):
                archive.writestr(name, source)
            else:
                archive.write(source, name, zipfile.ZIP_STORED if name.endswith(".whl") else None)
    return packed.getvalue()
