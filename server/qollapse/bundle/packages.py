"""A bundle's Python packages: this installation of Qollapse, and wheels of what it needs."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from uv import find_uv_bin

from qollapse.bundle.inside import BUILDERS, QUANTUM
from qollapse.bundle.licences import Part
from qollapse.bundle.platforms import PYTHON, Platform
from qollapse.install.shipped import ADDON_FOLDERS, addon_folder
from qollapse.model.errors import UnavailableError

_PACKAGE = Path(__file__).parents[1]
_LEFTOVERS = shutil.ignore_patterns("__pycache__", "*.import", "sidecar.cfg", "bundles")


def add_packages(platform: Platform, classical: bool, bundle: Path) -> list[Part]:
    site = bundle / platform.site
    _install(platform, _requirements(classical), site)
    _add_qollapse(site)
    return [_part(folder) for folder in site.glob("*.dist-info")]


def _requirements(classical: bool) -> list[str]:
    """In the versions that are installed here, which are the ones that were tried."""
    left_out = {*BUILDERS.values(), *(QUANTUM.values() if classical else ())}
    lines = [line for line in metadata.requires("qollapse") or () if "extra ==" not in line]
    names = [re.split(r"[^\w.-]", line)[0] for line in lines]
    return [f"{name}=={metadata.version(name)}" for name in names if name not in left_out]


def _install(platform: Platform, requirements: list[str], site: Path) -> None:
    command = [find_uv_bin(), "pip", "install", "--quiet", "--python", sys.executable]
    command += ["--python-version", PYTHON, "--python-platform", platform.wheels]
    # Copies, since links into uv's cache would let trimming spoil that.
    command += ["--only-binary", ":all:", "--link-mode", "copy", "--target", str(site)]
    done = subprocess.run(
        [*command, *requirements],
        env={**os.environ, "MACOSX_DEPLOYMENT_TARGET": platform.oldest.get("__osx", "14") + ".0"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise UnavailableError(
            f"the packages for {platform.name} could not be downloaded. Is this machine online? "
            + " ".join(done.stderr.split())[-400:]
        )


def _add_qollapse(site: Path) -> None:
    shutil.copytree(_PACKAGE, site / "qollapse", ignore=_LEFTOVERS)
    for name, inner in ADDON_FOLDERS.items():
        source, target = addon_folder(name) / inner, site / "qollapse/install" / name / inner
        shutil.copytree(source, target, ignore=_LEFTOVERS, dirs_exist_ok=True)
    installed = metadata.distribution("qollapse")
    about = site / f"qollapse-{installed.version}.dist-info"
    about.mkdir()
    for name, file in {"METADATA": "METADATA", "LICENSE": "licenses/LICENSE"}.items():
        (about / name).write_text(installed.read_text(file) or "", "utf-8")


def _part(folder: Path) -> Part:
    about = metadata.PathDistribution(folder).metadata
    stated = about.get_all("License-Expression") or about.get_all("License") or [""]
    return Part(about["Name"], about["Version"], "" if len(stated[0]) > 60 else stated[0], folder)
