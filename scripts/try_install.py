"""Install Qollapse into a new environment outside the checkout, and use it as a new user would.

python scripts/try_install.py wheel|sdist|git [PYTHON]

It needs Blender on the PATH, and the `build` package of the development environment. The kernels
that it compiles go to the usual cache, where the tests find them.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

from platformdirs import user_cache_dir

ROOT = Path(__file__).resolve().parents[1]


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def package(kind: str) -> str:
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    # Without a flag the wheel is built from the sdist, which tries that too.
    run(sys.executable, "-m", "build", "--quiet", "--outdir", "dist", ROOT)
    return str(next(Path("dist").glob("*.whl" if kind == "wheel" else "*.tar.gz")))


def install(requirement: str, python: str) -> Path:
    run(python, "-m", "venv", "new env")
    programs = Path("new env", "Scripts" if os.name == "nt" else "bin").resolve()
    run(
        programs / "python",
        "-m",
        "pip",
        "install",
        "-q",
        "--no-compile",
        "--disable-pip-version-check",
        requirement,
    )
    return Path(shutil.which("qollapse", path=programs) or "qollapse was not installed")


def try_demo(qollapse: Path) -> None:
    run(qollapse, "demo")
    assert len(list(Path("qollapse-demo").glob("*.png"))) >= 5


def try_serve(qollapse: Path) -> None:
    command = [qollapse, "serve", "--grpc-port", "0", "--http-port", "0", "--json", "--quiet"]
    request = ["generate", "dungeon", "--size", "12x9", "--seed", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as sidecar:
        try:
            assert sidecar.stdout is not None
            addresses = json.loads(sidecar.stdout.readline())
            call = urllib.request.Request(
                f"{addresses['http']}/qollapse.v1.GeneratorService/Generate",
                run(qollapse, *request, "--request").encode(),
                {"Content-Type": "application/json"},
            )
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            over_connect = json.load(direct.open(call))["content"]
            over_grpc = json.loads(run(qollapse, *request, "--json", "--server", addresses["grpc"]))
        finally:
            sidecar.terminate()
    in_process = json.loads(run(qollapse, *request, "--json"))
    assert in_process["cells"] == over_grpc["cells"] == over_connect["cells"]


def try_compiled_code_stays_outside(_: Path) -> None:
    cache = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("qollapse", appauthor=False)
    assert list(Path(cache).rglob("*.nbi"))
    assert not list(Path("new env").glob("**/qollapse/**/*.nbi"))


def try_godot(qollapse: Path) -> None:
    project = Path("my gâme")
    project.mkdir()
    (project / "project.godot").write_text("config_version=5\n")
    run(qollapse, "install", "godot", project)
    assert (project / "addons/qollapse/plugin.cfg").is_file()
    assert "addons/qollapse/plugin.cfg" in (project / "project.godot").read_text("utf-8")


def try_blender(qollapse: Path) -> None:
    run(qollapse, "install", "blender")
    assert Path("blender/extensions/user_default/qollapse/blender_manifest.toml").is_file()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["wheel", "sdist", "git"])
    parser.add_argument("python", nargs="?", default=sys.executable)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="qollapse é ") as folder:
        os.chdir(folder)
        Path("blender").mkdir()
        os.environ["BLENDER_USER_RESOURCES"] = str(Path(folder, "blender"))
        qollapse = install(package(arguments.kind), arguments.python)
        for trial in (try_demo, try_serve, try_compiled_code_stays_outside, try_godot, try_blender):
            trial(qollapse)
            print(f"{arguments.kind}: {trial.__name__} works", flush=True)
        os.chdir(ROOT)


if __name__ == "__main__":
    main()
