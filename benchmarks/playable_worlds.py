"""Whether worlds of version 3 can be played, and what that costs beside version 2.

python -m benchmarks.playable_worlds [--side 256] [--steps 12] [--columns 2000]

Godot reads the two scenes, and runs the knight east under its physics. The floor is what has no
collision. A walker sees five chunks of 32×32 abreast, and its cost is the processor's time.
"""

import argparse
import json
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from google.protobuf.json_format import Parse

import qollapse
from qollapse.api.loading import source_of
from qollapse.engine.worlds import chunks, settings_of
from qollapse.model.run import Run
from qollapse.v1.generator_pb2 import BakedWorld, GenerateChunksRequest, GenerateChunksResponse
from tests.support.data import DATA
from tests.support.godot import GODOT, make_project
from tests.support.living_worlds import network
from tests.support.processes import running_sidecar
from tests.support.sampled_worlds import first_sample, window_distance

FILES = {"cave": "cave/spyder_dragonscave.tmx", "town": "town/tuxemon-town.tmx"}
PLACES = [(0, 0), (10**4, -300), (-(10**9), 10**6)]
Worlds = dict[str, dict[int, GenerateChunksRequest]]


def from_godot(columns: int) -> tuple[Worlds, int]:
    with tempfile.TemporaryDirectory() as folder, running_sidecar("--quiet") as sidecar:
        games = (DATA / "games" / name for name in ("village", "knight"))
        project = make_project(Path(folder), Path(__file__).with_name("godot_scenes"), *games)
        shutil.copy(DATA / "scenes" / "town.tscn", project.folder)
        script = ["--script", "res://godot_scenes/worlds.gd"]
        printed = project.run(*script, url=sidecar.http, timeout=900, COLUMNS_TO_RUN=str(columns))
        if not (found := re.search(r"^RESULT (.*)$", printed, re.MULTILINE)):
            sys.exit(printed)

        def world(name: str, version: int) -> GenerateChunksRequest:
            index = project.folder / f"{name}{version}" / "world.json"
            return Parse(index.read_text(), BakedWorld()).world

        worlds = {name: {v: world(name, v) for v in (2, 3)} for name in ("village", "scenes-town")}
    return worlds, json.loads(found[1])["columns"]


def made(
    world: GenerateChunksRequest, side: int, places: list[tuple[int, int]], seed: int = 1
) -> list[GenerateChunksResponse]:
    request = GenerateChunksRequest(chunks=[{"at": at} for at in places])
    request.MergeFrom(world)
    request.size[:], request.seed, request.options.time_limit = (side, side), seed, 600
    return list(chunks(request, Run()))


def measured(world: GenerateChunksRequest, side: int, steps: int) -> tuple[list[float], ...]:
    """The distances, the largest pieces' shares, whether the start is on one, and a chunk's ms."""
    model = settings_of(world)[0].model
    solid = np.array([bool({"collides", "Collisions"} & {*tile.words}) for tile in model.tiles])
    distances, shares, holds = [], [], []
    for piece in made(world, side, PLACES):
        cells = np.reshape(piece.content.cells, (side, side))
        distances.append(window_distance(cells, first_sample(model)))
        floor = ~solid[cells]
        for area in piece.content.areas:
            floor.flat[area.cells] = False
        joined, share = network(floor)
        shares.append(share)
        start = tuple(c - side * at for c, at in zip(piece.start, piece.at, strict=False))
        holds += [start in joined] if start and 0 <= min(start) <= max(start) < side else []
    rows = [[(step, abreast) for abreast in range(5)] for step in range(steps + 4)]
    made(world, 32, [at for row in rows[:4] for at in row], 2)
    started = time.process_time()
    for row in rows[4:]:
        made(world, 32, row, 2)
    return distances, shares, holds, [1000 * (time.process_time() - started) / (5 * steps)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=256, help="of each of the three windows")
    parser.add_argument("--steps", type=int, default=12, help="that the walker takes")
    parser.add_argument("--columns", type=int, default=2000, help="that the knight runs")
    options = parser.parse_args()
    if not GODOT:
        sys.exit("error: Godot is not installed.")
    worlds, columns = from_godot(options.columns)
    print(f"The knight got {columns} of {options.columns} cells east.\n")
    for name, file in FILES.items():
        model = source_of(qollapse.load(DATA / "games" / file))
        worlds[name] = {
            version: GenerateChunksRequest(model=model, size=[32, 32], world_version=version)
            for version in (2, 3)
        }
    print("| Sample | Largest piece, worst window | Holds the start | Distance 3 ", end="")
    print(
        "| Most over version 2 | New chunk, ms | In those of version 2 |\n|---" + "|--:" * 6 + "|"
    )
    for name, both in worlds.items():
        (before, _, _, old), (now, shares, holds, new) = (
            measured(both[version], options.side, options.steps) for version in (2, 3)
        )
        print(
            f"| {name} | {min(shares):.1%} | {sum(holds)} of {len(holds)} | {np.mean(now):.2f} "
            f"| {np.subtract(now, before).max():+.3f} | {new[0]:.0f} | {new[0] / old[0]:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
