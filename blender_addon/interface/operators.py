"""Everything under bpy.ops.qollapse."""

import bpy
from bpy.props import IntProperty

from .. import settings
from ..makers import voxels
from ..scene.variations import select_only
from ..sidecar import client, process
from ..steps import QollapseError, Steps
from .running import Stepped

_MAKERS = {"SKYLINE": voxels, "FILE": voxels}


class _Make(Stepped):
    def steps(self) -> Steps[str]:
        results = yield from _MAKERS[self.kind].make(settings.given(self))
        select_only(results)
        return _told(results[0])


def _told(result: bpy.types.Object) -> str:
    saved = result.qollapse
    return f"{result.name}: seed {settings.chosen(saved).seed}, {saved.summary}"


class QOLLAPSE_OT_skyline(_Make, settings.arguments("SKYLINE"), bpy.types.Operator):
    """Add the paper's voxel skyline as one mesh"""

    bl_idname = "qollapse.skyline"
    bl_label = "Skyline"


class QOLLAPSE_OT_file(_Make, settings.arguments("FILE"), bpy.types.Operator):
    """Generate one mesh from a model file or a sample, such as a .vox"""

    bl_idname = "qollapse.file"
    bl_label = "Generate from File"


class QOLLAPSE_OT_reroll(Stepped, bpy.types.Operator):
    """Make the active result again in place, from the settings saved with it"""

    bl_idname = "qollapse.reroll"
    bl_label = "Reroll"

    seed: IntProperty(name="Seed", description="Without one, it is drawn", options={"SKIP_SAVE"})

    def steps(self) -> Steps[str]:
        result = settings.result_of(bpy.context.view_layer.objects.active)
        if result is None:
            raise QollapseError("Select something that Qollapse made.")
        if not result.is_editable:
            raise QollapseError(f'"{result.name}" is linked from another file. Make it local.')
        values = settings.stored(result.qollapse)
        seed = self.seed if self.properties.is_property_set("seed") else None
        index = result.qollapse.index if seed == values.seed else 0
        values.seed, values.count = seed, 1
        yield from _MAKERS[values.kind].remake(result, values, index)
        select_only([result])
        return _told(result)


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
    QOLLAPSE_OT_file,
    QOLLAPSE_OT_reroll,
    QOLLAPSE_OT_start_sidecar,
    QOLLAPSE_OT_stop_sidecar,
)
