"""Wave function collapse for games and 3D art, classical or on quantum circuits.

The names below are the Python API. Everything in the subpackages is private. Each name is imported
on first use, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qollapse.api.public import *  # noqa: F403


def __getattr__(name: str) -> Any:
    # `from qollapse import cli` asks here first, and must not pay for the API.
    from importlib.util import find_spec

    if name == "__all__" or (
        name.isidentifier() and name[0] != "_" and not find_spec(f"{__name__}.{name}")
    ):
        public = importlib.import_module("qollapse.api.public")
        if name == "__all__" or name in public.__all__:
            return getattr(public, name)
    raise AttributeError(f"module 'qollapse' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
