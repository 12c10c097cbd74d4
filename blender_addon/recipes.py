"""The values that a result is made from: read from an operator or a panel, and saved with it."""

import json
from types import SimpleNamespace
from typing import Any

import bpy
import numpy as np

from .choices import REFERENCES, REFERENCES_OF_KIND
from .fields import FIELDS
from .migration import VERSION, migrate
from .settings import QollapseSettings
from .sidecar import client
from .steps import QollapseError

# A larger result is never drawn twice by chance, so a reroll need not know its cells.
_MOST_CELLS_KEPT = 4096

Values = SimpleNamespace
"""One kind's settings, detached from the operator or the object that held them. Its `warnings`
and `remarks` gather what the artist should hear of the work."""

_VECTORS = ("size", "cell_size", "wrap", "mirror")
_METHODS_OF_OPTION = {
    "backend": ("QWFC", "HWFC", "GUIDED"),
    "bank": ("QWFC", "HWFC", "GUIDED"),
    "max_qubits": ("QWFC", "HWFC", "GUIDED"),
    "on_invalid": ("CWFC", "QWFC", "HWFC", "GUIDED"),
    "partitions": ("HWFC",),
    "likeness": ("WFC", "GUIDED"),
}


def chosen(settings: QollapseSettings) -> bpy.types.PropertyGroup:
    return getattr(settings, settings.kind.lower())


def applies(option: str, method: str) -> bool:
    return method in _METHODS_OF_OPTION.get(option, (method,))


def result_of(obj: bpy.types.Object | None) -> bpy.types.Object | None:
    """The result that an object is, or is a piece of."""
    while obj is not None and not obj.qollapse.version:
        obj = obj.parent
    return obj


def given(operator: bpy.types.Operator) -> Values:
    """An operator's arguments. Without a seed, one is drawn later."""
    if operator.from_scene:
        values = stored(bpy.context.scene.qollapse, operator.kind)
        values.from_scene = True
        return values
    values = _values(operator, operator.kind)
    if "seed" not in values.given:
        values.seed = None
    for name in REFERENCES_OF_KIND[operator.kind]:
        wanted, store = getattr(operator, name), REFERENCES[name][1]
        setattr(values, name, getattr(bpy.data, store).get(wanted))
        if wanted and getattr(values, name) is None:
            raise QollapseError(f'There is no "{wanted}" among this file\'s {store}.')
    if operator.kind == "MODULES":
        values.auto_size &= "size" not in values.given
        values.rules = "EXAMPLE" if values.example and "rules" not in values.given else values.rules
    return values


def stored(settings: QollapseSettings, kind: str) -> Values:
    """What a panel shows: options that it hides for this method have their defaults."""
    if settings.version > VERSION:
        raise QollapseError("A newer Qollapse made this object. Upgrade the extension.")
    migrate(settings.id_data)
    group = getattr(settings, kind.lower())
    values = _values(group, kind)
    for option in _METHODS_OF_OPTION:
        if option in FIELDS[kind] and not applies(option, values.method):
            values.hidden[option] = getattr(values, option)
            setattr(values, option, group.bl_rna.properties[option].default)
    return values


def save(obj: bpy.types.Object, values: Values, content: client.Content) -> None:
    """Store what makes exactly this content again."""
    saved = obj.qollapse
    saved.version, saved.kind = VERSION, values.kind
    saved.index, saved.summary = content.index, content.summary
    saved.warnings, saved.cells = "\n".join(values.warnings), ""
    if content.cells.size <= _MOST_CELLS_KEPT:
        used, cells = np.unique(client.flattened(content.cells), return_inverse=True)
        tiles = [content.tiles[each] for each in used if each >= 0]
        cells = (cells - (used < 0).sum()).clip(-1).tolist()
        saved.cells = json.dumps([content.cells.shape, {"tiles": tiles, "cells": cells}])
    # Blender's integers are signed, so the upper half of the seeds shows as negative.
    own = (
        vars(values) | values.hidden | {"seed": (content.seed + 2**31) % 2**32 - 2**31, "count": 1}
    )
    for name in (*REFERENCES_OF_KIND[values.kind], *FIELDS[values.kind]):
        setattr(chosen(saved), name, own[name])


def _values(holder: Any, kind: str) -> Values:
    values = Values(kind=kind, from_scene=False, warnings=[], remarks=[], hidden={}, earlier="")
    asked = getattr(holder, "properties", holder)
    values.given = {name for name in FIELDS[kind] if asked.is_property_set(name)}
    for name in (*FIELDS[kind], *REFERENCES_OF_KIND[kind]):
        value = getattr(holder, name)
        setattr(values, name, tuple(value) if name in _VECTORS else value)
    return values
