"""The platforms that there are bundles for."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from qollapse.model.errors import BadInputError, keyword, listing

PYTHON = "3.12"


@dataclass(frozen=True)
class Platform:
    name: str
    conda: str
    wheels: str
    """As uv calls it."""
    oldest: Mapping[str, str]
    """The oldest system that it is to run on, in conda's words."""
    program: str = f"python/bin/python{PYTHON}"
    library: str = f"python/lib/python{PYTHON}"

    @property
    def is_windows(self) -> bool:
        return self.name.startswith("windows")

    @property
    def site(self) -> str:
        return f"{self.library}/site-packages"


PLATFORMS = {
    each.name: each
    for each in (
        Platform(
            "linux-x64",
            "linux-64",
            "x86_64-manylinux_2_28",
            {"__unix": "0", "__linux": "4.18", "__glibc": "2.28"},
        ),
        Platform(
            "windows-x64",
            "win-64",
            "x86_64-pc-windows-msvc",
            {"__win": "10"},
            program="python/python.exe",
            library="python/Lib",
        ),
        Platform(
            "macos-arm64", "osx-arm64", "aarch64-apple-darwin", {"__unix": "0", "__osx": "14"}
        ),
    )
}
_UNSUPPORTED = {
    "macos-x64": "Numba, which the solver needs, is not built for Intel Macs",
    "windows-arm64": "gRPC and Qiskit are not built for Windows on Arm. Try windows-x64, "
    "which Windows 11 emulates",
}
_SYSTEMS = {"darwin": "macos"}
_MACHINES = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}


def this_platform() -> str:
    system, machine = platform.system().lower(), platform.machine().lower()
    return f"{_SYSTEMS.get(system, system)}-{_MACHINES.get(machine, machine)}"


def platform_named(name: str) -> Platform:
    """No name stands for this machine's."""
    wanted = name.strip().lower() or this_platform()
    if wanted in _UNSUPPORTED:
        raise BadInputError(f"there is no bundle for {wanted}: {_UNSUPPORTED[wanted]}.")
    if not name and wanted not in PLATFORMS:
        raise BadInputError(
            f"there is no bundle for {wanted}. Choose {listing(PLATFORMS, 'or')} with --platform."
        )
    return PLATFORMS[keyword("platform", wanted, PLATFORMS)]


def cache_folder(name: str) -> Path:
    """For what one build keeps for the next."""
    folder = user_cache_path("qollapse", appauthor=False) / "bundles" / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
