"""Models that come with Qollapse: the paper's five, and examples."""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module

from qollapse.model.errors import keyword
from qollapse.model.model import Model
from qollapse.presets.art import example

_NAMES = ("checkerboard", "pipes", "hexmap", "platformer", "skyline", "city")
"""Each has a module."""
_EXAMPLES = ("coast", "dungeon", "rivers", "weave")
"""Each is a model file with sockets, beside its art."""


@cache
def _built(name: str) -> Model:
    if name in _EXAMPLES:
        return example(name)
    model: Model = import_module(f"{__name__}.{name}").model()
    return model


PRESETS: dict[str, Callable[[], Model]] = {
    name: partial(_built, name) for name in (*_NAMES, *_EXAMPLES)
}


def preset(name: str) -> Model:
    return PRESETS[keyword("preset", name, PRESETS)]()
