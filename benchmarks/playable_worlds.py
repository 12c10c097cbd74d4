"""Whether worlds of version 3 can be played, and what that costs beside version 2.

python -m benchmarks.playable_worlds [--side 256] [--steps 24] [--columns 2000]

Godot reads the two scenes, and runs the knight east under its physics. The floor is what has no
collision. A walker sees five chunks of 32×32 abreast, and its cost is the processor's time.
A copy is a place where a third of the sample's cells with rare tiles, as of houses, lie as drawn.
"""

import argparse
import json
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from google.protobuf.json_format import Parse

import qollapse
from qollapse.api.loading import source_of
from qollapse.engine.worlds import chunks, settings_of
from qollapse.model.run import Run
from qollapse.v1.generator_pb2 import BakedWorld, GenerateChunksRequest, GenerateChunksResponse
from tests.support.data import DATA
from tests.support.godot import GODOT, make_project
from tests.support.living_worlds import network, rows_as_drawn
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


class Windows(NamedTuple):
    distances: list[float]
    shares: list[float]
    """Of the floor, in its largest piece."""
    holds: list[bool]
    """Whether the start is on that piece, where it lies in the window."""
    copies: list[int]


def windows(world: GenerateChunksRequest, side: int) -> Windows:
    model, found = settings_of(world)[0].model, Windows([], [], [], [])
    solid = np.array([bool({"collides", "Collisions"} & {*tile.words}) for tile in model.tiles])
    sample = first_sample(model)
    counts = np.bincount(sample[sample >= 0])
    for piece in made(world, side, PLACES):
        cells = np.reshape(piece.content.cells, (side, side))
        found.distances.append(window_distance(cells, sample))
        found.copies.append(rows_as_drawn(cells, sample, max(counts[counts <= 4].sum() // 3, 20)))
        floor = ~solid[cells]
        for area in piece.content.areas:
            floor.flat[area.cells] = False
        joined, share = network(floor)
        found.shares.append(share)
        start = tuple(c - side * at for c, at in zip(piece.start, piece.at, strict=False))
        if start and 0 <= min(start) <= max(start) < side:
            found.holds.append(start in joined)
    return found


def chunk_ms(worlds: list[GenerateChunksRequest], steps: int) -> list[float]:
    """The worlds take turns at each step, so the machine's drift meets all alike."""
    seconds = np.zeros((steps + 4, len(worlds)))
    for step, number in np.ndindex(seconds.shape):
        started = time.process_time()
        made(worlds[number], 32, [(step, abreast) for abreast in range(5)], 2)
        seconds[step, number] = time.process_time() - started
    return list(1000 * seconds[4:].mean(axis=0) / 5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=256, help="of each of the three windows")
    parser.add_argument("--steps", type=int, default=24, help="that the walker takes")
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
    print("| Most over version 2 | Copies, in version 2 and 3 | New chunk, ms ", end="")
    print("| In those of version 2 |\n|---" + "|--:" * 7 + "|")
    for name, both in worlds.items():
        before, now = (windows(both[version], options.side) for version in (2, 3))
        old, new = chunk_ms([both[2], both[3]], options.steps)
        print(
            f"| {name} | {min(now.shares):.1%} | {sum(now.holds)} of {len(now.holds)} "
            f"| {np.mean(now.distances):.2f} "
            f"| {np.subtract(now.distances, before.distances).max():+.3f} "
            f"| {np.mean(before.copies):.0f}, {np.mean(now.copies):.0f} "
            f"| {new:.0f} | {new / old:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
