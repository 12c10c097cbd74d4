"""What to fill with modules: the kit, the region and the pieces that stay, read from the scene."""

import hashlib
import json
from collections.abc import Collection
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..recipes import Values
from ..scene import variations
from ..scene.evaluated import world_matrix
from ..scene.hierarchy import Hierarchy
from ..scene.kit import Kit
from ..sidecar.bridge import Message
from ..steps import Steps
from . import keeping, kits, masses, requests
from .controls import controls_of
from .keeping import Standing
from .regions import Region, new_grid, read_region

_SOLVING = ("method", "backend", "bank", "on_invalid", "partitions", "max_qubits", "likeness")


class Plan(NamedTuple):
    kit: Kit
    region: Region
    pins: Standing
    spared: Standing  # Changed pieces and their buildings, which the others fit if they can.
    outgoing: set[bpy.types.Object]
    free: np.ndarray  # The cells whose pieces are made anew.
    requests: list[Message]  # With the spared pieces, and then without.
    source: Message  # The model in full, for a sidecar that does not know it by its hash.
    is_bound: bool  # Something in the scene decides where it lies.
    wishes: str  # A digest of all that was asked for, but for the seed.


def read_plan(
    values: Values,
    result: bpy.types.Object | None = None,
    selected: Collection[bpy.types.Object] | None = None,
) -> Steps[Plan]:
    """A result keeps its own grid. With a selection, only that part of it is filled again."""
    kit, source, model_hash = yield from kits.read(values)
    if values.target:
        region = yield from masses.region_of(kit, values, result)
    else:
        to_world = new_grid(kit, values) if result is None else world_matrix(result)
        region = yield from read_region(kit, values, to_world)
    own = keeping.survey(kit, region, result)
    pins = {} if values.target else keeping.pinned(kit, region, result, own)
    staying = own.standing.keys() - own.loose
    spared, kept, free = keeping.with_their_buildings(staying, own), {}, region.inside
    if selected is not None:
        kept, free = keeping.unselected(kit, region, own, selected)
    if values.target:
        # The mass says what is built, so the rest of a house need not stay with a piece.
        spared, fixed = {piece: own.standing[piece] for piece in staying}, [{}]
    else:
        spared = keeping.agreeing(kit, pins, spared, own.moved)
        tries = (pins | spared, pins) if spared else (pins,)
        fixed = [keeping.fixed(kit, region, each, kept, free, own) for each in tries]
    outgoing = own.loose - spared.keys() - kept.keys()
    if selected is not None:
        outgoing &= own.standing.keys()
    controls = controls_of(kit, values, region)
    request = {"model": {"hash": model_hash}, "region": region.message, "controls": controls}
    placed = [at for p, at in (pins | spared).items() if p in own.moved or p not in own.standing]
    wishes = _digest(request, sorted(placed), kit, values)
    controls["unlike"] = requests.unlike(values, region.size.tolist(), kit.tiles)
    asked = [request | {"controls": controls | each} for each in fixed]
    shaping = (values.inside, values.blockout, values.route, values.terrain, values.footprint)
    is_bound = bool(pins or any(shaping) or values.target)
    return Plan(kit, region, pins, spared, outgoing, free, asked, source, is_bound, wishes)


def _digest(request: Message, placed: list, kit: Kit, values: Values) -> str:
    hierarchy = Hierarchy()
    modules = [
        [(len(each.modifiers), each.type) for each in hierarchy.family(module)]
        for module in kit.modules.objects.values()
    ]
    settings = [getattr(values, name) for name in (*_SOLVING, "points")]
    text = json.dumps([request, placed, modules, settings], default=lambda each: each.tolist())
    return hashlib.blake2s(text.encode(), digest_size=12).hexdigest()


def clear_place(plan: Plan, values: Values) -> Matrix:
    """Where a new result's grid starts: whole cells aside of what already stands there."""
    if plan.is_bound:
        return plan.region.to_world
    others = [*plan.kit.modules.objects.values(), *getattr(values.example, "all_objects", ())]
    extent, step = plan.region.size * plan.kit.grid.pitch, plan.kit.grid.pitch[0]
    start = variations.beside(plan.region.to_world.translation, Vector(extent), step, others)
    return Matrix.Translation(start)
