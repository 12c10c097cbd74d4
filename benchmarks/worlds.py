"""What a world of version 1 costs beside a solve by weights, and how close its tiles' mix comes.

python -m benchmarks.worlds

Times are processor time on one thread, and cover whole calls of the Python API. A walker sees five
chunks of 32×32 abreast, and asks for one row of them at each step.
"""

import statistics
import time
from collections.abc import Sequence

import numpy as np

import qollapse
from benchmarks.solver import TILE_SETS, tile_set
from qollapse.model.arrays import Floats, Ints
from qollapse.model.model import Model
from tests.support.dungeon import dungeon_model

CHUNK = (32, 32)
PLAIN = (128, 128)
ROUNDS = 7
STEPS = 10
FAR = (10**6, -(10**6))


def timed_chunks(model: Model, at: Sequence[Sequence[int]], seed: int) -> tuple[float, list[Ints]]:
    started = time.process_time()
    chunks = qollapse.chunks(model, at, size=CHUNK, seed=seed, world_version=1)
    cells = [chunk.cells for chunk in chunks]
    return time.process_time() - started, cells


def walk(model: Model, seed: int) -> tuple[float, list[Ints]]:
    """Seconds per cell, east for an even seed and south for an odd one. The first row is free."""
    rows = [
        [(abreast, step) if seed % 2 else (step, abreast) for abreast in range(5)]
        for step in range(STEPS + 1)
    ]
    _, *steps = (timed_chunks(model, row, seed) for row in rows)
    cells = [chunk for _, row in steps for chunk in row]
    return sum(seconds for seconds, _ in steps) / np.size(cells), cells


def plain(model: Model, seed: int) -> tuple[float, Ints]:
    started = time.process_time()
    cells = qollapse.generate(model, size=PLAIN, seed=seed, likeness=0).cells
    return (time.process_time() - started) / cells.size, cells


def frequencies(model: Model, cells: Sequence[object]) -> Floats:
    return np.bincount(np.ravel(cells), minlength=len(model.tiles)) / np.size(cells)


def row(name: str, model: Model) -> str:
    """The two kinds of work alternate, so that both meet the same noise."""
    plain(model, 0)
    setup, _ = timed_chunks(model, [], 0)
    rounds = [(*plain(model, seed), *walk(model, seed)) for seed in range(ROUNDS)]
    plain_times, maps, walk_times, chunks = zip(*rounds, strict=True)
    solve, walking = statistics.median(plain_times), statistics.median(walk_times)
    pairs = [[timed_chunks(model, [at], 100 + n)[0] for at in ((0, 0), FAR)] for n in range(60)]
    first, far = np.median(pairs, axis=0)
    variation = abs(frequencies(model, maps) - frequencies(model, chunks)).sum() / 2
    return (
        f"| {name} | {1e6 * solve:.2f} | {1e6 * walking:.2f} | {walking / solve:.1f} "
        f"| {1e3 * first:.1f} | {far / first:.2f} | {variation:.2f} | {1e3 * setup:.0f} |"
    )


def main() -> None:
    timed_chunks(qollapse.load("checkerboard"), [(0, 0)], 0)
    print(
        "| Model | Plain solve, µs a cell | Walking, µs a cell | Ratio (target ≤ 6) "
        "| First chunk, ms | At (10⁶, −10⁶), in first chunks (target 1) "
        "| Total variation (target ≤ 0.25 for tile sets) | Choosing the background, ms |"
    )
    print("|---" * 8 + "|")
    models = {name: tile_set(name) for name in TILE_SETS} | {"dungeon sample": dungeon_model()}
    for name, model in models.items():
        print(row(name, model), flush=True)


if __name__ == "__main__":
    main()
