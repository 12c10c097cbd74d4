"""Levels that can be finished, a river and a race track.

python -m benchmarks.routes [--seeds N]

Times are processor time for a whole request on a loaded model. A player that shares no code with
the package tries each level.
"""

import argparse
import time
from statistics import mean, median
from typing import Any

import numpy as np

import qollapse
from qollapse.engine.generation import warm_up
from tests.support import ways
from tests.support.data import DATA
from tests.support.likeness import distance

JUMP = (3, 3)
LEVELS = {
    "platform-specific.lvl": (ways.text_level, (200, 14), [(1, 12), (198, 12)]),
    "platformer.tscn": (ways.platformer_level, (100, 24), [(2, 10), (97, 10)]),
}


def timed(model: qollapse.Model, seeds: int, **asked: Any) -> tuple[list[qollapse.Result], float]:
    """A result for each seed, and the median time."""
    results, times = [], []
    for seed in range(seeds):
        started = time.process_time()
        results.append(qollapse.generate(model, seed=seed, **asked))
        times.append(time.process_time() - started)
    return results, median(times)


def levels(seeds: int) -> None:
    print("| Sample | Size | Finished, without and with a route | Distance 3 | Median, s |")
    print("|---|---|--:|--:|--:|")
    for name, (level, size, stops) in LEVELS.items():
        drawn = level()
        model = qollapse.learn(np.where(drawn == "(blank)", "", drawn))
        solid, finished, distances = ways.solid_tiles(model), [], []
        for route in ({}, {"route": stops, "solid": solid, "jump": JUMP}):
            results, seconds = timed(model, seeds, size=size, **route)
            grids = [result.names for result in results]
            finished.append(
                sum(ways.can_jump_through(np.isin(g, solid), stops, *JUMP) for g in grids)
            )
            distances.append(f"{mean(distance(grid, drawn, 3) for grid in grids):.2f}")
        cells = f"{finished[0]} and {finished[1]} of {seeds} | {' and '.join(distances)}"
        print(f"| {name} | {size[0]}×{size[1]} | {cells} | {seconds:.2f} |", flush=True)


def lines(seeds: int) -> None:
    print("| Case | Median, s |\n|---|--:|")
    river = qollapse.load(DATA / "cases" / "river.json")
    joined = {"limits": {"end": 2}, "connected": [qollapse.Connected(sockets=["w"])]}
    for side in (100, 200):
        pins = {(2, 2): "end", (-3, -3): "end"}
        _, seconds = timed(river, seeds, size=(side, side), pins=pins, **joined)
        print(f"| river.json, corner to corner at {side}×{side} | {seconds:.2f} |", flush=True)
    racing = ways.racing_model(turns=4)
    track, gate = ways.tiles_like(racing, "corner", "straight"), ways.tiles_like(racing, "finish")
    results, seconds = timed(
        racing, seeds, size=(24, 24), loop=True, walk=track + gate, limits={gate: 1}
    )
    assert all(ways.is_one_ring(*ways.steps_on(np.isin(r.names, track + gate))) for r in results)
    print(f"| racing.tscn with its turns, one circuit and one gate at 24×24 | {seconds:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=50)
    seeds = parser.parse_args().seeds
    warm_up()
    levels(seeds)
    print()
    lines(min(seeds, 5))


if __name__ == "__main__":
    main()
