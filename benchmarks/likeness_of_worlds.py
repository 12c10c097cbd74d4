"""How much worlds of version 2 look like their samples, and what walking through them costs.

python -m benchmarks.likeness_of_worlds [--minutes 10]

All goes through a sidecar. A walker sees five chunks of 32×32 abreast,
and asks for one row of them at each step. Then it goes on through one level after another for so
many minutes, while the sidecar's memory is watched.
"""

import argparse
import itertools
import statistics
import time
from collections.abc import Iterator

import numpy as np
import psutil

import qollapse
from qollapse.api.session import Session
from qollapse.model.arrays import Floats
from qollapse.model.model import Model
from tests.support.data import DATA
from tests.support.processes import running_sidecar
from tests.support.sampled_worlds import first_sample, window_distance

PLACES = [(0, 0), (10**6, -(10**6))]
STEPS = 12
ROW = "| {} | {:.2f} | {:.2f} | {:.0f} | {:.0f} | {:.1f} |"
PLANE = {"seed": 1, "world_version": 2, "endless": "xy"}


def walk(session: Session, model: Model, seed: int) -> Iterator[None]:
    """One step east at a time."""
    for step in itertools.count():
        row = [(step, abreast) for abreast in range(5)]
        list(session.chunks(model, row, size=(32, 32), **PLANE | {"seed": seed}))
        yield


def measured(session: Session, model: Model, process: psutil.Process) -> list[float]:
    def clocks() -> Floats:
        return np.array([time.perf_counter(), sum(process.cpu_times()[:2])])

    pieces = session.chunks(model, PLACES, size=(128, 128), **PLANE)
    distances = [window_distance(piece.cells, first_sample(model)) for piece in pieces]
    started = clocks()
    list(session.chunks(model, [], size=(32, 32), **PLANE))
    _, setup = clocks() - started
    steps = walk(session, model, 2)
    list(itertools.islice(steps, 2))  # The view is full before the walker sets out.
    started = clocks()
    list(itertools.islice(steps, STEPS))
    return [*distances, *(1000 * (clocks() - started) / (5 * STEPS)), setup]


def memory(session: Session, models: list[Model], process: psutil.Process, seconds: float) -> str:
    walkers = itertools.cycle([walk(session, model, 3) for model in models])
    megabytes, end = [], time.monotonic() + seconds
    while time.monotonic() < end:
        next(next(walkers))
        megabytes.append(process.memory_info().rss / 1e6)
    fifths = [megabytes[(len(megabytes) - 1) * part // 5] for part in range(6)]
    return (
        f"Memory at each fifth of {seconds:.0f} s and {5 * len(megabytes)} chunks, in MB: "
        + ", ".join(f"{each:.0f}" for each in fifths)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="how long to watch the memory")
    minutes = parser.parse_args().minutes
    paths = sorted((DATA / "levels").glob("*.tmj"))
    # Its rules stack sky, walls and ground one way only, so it cannot tile the plane.
    models = {path.stem: qollapse.load(path) for path in paths if path.stem != "amarelo"}
    print("| Level | Distance 3 | Far away | New chunk, ms | Of the processor | Getting ready, s |")
    print("|---" + "|--:" * 5 + "|")
    with running_sidecar("--quiet") as sidecar, qollapse.connect(sidecar.grpc) as session:
        rows, process = [], psutil.Process(sidecar.process.pid)
        for name, model in models.items():
            rows.append(measured(session, model, process))
            print(ROW.format(name, *rows[-1]), flush=True)
        for name, middle in (("Median", statistics.median), ("Mean", statistics.mean)):
            figures = map(middle, zip(*rows, strict=True))
            print(ROW.format(name, *figures), flush=True)
        if minutes:
            print(memory(session, list(models.values()), process, 60 * minutes))


if __name__ == "__main__":
    main()
