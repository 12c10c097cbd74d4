"""The bundles that `.ci/run` builds, as a user's machine would run them."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from qollapse.bundle.platforms import PLATFORMS
from qollapse.bundle.rehearsing import runner, wine_variables
from tests.support.data import ROOT
from tests.support.processes import Sidecar

BUILT = Path(os.environ.get("QOLLAPSE_BUNDLES") or ROOT / "build" / "bundles")
# Without this right, root obeys a folder's permissions as others do.
_AS_A_USER = ["setpriv", "--bounding-set=-dac_override"]


def built(platform):
    if runner(PLATFORMS[platform]) is None:
        pytest.skip(f"programs for {platform} do not run here")
    if not (BUILT / platform).is_dir():
        pytest.skip(f"run: qollapse bundle --classical --platform {platform} -o {BUILT / platform}")
    return BUILT / platform


@dataclass(frozen=True)
class Bundle:
    platform: str
    folder: Path
    home: Path

    @property
    def program(self):
        return self.folder / ("qollapse.exe" if PLATFORMS[self.platform].is_windows else "qollapse")

    @property
    def python(self):
        return self.folder / PLATFORMS[self.platform].program

    def start(self, *words, **options):
        """With no Python on the path, and with settings that are meant for another one."""
        wine = runner(PLATFORMS[self.platform])
        tools = self.home / "tools"
        variables = {"HOME": str(self.home), "PATH": str(tools), "LANG": "C.UTF-8"}
        variables |= {"PYTHONHOME": "nowhere", "PYTHONPATH": "nowhere", "NUMBA_CPU_NAME": "host"}
        if wine:
            # The launcher of a confined Wine needs these. Its Windows programs get another path.
            variables |= wine_variables() | {"HOME": str(Path.home()), "PATH": os.environ["PATH"]}
        user = [shutil.which(_AS_A_USER[0]), *_AS_A_USER[1:]] if os.geteuid() == 0 else []
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(
            [*user, *wine, *map(str, words)],
            # A confined Wine sees its working folder, which this way holds ../shared too.
            cwd=ROOT.parent,
            env=variables,
            encoding="utf-8",
            errors="replace",
            **pipes | options,
        )

    def run(self, *words, given=""):
        with self.start(*words) as process:
            try:
                out, err = process.communicate(given, timeout=300)
            finally:
                process.kill()
        return subprocess.CompletedProcess(words, process.returncode, out, err)

    @contextmanager
    def serving(self, stop_file):
        ports = ["--grpc-port", 0, "--http-port", 0]
        words = ["serve", *ports, "--json", "--quiet", "--stop-file", stop_file]
        with self.start(self.program, *words) as process:
            try:
                line = process.stdout.readline()
                assert line, process.stderr.read()
                yield Sidecar(process, **json.loads(line))
            finally:
                stop_file.touch()
                try:
                    process.wait(60)
                finally:
                    process.kill()
