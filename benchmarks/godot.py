"""The Godot addon against a warm sidecar: a large fill, strokes, and a walk across a world.

A frame's time is that of the addon's own code, with its calls of set_cell. What a TileMapLayer
does with changed cells at the end of the frame is Godot's, and is not counted.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.support.godot import GODOT, complaints, make_project
from tests.support.processes import running_sidecar


def _growth(memory: list[int]) -> float:
    """In kB per step, once the view is full."""
    settled = np.array(memory[10:]) / 1000
    return float(np.polyfit(np.arange(len(settled)), settled, 1)[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chunks", type=int, default=200, help="how many chunks to cross")
    chunks = parser.parse_args().chunks
    if not GODOT:
        sys.exit("error: Godot is not installed.")
    with (
        tempfile.TemporaryDirectory() as folder,
        running_sidecar(stderr=subprocess.DEVNULL) as sidecar,
    ):
        project = make_project(Path(folder), Path(__file__).with_name("godot_scenes"))
        script = ["--script", "res://godot_scenes/measure.gd"]
        printed = project.run(*script, url=sidecar.http, timeout=900 + chunks, CHUNKS=str(chunks))
    found = re.search(r"^RESULT (.*)$", printed, re.MULTILINE)
    if not found or complaints(printed):
        sys.exit(printed)
    result = json.loads(found[1])
    fills, frames = result["fills"], np.array(result["frames"]) / 1000
    fifths = np.array_split(np.array(result["memory"]) / 2**20, 5)

    print("| Godot addon | Measured | Target |\n|---|---|---|")
    print(
        f"| 121×68 dungeon, from the call to the map | median {np.median(fills):.2f} s, "
        f"slowest of {len(fills)} {max(fills):.2f} s | 0.5 s |"
    )
    for kind, strokes in result["strokes"].items():
        print(
            f"| A stroke of 5×5 on {kind}, from the call to the map "
            f"| median {1000 * np.median(strokes):.0f} ms | 16 ms |"
        )
    print(
        f"| Addon's time per frame, crossing {chunks} chunks of 32×32, five abreast "
        f"| {np.mean(frames < 2):.1%} of {len(frames):,} frames under 2 ms; median "
        f"{np.median(frames):.2f} ms, 99th percentile {np.percentile(frames, 99):.2f} ms "
        "| 99% under 2 ms |"
    )
    steady = 1 - result["stalls"] / len(frames)
    print(f"| An empty loop of 1 ms in the same frames | {steady:.1%} under 2 ms | |")
    print(
        "| Godot's peak memory in each fifth of that walk "
        f"| {', '.join(f'{fifth.max():.1f}' for fifth in fifths)} MB | flat |"
    )
    print(
        f"| Its growth per chunk crossed | {_growth(result['memory']):.1f} kB, and "
        f"{_growth(result['bare']):.1f} kB for a bare TileMapLayer with no addon | none of ours |"
    )
    still, edited = map(np.median, result["saves"])
    print(
        f"| Saving, with 30 chunks loaded | median {still:.2f} ms, and {edited:.2f} ms after ten "
        "edits | 2 ms |"
    )
    print(f"| Chunks crossed per second | {chunks / result['seconds']:.1f} | |")


if __name__ == "__main__":
    main()
