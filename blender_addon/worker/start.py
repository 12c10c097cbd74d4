"""Starts the worker, once its wheels can be imported.

Early releases of Blender 4.2 install one of several Pythons' wheels at random, and none that is
for both kinds of Mac. There, the right ones are unpacked into this process's private folder.
"""

import runpy
import sys
import zipfile
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).parent


def has_grpc() -> bool:
    found = find_spec("grpc")
    compiled = f"_cython/cygrpc{EXTENSION_SUFFIXES[0]}"
    return bool(found and found.origin and (Path(found.origin).parent / compiled).exists())


def unpack_wheels(folder: str) -> None:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    for wheel in (HERE.parent / "wheels").glob("*.whl"):
        if wheel.name.split("-")[-2] in (python, "abi3", "none"):
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(folder)
    sys.path.insert(1, folder)


if not has_grpc():
    unpack_wheels(str(Path.cwd() / "wheels"))
runpy.run_path(str(HERE / "main.py"), run_name="__main__")
