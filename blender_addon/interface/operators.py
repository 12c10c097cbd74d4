"""Everything under bpy.ops.qollapse."""

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

from .. import recipes, settings
from ..makers import checking, modules, voxels
from ..scene.variations import select_only
from ..sidecar import client, process
from ..steps import QollapseError, Steps
from .running import Stepped

_MAKERS = {"SKYLINE": voxels, "CITY": voxels, "FILE": voxels, "MODULES": modules}


class _Make(Stepped):
    def steps(self) -> Steps[str]:
        results = yield from _MAKERS[self.kind].make(recipes.given(self))
        select_only(results)
        return _told(results[0])


def _told(result: bpy.types.Object) -> str:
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

    @classmethod
    def description(cls, context: bpy.types.Context, given: bpy.types.OperatorProperties) -> str:
        seed = "its own seed" if given.keep_seed else "a new seed"
        return f"Make this result again in place, from its saved settings and {seed}"

    def steps(self) -> Steps[str]:
        result = recipes.result_of(bpy.context.view_layer.objects.active)
        if result is None:
            raise QollapseError("Select something that Qollapse made.")
        if not result.is_editable:
            raise QollapseError(f'"{result.name}" is linked from another file. Make it local.')
        values = recipes.stored(result.qollapse, result.qollapse.kind)
        seed = values.seed if self.keep_seed else None
        if self.properties.is_property_set("seed"):
            seed = self.seed
        index = result.qollapse.index if seed == values.seed else 0
        values.seed, values.count = seed, 1
        yield from _MAKERS[values.kind].remake(result, values, index)
        select_only([result])
        return _told(result)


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
        return any(obj.type == "MESH" for obj in context.selected_editable_objects)

    def execute(self, context: bpy.types.Context) -> set[str]:
        meshes = [obj for obj in context.selected_editable_objects if obj.type == "MESH"]
        for obj in meshes:
            obj.qollapse_module.pinned = self.pinned
        self.report({"INFO"}, f"{'Pinned' if self.pinned else 'Unpinned'}: {len(meshes)}")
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
    QOLLAPSE_OT_file,
    QOLLAPSE_OT_reroll,
    QOLLAPSE_OT_check,
    QOLLAPSE_OT_pin,
    QOLLAPSE_OT_show_module,
    QOLLAPSE_OT_start_sidecar,
    QOLLAPSE_OT_stop_sidecar,
)
