"""A bundle's Python, from conda-forge.

Packages are unpacked and not installed. That leaves no path of this machine in their files, and
keeps the signatures that macOS demands.
"""

import asyncio
import shutil
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

import rattler
from rattler.package_streaming import download_and_extract

from qollapse.bundle.licences import Part
from qollapse.bundle.platforms import PYTHON, Platform, cache_folder
from qollapse.formats.folders import replacing
from qollapse.model.errors import UnavailableError

_UNUSED = """
    __pycache__ site-packages config-* _sysconfigdata*conda* *.orig *.pdb *.ico test _test*
    _ctypes_test* xx* _xx* ensurepip venv idlelib lib2to3 pydoc_data turtle* tkinter _tkinter*
    readline.* curses _curses* sqlite3 _sqlite3* dbm nis.* _crypt.* _msi.*
""".split()  # noqa: SIM905
"""Of the standard library. Readline is under the GPL, which a game may not want to carry."""
_SHARED = ("lib/*.so*", "lib/*.dylib", "*.dll", "Library/bin/*.dll")
_FOR_WHEELS = ("python3.dll", "msvcp140.dll", "vcomp140.dll", "vcruntime140_1.dll", "ucrtbase.dll")
"""Wheels count on these. The last is ignored by Windows, and needed by NumPy under Wine."""


def add_python(platform: Platform, bundle: Path) -> list[Part]:
    """Gives the packages that something was taken from."""
    try:
        packages = asyncio.run(_fetched(platform))
    except Exception as error:  # Rattler's errors have no common base.
        raise UnavailableError(
            f"Python could not be downloaded from conda-forge. Is this machine online? {error}"
        ) from None
    python = next(part for part in packages if part.name == "python")
    home = bundle / "python"
    for name in (platform.library, platform.program, "python/DLLs"):
        _copy(python.folder / Path(name).relative_to("python"), bundle / name)
    used = [python]
    for part, library in _needed(packages, home):
        _copy(library, (home if platform.is_windows else home / "lib") / library.name)
        used.append(part)
    return list(dict.fromkeys(used))


async def _fetched(platform: Platform) -> list[Part]:
    system = [
        rattler.GenericVirtualPackage(
            rattler.PackageName(name), rattler.Version(version), rattler.BuildString("0")
        )
        for name, version in platform.oldest.items()
    ]
    records = await rattler.solve(
        ["conda-forge"],
        [f"python={PYTHON}[build=*_cpython]"],
        platforms=[rattler.Subdir(platform.conda), rattler.Subdir("noarch")],
        virtual_packages=system,
    )
    parts, client = [], rattler.Client.default_client()
    for record in records:
        folder = cache_folder("conda") / f"{platform.conda}-{record.file_name}"
        if not folder.is_dir():
            with replacing(folder) as new:
                await download_and_extract(client, record.url, new, record.sha256)
        name, licence = record.name.normalized, record.license or ""
        parts.append(Part(name, str(record.version), licence, folder))
    return parts


def _needed(packages: list[Part], home: Path) -> Iterator[tuple[Part, Path]]:
    """The shared libraries that a binary in the folder names, or that one of those names."""
    offered = {
        path.name: (part, path)
        for part in packages
        for pattern in _SHARED
        for path in sorted(part.folder.glob(pattern))
        # Any Linux has a libgcc, and every Windows since 10 the api-ms files.
        if path.is_file() and not any(fnmatch(path.name, p) for p in ("libgcc*", "api-ms-*"))
    }
    binaries = [*home.glob("bin/*"), *home.glob("*.exe"), *home.rglob("*.so"), *home.rglob("*.pyd")]
    unread = [b"\0".join(name.encode() for name in (*_FOR_WHEELS, ""))]
    unread += [path.read_bytes() for path in binaries]
    while unread:
        data = unread.pop().lower()
        for name in [name for name in offered if name.lower().encode() + b"\0" in data]:
            part, path = offered.pop(name)
            unread.append(path.read_bytes())
            yield part, path


def _copy(source: Path, target: Path) -> None:
    """Links become files, since a zip can't hold them."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, ignore=shutil.ignore_patterns(*_UNUSED))
    elif source.is_file():
        shutil.copy(source, target)
