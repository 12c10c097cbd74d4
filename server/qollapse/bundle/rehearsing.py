"""Running a bundle once, so that it holds its kernels and its bytecode compiled."""

import os
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

from qollapse.bundle.platforms import PYTHON, Platform, cache_folder, this_platform
from qollapse.formats.folders import replacing
from qollapse.model.errors import QollapseError


def runner(platform: Platform) -> list[str] | None:
    """What goes before the platform's programs on this machine, if they can run here at all."""
    if platform.name == this_platform():
        return []
    wine = shutil.which("wine")
    return [wine] if wine and platform.is_windows else None


def wine_variables() -> dict[str, str]:
    return {
        "WINEPREFIX": str(cache_folder("wine")),
        "WINEDEBUG": "-all",
        # NumPy crashes on Wine's own C library. The others would offer downloads and add menus.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe=",
    }


def rehearse(platform: Platform, bundle: Path, before: list[str]) -> None:
    compiled = bundle / platform.site / "qollapse" / "compiled"
    kept = cache_folder("-".join([platform.name, PYTHON, version("numba"), version("llvmlite")]))
    shutil.copytree(kept, compiled, ignore=shutil.ignore_patterns(".*"))
    variables = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    # Or a kernel that the user's cache has would be loaded from there, and be left out.
    variables["NUMBA_CACHE_DIR"] = str(compiled.relative_to(bundle))
    if before:
        variables |= wine_variables()
    done = subprocess.run(
        [*before, str(bundle / platform.program), "-I", "-B", "-m", "qollapse.cli.rehearsal"],
        cwd=bundle,
        env=variables,
        input="",
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    with replacing(kept) as new:
        shutil.copytree(compiled, new, dirs_exist_ok=True)
    if done.returncode:
        where = " under Wine, which must be release 10 or later" if before else ""
        raise QollapseError(f"the bundle does not run{where}: {done.stderr.strip()[-600:]}")
