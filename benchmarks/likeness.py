"""How much contents look like the ten levels, what that costs, and how quick a stroke is.

python -m benchmarks.likeness [--seeds N] [levels] [scale] [stroke] [stacks] [huge]

Times are wall time for a whole request, with the kernels loaded. Each level's first content also
pays for preparing its sample.
"""

import argparse
import itertools
import math
import multiprocessing
import statistics
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import qollapse
from benchmarks.memory import peak_megabytes
from qollapse.engine.generation import warm_up
from tests.support.data import DATA
from tests.support.likeness import (
    LEVELS,
    PAINTS,
    copied,
    distance,
    drawn,
    ids,
    largest_copy,
    level_path,
    overlap,
    ring_and_blobs,
)
from tests.support.processes import running_sidecar

_STROKES = 30


def timed(model: qollapse.Model, **arguments: Any) -> tuple[float, qollapse.Result]:
    started = time.perf_counter()
    result = qollapse.generate(model, **arguments)
    return time.perf_counter() - started, result


def row(name: str, numbers: Any) -> None:
    print(f"| {name} | {' | '.join(f'{each:.2f}' for each in numbers)} |", flush=True)


def levels(seeds: int) -> None:
    print("| Level | Distance 1 | 3 | Worst | Copied | Largest copy | Overlap | Seconds | Plain |")
    rows = []
    for name in LEVELS:
        model, sample = qollapse.load(level_path(name)), drawn(name)
        times, results = zip(
            *(timed(model, size=(64, 64), seed=seed) for seed in range(1, seeds + 1)), strict=True
        )
        grids = [ids(result) for result in results]
        thirds = [distance(grid, sample, 3) for grid in grids]
        plain = qollapse.generate(model, size=(64, 64), seed=0, likeness=0)
        rows.append(
            [
                statistics.mean(distance(grid, sample, 1) for grid in grids),
                statistics.mean(thirds),
                max(thirds),
                statistics.mean(copied(grid, sample) for grid in grids),
                statistics.mean(largest_copy(grid, sample) for grid in grids),
                statistics.mean(overlap(grids[n - 1], grids[n], sample) for n in range(seeds)),
                statistics.median(times),
                distance(ids(plain), sample, 3),
            ]
        )
        row(name, rows[-1])
    row("Median", np.median(rows, axis=0))


def _costs(name: str) -> list[float]:
    """In a process of its own, for its peak memory."""
    warm_up()
    model = qollapse.load(level_path(name))
    small = statistics.median(timed(model, size=(64, 64), seed=seed)[0] for seed in range(3))
    large, result = timed(model, size=(256, 256), seed=0)
    wide = qollapse.learn(result.names)
    rich = statistics.median(timed(wide, size=(64, 64), seed=seed)[0] for seed in range(3))
    peak = peak_megabytes()
    return [small, large, large / 16 / small, rich, rich / small, peak]


def scale(_: int) -> None:
    print("| Level | 64×64 | 256×256 | Per cell | From a 256×256 sample | Per cell | Peak MB |")
    rows = []
    for name in LEVELS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows.append(pool.submit(_costs, name).result())
        row(name, rows[-1])
    row("Median", np.median(rows, axis=0))


def stroke(_: int) -> None:
    """The first stroke on a map sends and checks all of it."""
    print("| Model | Side | First ms | Median of the others | Slowest |")
    cases = {name: (level_path(name), [str(t) for t in tiles]) for name, tiles in PAINTS.items()}
    cases["mccaves"] = (level_path("mccaves"), ["1", "70"])
    cases["coast"] = ("coast", ["sea", "land"])
    with (
        running_sidecar(stderr=subprocess.DEVNULL) as sidecar,
        qollapse.connect(sidecar.grpc) as session,
    ):
        for side, (name, (source, names)) in itertools.product((128, 1024), cases.items()):
            model, size = qollapse.load(source), (side, side)
            sketch = np.tile(ring_and_blobs(128)[1], (side // 128,) * 2).astype(np.int32)
            # A first map by weights alone is quick, and a stroke costs the same on it.
            first = {"likeness": 0} if side > 128 else {}
            whole = qollapse.Sketch(names, size, sketch.ravel())
            result = session.generate(model, size=size, seed=0, sketch=whole, **first)
            times = []
            for x, y in np.random.default_rng(0).integers(4, side - 9, (_STROKES, 2)).tolist():
                content = qollapse.Existing(result.tiles, result.cells.ravel())
                earlier = qollapse.Revision(content, sketch.flatten())
                sketch[y : y + 5, x : x + 5] = 1 - sketch[y + 2, x + 2]
                revised = qollapse.Sketch(names, size, sketch.ravel(), earlier)
                started = time.perf_counter()
                result = session.generate(model, size=size, seed=0, sketch=revised)
                times.append(1000 * (time.perf_counter() - started))
            row(f"{name} | {side}", [times[0], statistics.median(times[1:]), max(times[1:])])


def stacks(seeds: int) -> None:
    """Maps of several layers against one of a single layer, without play and entities.

    The six towns are one, with other tiles in each for all but its ground.
    """
    print("| Map | Stacks | Distance 3 | Seconds | Per cell, against blowharder |")
    usual = 0.0
    games, plain = DATA / "games", {"play": "off", "entities": False}
    town = qollapse.load(games / "town/tuxemon-town.tmx").learned.samples[0]
    tiles = np.reshape(town.cells, town.size[::-1])
    rare = np.bincount(town.cells)[tiles] < 10
    for name, model, size in (
        ("blowharder", qollapse.load(level_path("blowharder")), (64, 64)),
        ("cotton", qollapse.load(games / "cotton/spyder_cotton_town.tmx"), (120, 120)),
        ("taba", qollapse.load(games / "taba/taba_town.tmx"), (96, 90)),
        ("six towns", qollapse.learn(*(tiles + 1000 * n * rare for n in range(6))), (96, 90)),
    ):
        runs = [timed(model, size=size, seed=seed, **plain) for seed in range(1, seeds + 1)]
        seconds = statistics.median(each for each, _ in runs)
        usual = usual or seconds / math.prod(size)
        far = statistics.mean(result.scores.distance or 0 for _, result in runs)
        row(f"{name} | {len(model.tiles)}", [far, seconds, seconds / math.prod(size) / usual])


def _huge_costs(kind: str) -> list[float]:
    warm_up()
    sample = np.tile(drawn("blowharder"), (32, 36))[:2000, :2000]
    if kind == "4,000 tiles":
        houses = np.arange(1, 4001).reshape(250, 4, 4)[np.arange(1600) % 250]
        yards = np.pad(houses, ((0, 0), (0, 1), (0, 1))).reshape(40, 40, 5, 5)
        sample = yards.swapaxes(1, 2).reshape(200, 200)
    started = time.perf_counter()
    model = qollapse.learn(sample)
    learning, filling = time.perf_counter() - started, timed(model, size=(64, 64), seed=1)[0]
    return [learning, filling, peak_megabytes()]


def huge(_: int) -> None:
    print("| Sample | Learning, s | Filling 64×64, s | Peak MB |")
    for kind in ("2000×2000", "4,000 tiles"):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row(kind, pool.submit(_huge_costs, kind).result())


def main() -> None:
    parts = {each.__name__: each for each in (levels, scale, stroke, stacks, huge)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    warm_up()
    for name in arguments.parts or parts:
        parts[name](arguments.seeds)


if __name__ == "__main__":
    main()
