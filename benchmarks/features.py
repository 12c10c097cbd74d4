"""Each feature through each interface, at a usual size and at ten times its cells.

python -m benchmarks.features [WORD…]

Words keep only the features or interfaces that have one. Each figure is the median of three seeds
with a warm sidecar. The command line's is one run, with starting Python and reading the sample.
"""

import json
import math
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import qollapse
from benchmarks.blender import TOWN, timed
from tests.blender import editors
from tests.support.data import DATA
from tests.support.godot import make_project
from tests.support.processes import Sidecar, run_cli, running_sidecar

Size = tuple[int, ...]
Timer = Callable[[Size], float]

SEEDS = (101, 102, 103)
FEATURES: dict[str, tuple[Path | str, Size, dict[str, Any]]] = {
    "A level to walk, with collision": (DATA / "games/cave/spyder_dragonscave.tmx", (30, 60), {}),
    "A level to walk, with links": (
        DATA / "games/topdown/Typical_TopDown_example.ldtk",
        (48, 24),
        {},
    ),
    "A level to jump": (DATA / "games/industrial/platformer.tmx", (60, 30), {"jump": (3, 4)}),
    "Whole houses": (DATA / "cases/houses.txt", (51, 33), {}),
    "A world": (DATA / "games/town/tuxemon-town.tmx", (96, 96), {"world_version": 3}),
    "A map from a bank": ("coast", (16, 16), {"method": "guided", "backend": "bank:{bank}"}),
}


def larger(size: Size) -> Size:
    return (*(round(side * math.sqrt(10)) for side in size[:2]), *size[2:])


def called(session: Any, model: Path | str, options: dict[str, Any], size: Size) -> float:
    loaded, seconds = qollapse.load(model), []
    for seed in SEEDS:
        started = time.perf_counter()
        if "world_version" in options:
            list(session.chunks(loaded, [(seed, 0)], size=size, seed=1, **options))
        else:
            session.generate(loaded, size=size, seed=seed, **options)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def typed(model: Path | str, options: dict[str, Any], size: Size) -> float:
    command = ["chunk", "--at", "0,0"] if "world_version" in options else ["generate"]
    for name, value in options.items():
        text = ",".join(map(str, value)) if isinstance(value, tuple) else value
        command += [f"--{name.replace('_', '-')}", text]
    started = time.perf_counter()
    done = run_cli(*command, model, "--size", "x".join(map(str, size)), "--seed", 1, "--json")
    assert done.returncode == 0, done.stderr
    return time.perf_counter() - started


def timers(sidecar: Sidecar, folder: Path, stack: ExitStack) -> Iterator[tuple[str, Size, Timer]]:
    bank = folder / "coast.qbank"
    qollapse.bank("coast", bank, size=larger((16, 16)), maps=3, seed=1)
    remote = stack.enter_context(qollapse.connect(sidecar.grpc))
    for name, (model, size, options) in FEATURES.items():
        if "backend" in options:
            options = options | {"backend": options["backend"].format(bank=bank)}
        yield f"{name} | Command line", size, partial(typed, model, options)
        yield f"{name} | Python", size, partial(called, qollapse, model, options)
        yield f"{name} | gRPC", size, partial(called, remote, model, options)

    def in_godot(size: Size) -> float:
        scenes = Path(__file__).with_name("godot_scenes"), DATA / "games" / "knight"
        project = make_project(Path(tempfile.mkdtemp(dir=folder)), *scenes)
        script = ("--script", "res://godot_scenes/levels.gd")
        printed = project.run(*script, url=sidecar.http, timeout=900, SIZE=json.dumps(size))
        (found,) = re.findall(r"^RESULT (.*)$", printed, re.MULTILINE)
        return float(json.loads(found)[-1]["seconds"]) / 10

    yield "A saved scene with its nodes | Godot", (90, 30), in_godot

    def in_blender(size: Size) -> float:
        home = Path(tempfile.mkdtemp(dir=folder))
        editors.install("blender", home)
        town = partial(dict, operator="modules", arguments=TOWN | {"size": size}, data=DATA)
        with editors.running("blender", home, sidecar.grpc) as editor:
            return statistics.median(editor.call(timed, **town(seed=seed))[0] for seed in SEEDS)

    yield "A town from one house | Blender", (24, 24, 5), in_blender


def main(words: Sequence[str]) -> None:
    print("| Feature | Through | Usual, s | Ten times the cells, s | Cost per cell (target 2) |")
    print("|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        sidecar = stack.enter_context(running_sidecar("--quiet"))
        for name, size, timer in timers(sidecar, Path(folder), stack):
            if not words or any(word in name for word in words):
                usual, large = timer(size), timer(larger(size))
                ratio = large / math.prod(larger(size)) / (usual / math.prod(size))
                print(f"| {name} | {usual:.2f} | {large:.2f} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
