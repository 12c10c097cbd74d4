"""The Qollapse extension: it describes what to make, and builds what the sidecar sends back."""

import bpy

from . import migration, preferences, settings
from .interface import following, operators, overlay, panels, piece_list, running, sockets, status
from .sidecar import bridge, client

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        preferences.Preferences,
        *settings.CLASSES,
        *operators.CLASSES,
        following.QOLLAPSE_OT_follow,
        *piece_list.CLASSES,
        *sockets.CLASSES,
        *panels.CLASSES,
    )
)


def register() -> None:
    _register_classes()
    settings.attach()
    migration.attach()
    piece_list.attach()
    following.attach()
    overlay.attach()
    bpy.types.VIEW3D_MT_mesh_add.append(panels.add_menu)


def unregister() -> None:
    bpy.types.VIEW3D_MT_mesh_add.remove(panels.add_menu)
    running.abandon()
    status.stop_watching()
    bridge.stop()
    client.disconnect()
    overlay.detach()
    following.detach()
    piece_list.detach()
    migration.detach()
    settings.detach()
    _unregister_classes()
