import json
import subprocess
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import version

import pytest

from qollapse.cli.main import run
from qollapse.install.blender_zip import PLATFORMS, PYTHONS, build_zip
from qollapse.install.shipped import sidecar_command
from tests.blender.editors import BLENDER, MISSING


@pytest.mark.skipif(not BLENDER, reason=str(MISSING["blender"]))
def test_each_platforms_zip_is_valid_and_has_wheels_for_each_python(tmp_path):
    with ThreadPoolExecutor() as downloads:
        paths = list(downloads.map(partial(build_zip, tmp_path), PLATFORMS))
    for platform, path in zip(PLATFORMS, paths, strict=True):
        command = [BLENDER, "--factory-startup", "--command", "extension", "validate", path.name]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and "Success" in done.stdout, done.stdout
        with zipfile.ZipFile(path) as archive:
            manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
            assert {name[2:] for name in manifest["wheels"]} <= set(archive.namelist())
            assert "sidecar.json" not in archive.namelist()
        assert manifest["platforms"] == [platform] and manifest["version"] == version("qollapse")
        pythons = [name.split("-")[2] for name in manifest["wheels"] if "grpcio" in name]
        assert pythons == [f"cp{python.replace('.', '')}" for python in PYTHONS]


def test_installing_records_how_to_start_the_sidecar(home):
    [record] = home("blender").glob("extensions/user_default/qollapse/sidecar.json")
    assert json.loads(record.read_text())["command"] == sidecar_command()


def test_a_path_that_is_not_blender_is_refused(tmp_path, capsys):
    assert run(["install", "blender", "--blender", str(tmp_path / "nothing")]) == 2
    assert "is not Blender's program" in capsys.readouterr().err
