"""Models that come with Qollapse: the paper's five, and examples."""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module

from qollapse.model.errors import keyword
from qollapse.model.model import Model

_NAMES = ("checkerboard", "pipes", "hexmap", "platformer", "skyline")


@cache
def _built(name: str) -> Model:
    model: Model = import_module(f"{__name__}.{name}").model()
    return model


PRESETS: dict[str, Callable[[], Model]] = {name: partial(_built, name) for name in _NAMES}


def preset(name: str) -> Model:
    return PRESETS[keyword("preset", name, PRESETS)]()
