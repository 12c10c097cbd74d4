"""What to fill with modules: the kit, the region and the pieces that stay, read from the scene."""

from collections.abc import Collection
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..recipes import Values
from ..scene import variations
from ..scene.evaluated import world_matrix
from ..scene.kit import Kit
from ..sidecar.bridge import Message
from ..steps import Steps
from . import keeping, kits
from .controls import controls_of
from .keeping import Standing
from .regions import Region, new_grid, read_region


class Plan(NamedTuple):
    kit: Kit
    region: Region
    pins: Standing
    replaced: set[bpy.types.Object] | None  # If only some of a result's pieces go, those.
    free: np.ndarray  # The cells whose pieces are made anew.
    request: Message
    source: Message  # The model in full, for a sidecar that does not know it by its hash.
    is_bound: bool  # Something in the scene decides where it lies.


def read_plan(
    values: Values,
    result: bpy.types.Object | None = None,
    selected: Collection[bpy.types.Object] | None = None,
) -> Steps[Plan]:
    """A result keeps its own grid. With a selection, only that part of it is filled again."""
    kit, source, model_hash = yield from kits.read(values)
    to_world = new_grid(kit.grid, values) if result is None else world_matrix(result)
    region = yield from read_region(kit, values, to_world)
    pins = keeping.pinned(kit, region, result)
    kept, replaced, free = {}, None, region.inside
    if selected is not None:
        kept, replaced, free = keeping.unselected(kit, region, result, selected)
    controls = controls_of(kit, values, region) | keeping.fixed(kit, region, pins, kept, free)
    request = {"model": {"hash": model_hash}, "region": region.message, "controls": controls}
    is_bound = bool(pins or values.inside or values.blockout or values.route)
    return Plan(kit, region, pins, replaced, free, request, source, is_bound)


def clear_place(plan: Plan, values: Values) -> Matrix:
    """Where a new result's grid starts: whole cells aside of what already stands there."""
    if plan.is_bound:
        return plan.region.to_world
    others = plan.kit.modules.objects.values() if values.from_scene else ()
    extent, step = plan.region.size * plan.kit.grid.pitch, plan.kit.grid.pitch[0]
    start = variations.beside(plan.region.to_world.translation, Vector(extent), step, others)
    return Matrix.Translation(start)
