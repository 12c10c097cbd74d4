"""From an operator's call until its result is in the scene, with a warm sidecar.

It installs the extension in a settings folder of its own. `--bpy` uses .venv-bpy, not Blender.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from tests.blender import inside, kits

RUNS = 5
MODULES = {"collection": "viaduct", "size": (20, 20, 8)}
CASES = [
    ("64×64×32 `qwfc` skyline", 2, "skyline", {"size": (64, 64, 32), "method": "QWFC"}),
    ("20×20×8 modules", 2, "modules", MODULES),
    ("20×20×8 modules, hardly a cell empty", 2, "modules", MODULES | {"empty_weight": 0.001}),
    ("40×40×20 city", None, "city", {"size": (40, 40, 20)}),
    ("208×208×32 `qwfc` skyline", None, "skyline", {"size": (208, 208, 32), "method": "QWFC"}),
]


def timed(operator: str, arguments: dict[str, Any], seed: int) -> tuple[float, str]:
    """Runs inside Blender. The time includes evaluating the scene."""
    inside.empty_scene()
    kits.viaduct()
    inside.bpy.context.view_layer.update()
    started = time.perf_counter()
    result = inside.make(operator, seed=seed, **arguments)
    inside.bpy.context.view_layer.update()
    seconds = time.perf_counter() - started
    if result.data is None:
        return seconds, f"{len(result.children):,} objects"
    return seconds, f"{len(result.data.polygons):,} faces"


def main() -> None:
    from benchmarks.blender import timed  # By a name under which Blender can import it.
    from tests.blender import editors
    from tests.support.processes import running_sidecar

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bpy", action="store_true")
    flavour = "bpy" if parser.parse_args().bpy else "blender"
    if editors.MISSING[flavour]:
        sys.exit(editors.MISSING[flavour])
    print(f"| Case | Median of {RUNS} | Slowest | Target | Result |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as home, running_sidecar("--quiet") as sidecar:
        editors.install(flavour, Path(home))
        with editors.running(flavour, home, sidecar.grpc) as editor:
            editor.call(timed, operator="skyline", arguments={}, seed=0)
            for name, target, operator, arguments in CASES:
                runs = [
                    editor.call(timed, operator=operator, arguments=arguments, seed=seed)
                    for seed in range(RUNS)
                ]
                seconds = [each for each, _ in runs]
                goal = (
                    f"{target} s, {'met' if max(seconds) <= target else 'MISSED'}" if target else ""
                )
                times = f"{statistics.median(seconds):.2f} s | {max(seconds):.2f} s"
                print(f"| {name} | {times} | {goal} | {runs[0][1]} |", flush=True)


if __name__ == "__main__":
    main()
