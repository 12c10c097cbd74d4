"""Data that is made over many steps, and removed again unless the work reaches its end."""

import contextlib
from collections.abc import Iterator

import bpy

from ..steps import Progress, Steps

Stage = list[bpy.types.ID]


@contextlib.contextmanager
def staging() -> Iterator[Stage]:
    """Whatever is appended is removed on failure and on cancelling."""
    stage: Stage = []
    try:
        yield stage
    except BaseException:
        bpy.data.batch_remove([block for block in stage if _is_alive(block)])
        raise


def object_mode() -> Steps[None]:
    """The artist may have begun to edit something while the work ran."""
    while bpy.context.mode != "OBJECT":
        yield Progress("Waiting for Object Mode", 1, waiting=True)


def _is_alive(block: bpy.types.ID) -> bool:
    try:
        return bool(block.name)
    except ReferenceError:
        return False
