"""The fast solver beside fast-wfc, on large maps, and with controls.

python -m benchmarks.solver [--peer COMMAND] [PART…]

Times are processor time on one thread. Ours cover a whole request for a loaded model: laying out
the region, solving and verifying. The peer's cover its solver alone, restarts included.
"""

import argparse
import json
import math
import multiprocessing
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import qollapse
from benchmarks.memory import peak_megabytes
from qollapse.engine.generation import contents, warm_up
from qollapse.engine.jobs import Job
from qollapse.model.constraints.connected import Connected
from qollapse.model.controls import Controls
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.task import Options
from qollapse.solver.network import network_of
from tests.support.data import DATA
from tests.support.dungeon import dungeon_model

TILE_SETS = {"Summer": "", "Castle": "", "Circuit": "Turnless", "Knots": "Standard", "Rooms": ""}
IMAGES: dict[str, dict[str, Any]] = {
    "Flowers": {"symmetry": 2, "ground": True},
    "Knot": {},
    "Rooms": {},
}
_PEER_DIRECTIONS = {"north": 0, "west": 1, "east": 2, "south": 3}
_PEER_SECONDS = 20
_TURNS = 10


def tile_set(name: str) -> Model:
    return qollapse.load(DATA / "tilesets" / f"{name}.xml", subset=TILE_SETS[name])


def image(name: str) -> Model:
    return qollapse.load(DATA / "images" / f"{name}.png", **IMAGES[name])


def seconds(model: Model, region: Region, maps: int, **more: Any) -> list[float]:
    times = []
    for seed in range(maps):
        started = time.process_time()
        assert next(contents(Job(model, region, seed=seed, **more), Run())).valid
        times.append(time.process_time() - started)
    return times


def peer_seconds(command: str, model: Model, region: Region, maps: int) -> list[float]:
    """Its valid maps, its attempts and its time. It gets the very same tables."""
    network = network_of(Problem(model, region))
    everything = np.ones(len(network.outline.option_of), bool)
    pairs = [
        (near, _PEER_DIRECTIONS[name], far)
        for relation, name in enumerate(model.geometry.directions)
        for near, far in np.argwhere(network.partners(relation, everything))
    ]
    width, height = region.size
    bans = np.argwhere(~network.states(network.outline.start[: width * height : width]))
    weights = network.weights.rows[0][network.outline.option_of]
    numbers = [width, height, int(region.periodic), len(weights), maps, _PEER_SECONDS, *weights]
    numbers += [len(pairs), *np.ravel(pairs), len(bans), *bans.ravel()]
    text = " ".join(map(str, numbers))
    answer = subprocess.run(
        shlex.split(command), input=text, capture_output=True, text=True, check=True
    )
    return [float(each) for each in answer.stdout.split()]


def in_turns(command: str | None, model: Model, region: Region, maps: int) -> tuple[Any, ...]:
    """Each side's time per valid map, and the peer's record. Turns give both the same noise."""
    ours, peer = [], np.zeros(3)
    for _ in range(_TURNS):
        ours += seconds(model, region, maps)
        if command and peer[2] < _PEER_SECONDS:
            peer += peer_seconds(command, model, region, maps)
    valid, attempts, spent = peer
    theirs = spent / max(valid, 1) if command else math.nan
    return statistics.mean(ours), theirs, f"{valid / max(attempts, 1):.1%}"


def ratios_of(command: str | None, cases: list[tuple[str, Model, Region, int]]) -> list[float]:
    print("| Model | Size | Qollapse, ms | fast-wfc, ms | Its valid attempts | Ratio |")
    print("|---|---|--:|--:|--:|--:|")
    ratios = []
    for name, model, region, maps in cases:
        ours, theirs, valid = in_turns(command, model, region, maps)
        ratios.append(theirs / ours)
        size = "×".join(map(str, region.size))
        cells = f"{1000 * ours:.1f} | {1000 * theirs:.1f} | {valid} | {ratios[-1]:.1f}"
        print(f"| {name} | {size} | {cells} |", flush=True)
    return ratios


def beside_peer(command: str | None) -> None:
    cases = [(f"{name}.xml", tile_set(name), Region((48, 48)), 40) for name in TILE_SETS]
    cases += [(f"{name}.png", image(name), Region((48, 48), periodic=True), 40) for name in IMAGES]
    ratios = ratios_of(command, [*cases, ("Knots.xml", tile_set("Knots"), Region((256, 256)), 3)])
    if command:
        print(f"\nGeometric mean at 48×48: {statistics.geometric_mean(ratios[:-1]):.1f}.")
        print("Targets: 5 as a mean, 3 on each, 100 at 256×256.")


