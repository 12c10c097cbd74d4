"""The Blender extension as a zip for one platform: the add-on, the schema's code and wheels."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import platformdirs

from qollapse import v1
from qollapse.formats.files import write_whole
from qollapse.install.packing import files_in, zipped
from qollapse.install.shipped import addon_folder
from qollapse.model.errors import UnavailableError

PYTHONS = ("3.11", "3.13", "3.14")
PLATFORMS = {
    "windows-x64": ("win_amd64",),
    "macos-arm64": ("macosx_11_0_arm64",),
    "macos-x64": ("macosx_11_0_x86_64",),
    "linux-x64": ("manylinux2014_x86_64", "manylinux_2_28_x86_64"),
    "linux-arm64": ("manylinux2014_aarch64", "manylinux_2_28_aarch64"),
}
"""Blender's name for each platform, and the wheel tags that run on it."""

_MANIFEST = "blender_manifest.toml"
_BUNDLED = ("grpcio", "protobuf", "typing-extensions")
_SCHEMA = ("__init__.py", "*_pb2.py", "*_pb2_grpc.py")


def build_zip(folder: Path, platform: str, bundle: Path | None = None) -> Path:
    path = folder / f"qollapse-blender-{version('qollapse')}-{platform}.zip"
    write_whole(path, extension_zip(platform, bundle=bundle))
    return path


def extension_zip(
    platform: str,
    pythons: Iterable[str] = PYTHONS,
    sidecar_command: Sequence[str] = (),
    bundle: Path | None = None,
) -> bytes:
    addon = addon_folder("blender_addon")
    files: dict[str, Path | bytes] = {
        name: path for name, path in files_in(addon).items() if path.suffix == ".py"
    }
    # The generated code imports itself as qollapse.v1, and only the worker process loads it.
    files["worker/qollapse/__init__.py"] = b""
    for pattern in _SCHEMA:
        for path in sorted(Path(v1.__file__).parent.glob(pattern)):
            files[f"worker/qollapse/v1/{path.name}"] = path
    wheels = {f"wheels/{w.name}": w for python in pythons for w in _wheels(platform, python)}
    files |= wheels
    files[_MANIFEST] = (
        (addon / _MANIFEST)
        .read_text("utf-8")
        .replace("platforms = []", f"platforms = {json.dumps([platform])}")
        .replace("wheels = []", f"wheels = {json.dumps([f'./{name}' for name in sorted(wheels)])}")
        .encode()
    )
    if sidecar_command:
        files["sidecar.json"] = json.dumps({"command": list(sidecar_command)}).encode()
    if bundle:
        files |= files_in(bundle, "bundle/")
    return zipped(files)


def _wheels(platform: str, python: str) -> list[Path]:
    """Downloaded once. They have this installation's versions, which suit the generated code."""
    versions = {name: version(name) for name in _BUNDLED}
    cache = platformdirs.user_cache_path("qollapse") / "wheels"
    folder = cache / "-".join([platform, python, *versions.values()])
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            download = Path(scratch, "download")
            _download(versions, platform, python, download)
            if not folder.is_dir():
                download.rename(folder)
    return sorted(folder.glob("*.whl"))


def _download(versions: Mapping[str, str], platform: str, python: str, folder: Path) -> None:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
    command += ["--only-binary=:all:", f"--python-version={python}", f"--dest={folder}"]
    command += [f"--platform={tag}" for tag in PLATFORMS[platform]]
    command += [f"{name}=={number}" for name, number in versions.items()]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        said = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
        raise UnavailableError(
            f"pip could not download gRPC for Python {python} on {platform}. Is this machine "
            f"online? {said[-1] if said else done.stderr.strip()[-200:]}"
        )
