"""The values that a result is made from: read from an operator or a panel, and saved with it."""

from types import SimpleNamespace
from typing import Any

import bpy

from .settings import FIELDS, REFERENCES, REFERENCES_OF_KIND, QollapseSettings
from .sidecar import client
from .steps import QollapseError

VERSION = 1

Values = SimpleNamespace
"""One kind's settings, detached from the operator or the object that held them. Its `remarks`
gather what the artist should hear of the work."""

_METHODS_OF_OPTION = {
    "backend": ("QWFC", "HWFC", "GUIDED"),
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
    if not operator.properties.is_property_set("seed"):
        values.seed = None
    for name in REFERENCES_OF_KIND[operator.kind]:
        wanted, store = getattr(operator, name), REFERENCES[name][1]
        setattr(values, name, getattr(bpy.data, store).get(wanted))
        if wanted and getattr(values, name) is None:
            raise QollapseError(f'There is no "{wanted}" among this file\'s {store}.')
    return values


def stored(settings: QollapseSettings, kind: str) -> Values:
    """What a panel shows: options that it hides for this method have their defaults."""
    if settings.version > VERSION:
        raise QollapseError("A newer Qollapse made this object. Upgrade the extension.")
    group = getattr(settings, kind.lower())
    values = _values(group, kind)
    if kind == "MODULES" and settings.version and not group.is_property_set("apart"):
        values.apart = False  # Release 1 made it, and its pinned pieces may lie side by side.
    for option in _METHODS_OF_OPTION:
        if option in FIELDS[kind] and not applies(option, values.method):
            setattr(values, option, group.bl_rna.properties[option].default)
    return values


def save(obj: bpy.types.Object, values: Values, content: client.Content) -> None:
    """Store what makes exactly this content again."""
    saved = obj.qollapse
    saved.version, saved.kind = VERSION, values.kind
    saved.index, saved.summary = content.index, content.summary
    # Blender's integers are signed, so the upper half of the seeds shows as negative.
    own = vars(values) | {"seed": (content.seed + 2**31) % 2**32 - 2**31, "count": 1}
    for name in (*FIELDS[values.kind], *REFERENCES_OF_KIND[values.kind]):
        setattr(chosen(saved), name, own[name])


def _values(holder: Any, kind: str) -> Values:
    values = Values(kind=kind, from_scene=False, remarks=[])
    for name in (*FIELDS[kind], *REFERENCES_OF_KIND[kind]):
        value = getattr(holder, name)
        setattr(values, name, tuple(value) if name in ("size", "cell_size") else value)
    return values
