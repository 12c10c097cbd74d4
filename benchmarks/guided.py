"""What guided costs on real tile sets, and how close its tile frequencies come to those of wfc.

python -m benchmarks.guided [MAPS [PICTURE.png]]

The total variation is between MAPS maps of each method: 8 by default, and its target is for 20.
Beside it stands that between two sets of maps of wfc, which is what chance alone gives.
The picture shows wfc above guided.
"""

import statistics
import sys
import time
from collections.abc import Sequence

import numpy as np
from PIL import Image

import qollapse
from qollapse import Model, Result
from tests.support.data import DATA
from tests.support.dungeon import dungeon_model

SIZE = (32, 32)
THUMBNAIL = 320


def models() -> dict[str, Model]:
    paths = [*sorted((DATA / "tilesets").glob("*.xml")), DATA / "tiled" / "desert.tmx"]
    return {path.stem: qollapse.load(path) for path in paths} | {"dungeon": dungeon_model()}


def variation(first: Sequence[Result], second: Sequence[Result]) -> float:
    tiles = [np.concatenate([each.cells.ravel() for each in maps]) for maps in (first, second)]
    shares = [np.bincount(each, minlength=len(first[0].tiles)) / len(each) for each in tiles]
    return float(abs(shares[0] - shares[1]).sum() / 2)


def compare(name: str, model: Model, count: int) -> tuple[Result, Result]:
    classical = [
        qollapse.generate(model, size=SIZE, seed=seed, likeness=0) for seed in range(2 * count)
    ]
    maps = [qollapse.generate(model, size=SIZE, method="guided", seed=s) for s in range(count)]
    slowest = max(each.stats.milliseconds for each in maps) / 1000
    medians = [
        statistics.median(getattr(each.stats, field) for each in maps)
        for field in ("milliseconds", "circuits", "jobs", "two_qubit_gates", "measured_cells")
    ]
    plain = statistics.median(each.stats.milliseconds for each in classical)
    print(
        f"| {name} | {sum(each.valid for each in maps)}/{count} | {slowest:.1f} | {plain:.1f} |",
        *(f"{each:,.0f} |" for each in medians),
        f"{variation(maps, classical[:count]):.3f} |",
        f"{variation(classical[count:], classical[:count]):.3f} |",
        flush=True,
    )
    return classical[0], maps[0]


def under_noise(model: Model) -> None:
    print("\n| Circuit 16×16 on fake:fez | Valid | Jobs (target 40) | Circuits | s (target 60) |")
    print("|---|---|---|---|---|")
    for seed, title in enumerate(["first, with loading", "second"]):
        started = time.perf_counter()
        result = qollapse.generate(
            model, size=(16, 16), method="guided", backend="fake:fez", seed=seed
        )
        taken, stats = time.perf_counter() - started, result.stats
        print(f"| {title} | {result.valid} | {stats.jobs} | {stats.circuits} | {taken:.1f} |")


def main(count: str = "8", picture: str = "") -> None:
    print(
        "| 32×32 on Aer | Valid | Slowest, s (target 10) | wfc, ms | guided, ms | Circuits | Jobs "
        "| CX | Cells measured | Variation (target 0.15) | By chance |\n" + "|---" * 11 + "|"
    )
    loaded = models()
    pairs = [compare(name, model, int(count)) for name, model in loaded.items()]
    if picture:
        sheet = Image.new("RGB", (THUMBNAIL * len(pairs), THUMBNAIL * 2))
        for column, pair in enumerate(pairs):
            for row, result in enumerate(pair):
                small = result.picture().convert("RGB").resize((THUMBNAIL - 4,) * 2)
                sheet.paste(small, (THUMBNAIL * column, THUMBNAIL * row))
        sheet.save(picture)
    under_noise(loaded["Circuit"])


if __name__ == "__main__":
    main(*sys.argv[1:])
