"""Everything under bpy.ops.qollapse."""

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

from .. import recipes, settings
from ..makers import checking, masses, modules, voxels
from ..scene.hierarchy import Hierarchy
from ..scene.joining import joined
from ..scene.pieces import copy_holding
from ..scene.variations import select_only
from ..sidecar import client, process
from ..steps import QollapseError, Steps
from .running import Stepped

_MAKERS = {"SKYLINE": voxels, "CITY": voxels, "FILE": voxels, "MODULES": modules}


class _Make(Stepped):
    def steps(self) -> Steps[str]:
        values = recipes.given(self)
        results = yield from _MAKERS[self.kind].make(values)
        # Scripts find their variations in the selection.
        select_only(results, values.from_scene or (self.kind == "MODULES" and values.count == 1))
        return _told(self, results[0], values)


def _told(operator: bpy.types.Operator, result: bpy.types.Object, values: recipes.Values) -> str:
    for level, lines in (("INFO", values.remarks), ("WARNING", values.warnings)):
        for line in lines:
            operator.report({level}, line)
    saved = result.qollapse
    return f"{result.name}: seed {recipes.chosen(saved).seed}, {saved.summary}"


class QOLLAPSE_OT_skyline(_Make, settings.arguments("SKYLINE"), bpy.types.Operator):
    """Add the paper's voxel skyline as one mesh"""

    bl_idname = "qollapse.skyline"
    bl_label = "Skyline"


class QOLLAPSE_OT_city(_Make, settings.arguments("CITY"), bpy.types.Operator):
    """Add streets, lots and towers as one mesh"""

    bl_idname = "qollapse.city"
    bl_label = "City"


class QOLLAPSE_OT_modules(_Make, settings.arguments("MODULES"), bpy.types.Operator):
    """Fill a box or a mesh with linked copies of your modules"""

    bl_idname = "qollapse.modules"
    bl_label = "Fill with Modules"


class QOLLAPSE_OT_dress(Stepped, settings.arguments("MODULES"), bpy.types.Operator):
    """Turn the active skyline, city or closed mesh into buildings like your example"""

    bl_idname = "qollapse.dress"
    bl_label = "Dress"

    def steps(self) -> Steps[str]:
        values = recipes.given(self)
        values.target, values.count = values.target or mass_of(bpy.context.object), 1
        if values.target is None or not values.target.is_editable:
            raise QollapseError("Select a skyline, a city or a closed mesh of this file to dress.")
        values.rules, values.auto_size = "EXAMPLE", False
        [result] = yield from modules.make(values)
        select_only([result], True)
        return _told(self, result, values)


def mass_of(obj: bpy.types.Object | None) -> bpy.types.Object | None:
    """The mass that an object is, is a building of, or dresses."""
    result = recipes.result_of(obj)
    if result and result.qollapse.kind == "MODULES":
        return result.qollapse.modules.target
    obj = result or obj
    return obj if obj and obj.type == "MESH" else None


class QOLLAPSE_OT_file(_Make, settings.arguments("FILE"), bpy.types.Operator):
    """Generate one mesh from a model file or a sample, such as a .vox"""

    bl_idname = "qollapse.file"
    bl_label = "Generate from File"


class QOLLAPSE_OT_reroll(Stepped, bpy.types.Operator):
    """Make the active result again in place, from the settings saved with it"""

    bl_idname = "qollapse.reroll"
    bl_label = "Reroll"

    seed: IntProperty(name="Seed", description="Without one, it is drawn", options={"SKIP_SAVE"})
    keep_seed: BoolProperty(name="Keep Seed", options={"SKIP_SAVE"})
    selected: BoolProperty(name="Only Selected Pieces", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, given: bpy.types.OperatorProperties) -> str:
        if given.selected:
            return "Make only the selected pieces again, so that they fit the rest"
        seed = "its own seed" if given.keep_seed else "a new seed"
        return f"Make this result again in place, from its saved settings and {seed}"

    def steps(self) -> Steps[str]:
        result = _active_result(self.selected)
        values = recipes.stored(result.qollapse, result.qollapse.kind)
        seed = values.seed if self.keep_seed else None
        if self.properties.is_property_set("seed"):
            seed = self.seed
        index = result.qollapse.index if seed == values.seed else 0
        values.seed, values.count = seed, 1
        values.earlier = result.qollapse.cells if seed is None else ""
        if self.selected and values.target:
            raise QollapseError("A dressing is rerolled whole. Pin the pieces that are to stay.")
        if self.selected:
            made = yield from modules.remake(result, values, 0, set(bpy.context.selected_objects))
            select_only(made or [result], bool(made))
            return f"{result.name}: made {len(made):,} pieces again"
        if values.kind == "MODULES":
            yield from modules.remake(result, values, index)
        else:
            dressings = masses.dressings_of(result)
            result = yield from voxels.remake(result, values, index)
            yield from modules.redress(result, dressings)
        select_only([result], values.kind == "MODULES")
        return _told(self, result, values)


