"""Writing very large maps and pictures.

python -m benchmarks.writing [--before FOLDER]

Times are processor time, the best of three. Each map repeats its sample, so nothing is solved.
FOLDER is the `server` folder of another checkout, which is timed in the same run.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import qollapse
from qollapse.formats.saving import save
from qollapse.model.content import Content
from tests.support.data import DATA

CASES = [
    ("ldtk/Typical_2D_platformer_example.ldtk", (530, 210), ".ldtk"),
    ("games/topdown/Typical_TopDown_example.ldtk", (530, 210), ".ldtk"),
    ("tiled/desert.tmx", (640, 640), ".png"),
    ("games/cotton/spyder_cotton_town.tmx", (640, 640), ".png"),
    ("tiled/hexagonal-mini.tmx", (640, 640), ".png"),
    ("ldtk/Typical_2D_platformer_example.ldtk", (640, 640), ".png"),
    ("games/cotton/spyder_cotton_town.tmx", (640, 640), ".tmx"),
]


def seconds(sample: str, size: tuple[int, int], extension: str) -> float:
    model = qollapse.load(DATA / sample)
    grid = model.learned.samples[0]
    y, x = np.ogrid[: size[1], : size[0]]
    cells = np.array(grid.cells, np.int32)[y % grid.size[1] * grid.size[0] + x % grid.size[0]]
    content, times = Content(model.names, size, cells.ravel(), True, layout=grid.layout), []
    with tempfile.TemporaryDirectory() as folder:
        for number in range(3):
            started = time.process_time()
            save(content, model, Path(folder) / f"{number}{extension}")
            times.append(time.process_time() - started)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--before")
    parser.add_argument("--json", action="store_true", help="print only the times")
    asked = parser.parse_args()
    now = [seconds(*case) for case in CASES]
    if asked.json:
        print(json.dumps(now))
        return
    before = [np.nan] * len(CASES)
    if asked.before:
        command = [sys.executable, "-m", "benchmarks.writing", "--json"]
        environment = os.environ | {"PYTHONPATH": asked.before}
        before = json.loads(subprocess.check_output(command, env=environment))
    print("| Sample | Size | To | Before, s | Now, s |\n|---|---|---|--:|--:|")
    for (sample, (width, height), extension), old, new in zip(CASES, before, now, strict=True):
        print(f"| {Path(sample).stem} | {width}×{height} | {extension} | {old:.2f} | {new:.2f} |")


if __name__ == "__main__":
    main()
