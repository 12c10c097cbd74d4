"""Real Blender with a window. Operators run as a click runs them, and keys are simulated."""

import shutil
import time

from tests.blender.inside import addon, bpy, empty_scene, everything
from tests.blender.kits import viaduct
from tests.blender.test_sidecar import disable

_REPORTS = []


def viewport():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return {"window": window, "area": area, "region": area.regions[-1]}


def prepare():
    viaduct()
    bpy.context.scene.qollapse.modules.collection = bpy.data.collections["viaduct"]
    bpy.context.scene.qollapse.kind = "MODULES"
    with bpy.context.temp_override(**viewport()):
        bpy.ops.ed.undo_push()
    press("ESC")  # Closes the splash screen.


def click(operator, **arguments):
    with bpy.context.temp_override(**viewport()):
        run = getattr(bpy.ops.qollapse, operator)
        assert run("INVOKE_DEFAULT", True, **arguments) == {"RUNNING_MODAL"}


def press(key, x=200, y=300, **modifiers):
    for event, value in (("MOUSEMOVE", "NOTHING"), (key, "PRESS"), (key, "RELEASE")):
        viewport()["window"].event_simulate(event, value, x=x, y=y, **modifiers)


def show_panels():
    """Each of them, in a popup, which draws at once."""
    for kind in ("SKYLINE", "CITY", "FILE", "MODULES"):
        bpy.context.scene.qollapse.kind = kind
        for panel in addon("interface.panels").CLASSES:
            with bpy.context.temp_override(**viewport()):
                bpy.ops.wm.call_panel(name=panel.__name__)
            press("ESC")


def edit_sockets():
    with bpy.context.temp_override(**viewport()):
        bpy.context.scene.qollapse.socket_action = "SPLIT"
        view = viewport()["area"].spaces[0].region_3d
        view.view_location, view.view_distance = bpy.data.objects["span"].location, 9
        view.update()
        bpy.ops.qollapse.click_sockets("INVOKE_DEFAULT")
    overlay, region = addon("interface.overlay"), viewport()["region"]
    [marker] = [m for m in overlay.markers(bpy.context.scene) if m[:2] == ("span", "east")]
    x, y, _ = overlay.on_screen([marker], region)[0]
    press("LEFTMOUSE", int(region.x + x), int(region.y + y))


def sockets_of_span():
    markers = addon("interface.overlay").markers(bpy.context.scene)
    return len({marker.socket for marker in markers if marker.module == "span"})


def doing():
    progress = addon("interface.running").progress()
    return progress and progress.text


def fail_at_length():
    """Blender gives scripts no way to read a popup, so this listens to the operator."""

    def fail(self, message):
        _REPORTS.append(message)
        return {"CANCELLED"}

    addon("interface.operators").QOLLAPSE_OT_file._fail = fail
    click("file", filepath="far away/" * 20 + "model.json")


def reported_in_short_lines():
    lines = "".join(_REPORTS).splitlines()
    return "cannot be read" in "".join(lines) and max(map(len, lines)) < 110


def test_operators_show_progress_cancel_with_esc_and_undo_in_one_step(home, sidecar):
    import pytest

    from tests.blender.editors import running, virtual_display

    def until(function, wanted):
        deadline = time.monotonic() + 90
        while (found := editor.call(function)) != wanted and time.monotonic() < deadline:
            time.sleep(0.05)
        assert found == wanted

    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not on the PATH")
    folder, options = home("blender"), ("--enable-event-simulate", "--gpu-backend", "opengl")
    with (
        virtual_display() as display,
        running(
            "blender", folder, sidecar.grpc, options, DISPLAY=display, WAYLAND_DISPLAY=""
        ) as editor,
    ):
        editor.call(prepare)
        before = editor.call(everything)
        for key in ({"key": "ESC"}, {"key": "Z", "ctrl": True}):
            editor.call(click, operator="skyline", seed=1)
            until(doing, None)
            with_skyline = editor.call(everything)
            assert "Skyline" in with_skyline["objects"]

            # Blender goes on answering while this works, which it would for many minutes.
            editor.call(click, operator="city", method="GUIDED", count=1000)
            until(doing, "Solving")
            editor.call(press, **key)
            until(doing, None)
            if key["key"] == "ESC":
                assert editor.call(everything) == with_skyline
                editor.call(press, key="Z", ctrl=True)
            until(everything, before)

        editor.call(click, operator="modules", from_scene=True)
        until(doing, None)
        assert len(editor.call(everything)["objects"]) > len(before["objects"]) + 20
        editor.call(press, key="Z", ctrl=True)
        until(everything, before)
        editor.call(press, key="Z", ctrl=True, shift=True)
        editor.call(click, operator="find_sockets")
        until(sockets_of_span, 2)
        editor.call(edit_sockets)
        until(sockets_of_span, 3)
        until(doing, None)
        editor.call(press, key="ESC")
        editor.call(show_panels)

        editor.call(fail_at_length)
        until(reported_in_short_lines, True)

        for upheaval in (empty_scene, disable):
            editor.call(click, operator="city", method="GUIDED", count=1000)
            until(doing, "Solving")
            editor.call(upheaval)
            assert editor.call(doing) is None and not editor.call(everything)["objects"]
