"""Real Blender and the `bpy` module, each with the extension installed in a folder of its own."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# A confined Blender sees its working folder, which this way usually holds ../shared too.
WORKING_FOLDER = ROOT.parent if ROOT.parent != ROOT.parent.parent else ROOT
BLENDER = shutil.which("blender")
BPY = shutil.which("python", path=ROOT / ".venv-bpy" / ("Scripts" if os.name == "nt" else "bin"))
MISSING = {
    "blender": None if BLENDER else "Blender is not on the PATH",
    "bpy": None if BPY else "there is no .venv-bpy: run scripts/setup-bpy",
}
_RUNNER = Path(__file__).with_name("runner.py")
_INSTALL = """
import bpy, sys
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default")
"""


def environment(home, **more):
    return {**os.environ, "BLENDER_USER_RESOURCES": str(home), **more}


def install(flavour, home):
    home.mkdir(exist_ok=True)
    if flavour == "blender":
        command = [sys.executable, "-m", "qollapse", "install", "blender"]
    else:
        import platform

        from qollapse.install.blender import platform_name
        from qollapse.install.blender_zip import extension_zip
        from qollapse.install.shipped import sidecar_command

        name = platform_name(platform.system(), platform.machine())
        (home / "qollapse.zip").write_bytes(extension_zip(name, sidecar_command=sidecar_command()))
        command = [BPY, "-c", _INSTALL, home / "qollapse.zip"]
    done = subprocess.run(command, env=environment(home), capture_output=True, text=True, cwd=home)
    assert done.returncode == 0, done.stdout + done.stderr


class Editor:
    """A running Blender that calls functions of this checkout."""

    def __init__(self, process):
        self.process = process

    def send(self, function, **arguments):
        order = [function.__module__, function.__name__, arguments]
        print(json.dumps(order, default=str), file=self.process.stdin, flush=True)

    def receive(self):
        said = []
        for line in self.process.stdout:
            if line.startswith("reply:"):
                reply = json.loads(line.removeprefix("reply:"))
                assert "failure" not in reply, "".join(said) + reply["failure"]
                assert not any("Traceback" in each for each in said), "".join(said)
                return reply["result"]
            said.append(line)
        raise AssertionError("Blender ended:\n" + "".join(said))

    def call(self, function, **arguments):
        self.send(function, **arguments)
        return self.receive()


@contextmanager
def virtual_display():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def running(flavour, home, address, options=("--background",), **variables):
    command = [BLENDER, *options, "--python", _RUNNER] if flavour == "blender" else [BPY, _RUNNER]
    with subprocess.Popen(
        command,
        cwd=WORKING_FOLDER,
        env=environment(home, QOLLAPSE_ADDRESS=address, **variables),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield Editor(process)
        finally:
            process.kill()
