"""Is run by a new bundle's own Python: it compiles the kernels, and the modules that get used."""

import importlib
import py_compile
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from numba.core.dispatcher import Dispatcher

import qollapse
from qollapse.cli.main import run
from qollapse.engine import generation, worlds
from qollapse.model.errors import LeftOutError
from qollapse.solver.caching import BUNDLED

_NOT_FOR_USE = {"blender_addon", "generator_connect", "rehearsal"}
_LONGEST_PATH = 100
"""Bytecode has a longer path than its source, and Windows allows 260 characters in all."""


def _import_everything() -> None:
    package = Path(qollapse.__file__).parent
    for path in sorted(package.rglob("[!_]*.py")):
        parts = path.relative_to(package).with_suffix("").parts
        if not _NOT_FOR_USE.intersection(parts):
            with suppress(LeftOutError):
                importlib.import_module(".".join(["qollapse", *parts]))


def _use() -> None:
    """Libraries import much only when it is asked for."""
    run(["--help"])
    with tempfile.TemporaryDirectory() as folder:
        for name in ("coast.png", "coast.tmx"):
            if run(["generate", "coast", "--size", "8x8", "-o", str(Path(folder, name))]):
                sys.exit(1)
    with suppress(LeftOutError):
        importlib.import_module("qiskit_ibm_runtime.fake_provider")
        if run(["generate", "pipes", "--size", "2x2", "--method", "qwfc"]):
            sys.exit(1)
    for name in ("uvicorn.protocols.http.h11_impl", "uvicorn.lifespan.off", "rich.progress"):
        importlib.import_module(name)


def _drop_earlier_kernels() -> None:
    used = {
        Path(value.stats.cache_path).name
        for name, module in list(sys.modules.items())
        if name.startswith("qollapse.")
        for value in vars(module).values()
        if isinstance(value, Dispatcher) and value.stats.cache_path
    }
    for folder in BUNDLED.iterdir():
        if folder.name not in used:
            shutil.rmtree(folder)


def _keep_bytecode() -> None:
    """Unpacking a zip changes the files' times, so the bytecode must not depend on those."""
    for file in {getattr(module, "__file__", None) or "" for module in list(sys.modules.values())}:
        inner = file.removeprefix(sys.prefix)
        if file.endswith(".py") and inner != file and len(inner) <= _LONGEST_PATH:
            mode = py_compile.PycInvalidationMode.UNCHECKED_HASH
            py_compile.compile(file, dfile=inner, invalidation_mode=mode)


if __name__ == "__main__":
    generation.warm_up()
    worlds.warm_up()
    _import_everything()
    _use()
    _drop_earlier_kernels()
    _keep_bytecode()
