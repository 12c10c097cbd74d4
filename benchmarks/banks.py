"""Banks of shots: what one job buys, and what a map from it costs.

python -m benchmarks.banks [BACKEND [MAPS]]

The bank is measured on fake:fez for 100 maps of 16×16 by default, and that many are drawn from it.
Shots count those that noise broke too. The time of a map is held against that of guided on Aer,
with both warm and taking turns. The maps are judged by the tests' oracle.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import qollapse
from qollapse import Model
from tests.support.data import DATA
from tests.support.oracle import Oracle

SIZE = (16, 16)
TIMED_MAPS = 10


def seconds(model: Model, backend: str, seed: int) -> float:
    started = time.process_time()
    qollapse.generate(model, size=SIZE, method="guided", backend=backend, seed=seed)
    return time.process_time() - started


def figures(name: str, backend: str, count: int, path: Path) -> dict[str, Any]:
    model, bank = qollapse.load(DATA / "tilesets" / f"{name}.xml"), f"bank:{path}"
    made = qollapse.bank(model, path, size=SIZE, maps=count, backend=backend, seed=1)
    maps = list(qollapse.sample(model, count, size=SIZE, method="guided", backend=bank, seed=2))
    oracle = Oracle(model, qollapse.Region(SIZE), model.controls)
    valid = sum(oracle.is_valid(oracle.content(each.cells.ravel())) for each in maps)
    shots = [each.stats.shots for each in maps]
    stand_ins = [each.stats.stand_in_shots for each in maps]
    worst = max(part / whole for part, whole in zip(stand_ins, shots, strict=True))
    for seed in range(TIMED_MAPS):
        seconds(model, "aer", seed)
    times = [[seconds(model, b, 100 + seed) for b in (bank, "aer")] for seed in range(TIMED_MAPS)]
    banked, live = map(statistics.median, zip(*times, strict=True))
    return {
        "Jobs, circuits and shots": f"{made.jobs}, {made.circuits:,}, {made.shots:,}",
        "A device's time, s, estimated": f"{made.estimated_seconds:.0f}",
        "The file, kB (target 1,000)": f"{made.bytes / 1000:.0f}",
        "Valid maps, and different ones": f"{valid}, {len({m.cells.tobytes() for m in maps})}",
        "Shots for a map: mean, most (target 150 for Knots)": f"{statistics.mean(shots):.0f}, "
        f"{max(shots)}",
        "Stand-ins: of all shots, and in the worst map (target 2% for Knots)": (
            f"{sum(stand_ins) / sum(shots):.1%}, {worst:.1%}"
        ),
        "A map, ms": f"{1000 * banked:.0f}",
        "That in maps of guided on Aer (target 0.5)": f"{banked / live:.2f}",
    }


def main(backend: str = "fake:fez", count: str = "100") -> None:
    names = "Knots", "Castle"
    with tempfile.TemporaryDirectory() as folder:
        columns = [figures(name, backend, int(count), Path(folder, name)) for name in names]
    print(f"| {count} maps under `{backend}` | {' | '.join(names)} |\n|---|--:|--:|")
    for row in columns[0]:
        print(f"| {row} |", *(f"{column[row]} |" for column in columns))


if __name__ == "__main__":
    main(*sys.argv[1:])
