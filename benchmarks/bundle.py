"""A bundle's size, and how soon a fresh copy of it gives its first content.

python -m benchmarks.bundle FOLDER

Each round runs a new copy with an empty home, so nothing was compiled or cached for it.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path

from qollapse.bundle.platforms import PLATFORMS
from qollapse.bundle.rehearsing import runner, wine_variables
from qollapse.install.packing import files_in, zipped
from tests.support.data import DATA

ROUNDS = 3
REQUEST = {"model": {"preset": "coast"}, "region": {"size": [48, 32]}}

Start = Callable[..., "subprocess.Popen[bytes]"]


def generated(start: Start, model: str) -> float:
    began = time.perf_counter()
    output, said = start("generate", model, "--size", "48x32", "--json").communicate()
    assert json.loads(output)["valid"] and b"compiling" not in said, said
    return time.perf_counter() - began


def served(start: Start) -> float:
    began = time.perf_counter()
    ports = ["--grpc-port", "0", "--http-port", "0"]
    with tempfile.TemporaryDirectory() as folder:
        stop = Path(folder, "stop")
        with start("serve", *ports, "--json", "--stop-file", str(stop)) as sidecar:
            try:
                url = json.loads(sidecar.stdout.readline())["http"]
                call = urllib.request.Request(
                    f"{url}/qollapse.v1.GeneratorService/Generate",
                    json.dumps(REQUEST).encode(),
                    {"Content-Type": "application/json"},
                )
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                assert json.load(direct.open(call))["content"]["valid"]
                return time.perf_counter() - began
            finally:
                stop.touch()


def on_a_fresh_copy(bundle: Path, work: Callable[[Start], float]) -> float:
    platform = PLATFORMS[json.loads((bundle / "bundle.json").read_bytes())["platform"]]
    wine = runner(platform) or []
    with tempfile.TemporaryDirectory() as home:
        copy = shutil.copytree(bundle, Path(home, "bundle"))
        program = copy / ("qollapse.exe" if platform.is_windows else "qollapse")
        variables = os.environ | (wine_variables() if wine else {"HOME": home})
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return work(
            lambda *words: subprocess.Popen(
                [*wine, program, *words], cwd=DATA.resolve(), env=variables, **pipes
            )
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    bundle = parser.parse_args().folder
    works = {
        "A preset": lambda start: generated(start, "coast"),
        "Like a sample": lambda start: generated(start, "tiled/desert.tmx"),
        "A preset from a new sidecar": served,
    }
    for name, work in works.items():
        seconds = statistics.median(on_a_fresh_copy(bundle, work) for _ in range(ROUNDS))
        print(f"{name}: {seconds:.2f} s", flush=True)
    files = files_in(bundle)
    print(f"Size: {sum(path.stat().st_size for path in files.values()) / 1e6:.0f} MB")
    print(f"Zipped: {len(zipped(files)) / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