def _active_result(of_modules: bool) -> bpy.types.Object:
    """A box selection leaves the active object as it was, so the selection counts too."""
    objects = (bpy.context.view_layer.objects.active, *bpy.context.selected_objects)
    chosen = objects[1:] if of_modules and objects[0] not in objects[1:] else objects
    result = next(filter(None, map(recipes.result_of, (*chosen, objects[0]))), None)
    if result is None:
        raise QollapseError("Select something that Qollapse made.")
    if not result.is_editable:
        raise QollapseError(f'"{result.name}" is linked from another file. Make it local.')
    if of_modules and result.qollapse.kind != "MODULES":
        raise QollapseError(f'"{result.name}" is not made of modules.')
    return result


class QOLLAPSE_OT_join(Stepped, bpy.types.Operator):
    """Turn the active structure into one mesh, which can no longer be rerolled"""

    bl_idname = "qollapse.join"
    bl_label = "Join into One Mesh"

    def steps(self) -> Steps[str]:
        whole = yield from joined(_active_result(True))
        select_only([whole])
        return f"{whole.name}: {len(whole.data.polygons):,} faces"


class QOLLAPSE_OT_check(Stepped, settings.arguments("MODULES"), bpy.types.Operator):
    """List the modules that can never be placed, and why"""

    bl_idname = "qollapse.check"
    bl_label = "Check Modules"
    bl_options = set()

    def steps(self) -> Steps[str]:
        problems = yield from checking.check(recipes.given(self))
        for problem in problems:
            self.report({"WARNING"}, problem.message)
        return f"Problems found: {len(problems)}" if problems else "Every module can be placed"


class QOLLAPSE_OT_pin(bpy.types.Operator):
    """Keep the selected copies of modules when filling or rerolling, or let them go"""

    bl_idname = "qollapse.pin"
    bl_label = "Pin"
    bl_options = {"UNDO"}

    pinned: BoolProperty(name="Pinned", default=True, options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select copies of modules")
        return bool(context.selected_editable_objects)

    def execute(self, context: bpy.types.Context) -> set[str]:
        shapes = Hierarchy().shapes
        copies = {copy_holding(obj) for obj in context.selected_editable_objects}
        copies = {obj for obj in copies if not obj.qollapse.version and any(shapes(obj))}
        for obj in copies:
            obj.qollapse_module.pinned = self.pinned
        self.report({"INFO"}, f"{'Pinned' if self.pinned else 'Unpinned'}: {len(copies)}")
        return {"FINISHED"}


class QOLLAPSE_OT_show_module(bpy.types.Operator):
    """Select this module"""

    bl_idname = "qollapse.show_module"
    bl_label = "Select Module"
    bl_options = {"UNDO", "INTERNAL"}

    module: StringProperty()

    def execute(self, context: bpy.types.Context) -> set[str]:
        module = context.view_layer.objects.get(self.module)
        if module is None:
            self.report({"ERROR"}, f'"{self.module}" is not in this view layer.')
            return {"CANCELLED"}
        select_only([module])
        return {"FINISHED"}


class QOLLAPSE_OT_start_sidecar(Stepped, bpy.types.Operator):
    """Start a sidecar on this machine. It ends with Blender"""

    bl_idname = "qollapse.start_sidecar"
    bl_label = "Start Sidecar"
    bl_options = set()

    def steps(self) -> Steps[str]:
        yield from client.connect(start=True)
        return client.state.text


class QOLLAPSE_OT_stop_sidecar(bpy.types.Operator):
    """Stop the sidecar that this Blender started"""

    bl_idname = "qollapse.stop_sidecar"
    bl_label = "Stop Sidecar"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return process.is_running()

    def execute(self, context: bpy.types.Context) -> set[str]:
        client.disconnect()
        return {"FINISHED"}


CLASSES = (
    QOLLAPSE_OT_skyline,
    QOLLAPSE_OT_city,
    QOLLAPSE_OT_modules,
    QOLLAPSE_OT_dress,
    QOLLAPSE_OT_file,
    QOLLAPSE_OT_reroll,
    QOLLAPSE_OT_join,
    QOLLAPSE_OT_check,
    QOLLAPSE_OT_pin,
    QOLLAPSE_OT_show_module,
    QOLLAPSE_OT_start_sidecar,
    QOLLAPSE_OT_stop_sidecar,
)