def more_images(command: str | None) -> None:
    """All of the others that have patterns of 3×3 and wrap, with the fewest patterns first."""
    cases = []
    listed = json.loads((DATA / "images/cases.json").read_text())
    for case in sorted(listed, key=lambda case: case["patterns"]):
        path = DATA / "images" / case["file"]
        if case["patternSize"] == 3 and case["periodic"] and path.stem not in IMAGES:
            reading = {name: case[name] for name in ("symmetry", "ground")}
            model = qollapse.load(path, periodic_sample=case["periodicSample"], **reading)
            region = Region((48, 48), periodic=True)
            seconds(model, region, 1)  # The peer is handed the model's tables too.
            cases.append((f"{path.name}, {case['patterns']} patterns", model, region, 2))
    ratios_of(command, cases)


def first_map(_: str | None) -> None:
    sample = Path(__file__).parents[1] / "examples/island.tmx"
    with tempfile.TemporaryDirectory() as empty:
        command = [sys.executable, "-m", "qollapse", "generate", sample, "-o", f"{empty}/map.png"]
        before = sum(os.times()[2:4])
        variables = os.environ | {"NUMBA_CACHE_DIR": empty}
        subprocess.run(command, env=variables, capture_output=True, check=True)
    print(f"The first map, with nothing compiled: {sum(os.times()[2:4]) - before:.1f} s.")
    print("Target: half of what 94f678c takes.")


def large_maps(_: str | None) -> None:
    print("| 256×256, 20 seeds, all valid | Median, ms | Slowest, ms |\n|---|--:|--:|")
    for name in TILE_SETS:
        times = 1000 * np.array(seconds(tile_set(name), Region((256, 256)), 20))
        print(f"| {name}.xml | {np.median(times):.0f} | {times.max():.0f} |", flush=True)


def _knots_per_cell() -> tuple[float, float, float]:
    warm_up()
    small = statistics.mean(seconds(tile_set("Knots"), Region((128, 128)), 40)) / 128**2
    large = statistics.mean(seconds(tile_set("Knots"), Region((1024, 1024)), 3)) / 1024**2
    return small, large, peak_megabytes()


def others(_: str | None) -> None:
    print("| Case | Measured | Target |\n|---|--:|--:|")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        small, large, megabytes = fresh.submit(_knots_per_cell).result()
    print(f"| Knots, per cell at 1024×1024 over 128×128 | {large / small:.2f} | 2 |")
    print(f"| Knots 1024×1024, peak memory of the process | {megabytes:.0f} MB | 500 MB |")
    times = seconds(dungeon_model(), Region((121, 68)), 20, options=Options(likeness=0))
    print(f"| Dungeon 121×68 at likeness 0, slowest of 20 | {1000 * max(times):.0f} ms | 100 ms |")
    floor = Controls(connected=[Connected(["#ffffff"])])
    times = seconds(image("Rooms"), Region((64, 64)), 20, controls=floor)
    print(f"| Rooms.png 64×64, connected, slowest of 20 | {1000 * max(times):.0f} ms | 2000 ms |")
    job, cores = Job(tile_set("Castle"), Region((256, 256)), seed=1, count=16), os.cpu_count() or 1
    waits = []
    for workers in (1, cores):
        started = time.perf_counter()
        assert all(content.valid for content in contents(job, Run(), workers))
        waits.append(time.perf_counter() - started)
    print(f"| Speed-up of 16 Castle maps on {cores} cores | {waits[0] / waits[1]:.2f} | {cores} |")


def hard_sets(_: str | None) -> None:
    print("| 128×128, 10 seeds, all valid | Median, s | Slowest, s |\n|---|--:|--:|")
    for path in sorted((DATA / "hard").glob("*.json")):
        times = seconds(qollapse.load(path), Region((128, 128)), 10)
        print(f"| {path.stem} | {statistics.median(times):.1f} | {max(times):.1f} |", flush=True)
    print("\nTargets: 3 and 10.")


PARTS = {
    "peer": beside_peer,
    "images": more_images,
    "large": large_maps,
    "others": others,
    "hard": hard_sets,
    "first": first_map,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="benchmarks/peers/fast_wfc.cpp, built with fast-wfc")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    warm_up()
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.peer)
        print()


if __name__ == "__main__":
    main()
