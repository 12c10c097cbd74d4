import os
import socket
import sys
from pathlib import Path

from tests.blender.inside import (
    PACKAGE,
    addon,
    bpy,
    changed,
    in_blender,
    make,
    preferences,
    refusal,
    sidecar_address,
    silent_address,
    volume,
)


def free_address():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{held.getsockname()[1]}"


def first_skyline():
    assert volume(make("skyline", seed=1, method="CWFC")) > 0
    addon("interface.status").watch()
    return addon("sidecar.client").state.text


def is_guarded():
    """The started sidecar is not at the address that was looked at, and refuses other tokens."""
    bridge, own = addon("sidecar.bridge"), addon("sidecar.process").current_endpoint()
    assert own.address != os.environ["QOLLAPSE_ADDRESS"] and len(own.token) > 20
    try:
        list(bridge.call(own._replace(token=""), "Describe", {}))
    except addon("steps").QollapseError as error:
        return error.kind == "forbidden"
    return False


def disable():
    tick = addon("interface.status")._tick
    bpy.ops.preferences.addon_disable(module=PACKAGE)
    assert not bpy.app.timers.is_registered(tick)
    assert not [name for name in dir(bpy.types) if "qollapse" in name.lower()]
    assert not [name for name in dir(bpy.types.Object) + dir(bpy.types.Scene) if "qollapse" in name]
    assert not [
        each
        for each in bpy.types.PropertyGroup.__subclasses__()
        if "Qollapse" in each.__name__ and each.is_registered
    ]
    assert not [name for name in sys.modules if name.startswith("grpc")]


def enable():
    bpy.ops.preferences.addon_enable(module=PACKAGE)


def test_a_sidecar_starts_when_needed_and_nothing_outlives_the_extension_or_blender(home, sidecar):
    import psutil

    from tests.blender.editors import running

    with running("bpy", home("bpy"), free_address()) as editor:
        blender = psutil.Process(editor.process.pid)
        assert editor.call(first_skyline).endswith("ready")
        assert editor.call(is_guarded)
        assert any("serve" in child.cmdline() for child in blender.children())
        editor.call(disable)
        assert blender.children() == []
        editor.call(enable)
        editor.call(first_skyline)
        children = blender.children()
        folders = [Path(child.cwd()) for child in children]
        with running("bpy", home("bpy"), sidecar.grpc) as other:
            other.call(first_skyline)
        assert all(folder.is_dir() for folder in folders)
        blender.kill()
    psutil.wait_procs(children, timeout=20)
    assert len(children) == 2
    assert all(not each.is_running() or each.status() == psutil.STATUS_ZOMBIE for each in children)
    with running("bpy", home("bpy"), sidecar.grpc) as editor:
        editor.call(first_skyline)
    assert not any(folder.exists() for folder in folders)


@in_blender
def test_a_program_that_is_no_sidecar_is_reported(tmp_path):
    with silent_address(), changed(preferences(), program=f"{tmp_path}/missing"):
        assert "could not be started" in refusal("skyline")


def with_token(address):
    with sidecar_address(address):
        assert "token" in refusal("skyline")
        with changed(preferences(), token="open-sesame-12345678"):
            assert volume(make("skyline", seed=1, method="CWFC")) > 0


def test_a_sidecars_token_comes_from_the_preferences(home):
    from tests.blender.editors import running
    from tests.support.processes import running_sidecar

    guarded = {**os.environ, "QOLLAPSE_TOKEN": "open-sesame-12345678"}
    folder = home("bpy")
    with running_sidecar(env=guarded) as sidecar, running("bpy", folder, sidecar.grpc) as editor:
        editor.call(with_token, address=sidecar.grpc)


def verdict_on_another_machine():
    """This asks only for the settings' verdict, so no connection is tried."""
    with sidecar_address("sidecar.invalid:1"):
        try:
            addon("preferences").endpoint()
        except addon("steps").QollapseError as error:
            return str(error)
    return "allowed"


@in_blender
def test_another_machine_needs_online_access_and_its_token_needs_tls():
    assert not bpy.app.online_access and "Allow online access" in verdict_on_another_machine()
    online = changed(bpy.context.preferences.system, use_online_access=True)
    with online, changed(preferences(), token="open-sesame-12345678"):
        assert "could read your token" in verdict_on_another_machine()
        for setting in ("tls", "allow_plaintext"):
            with changed(preferences(), **{setting: True}):
                assert verdict_on_another_machine() == "allowed"


@in_blender
def test_no_ibm_device_is_asked_for_while_online_access_is_off():
    """The tests' sidecar allows no device either, and would refuse in other words."""
    for backend in ("ibm", " IBM:fez+twirling"):
        assert "Allow online access" in refusal("skyline", size=(2, 2, 2), backend=backend)
