"""What play and entities cost, and whether that grows with the level.

python -m benchmarks.levels [--seeds N] [GAME...]

Times are medians of processor time for a whole request on a loaded model. It fails unless a level
with its entities takes at most twice as long as one with neither, and a cell costs at most 1.5
times as much at ten times the area.
"""

import argparse
import time
from statistics import median
from typing import Any

import qollapse
from tests.support.playing import GAMES


def seconds(model: qollapse.Model, seeds: int, **asked: Any) -> float:
    times = []
    for seed in range(seeds):
        started = time.process_time()
        qollapse.generate(model, seed=seed, **asked)
        times.append(time.process_time() - started)
    return median(times)


def row(name: str, seeds: int, large_seeds: int) -> bool:
    model, options = qollapse.load(GAMES[name].sample), GAMES[name].options
    bare = {"size": options["size"], "play": "off", "entities": False}
    for asked in (options, bare):
        qollapse.generate(model, seed=seeds, **asked)
    played, plain = seconds(model, seeds, **options), seconds(model, seeds, **bare)
    width, height = options["size"]
    large = (round(width * 10**0.5), round(height * 10**0.5))
    growth = seconds(model, large_seeds, **options | {"size": large}) / played / 10
    print(
        f"| {name} | {width}×{height} | {played:.2f} | {played / plain:.1f} | {growth:.1f} |",
        flush=True,
    )
    return played <= 2 * plain and growth <= 1.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("games", nargs="*", default=list(GAMES))
    parser.add_argument("--seeds", type=int, default=9)
    asked = parser.parse_args()
    print("| Game | Size | Seconds | Over no play | Cost of a cell at ten times the area |")
    print("|---|---|--:|--:|--:|")
    met = [row(name, asked.seeds, max(asked.seeds // 3, 1)) for name in asked.games]
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
