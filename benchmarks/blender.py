"""From an operator's call until its result is in the scene, with a warm sidecar.

The kits of the shared data are matched anew in every run. Arguments keep only the cases that have
one of these words.
It installs the extension in a settings folder of its own. `--bpy` uses .venv-bpy, not Blender.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from tests.blender import inside, kits, shipped

RUNS = 5
MODULES = {"collection": "viaduct", "size": (20, 20, 8)}
TOWN = {"collection": "Kit", "example": "Example"}
CASES = [
    ("64×64×32 `qwfc` skyline", 2, "skyline", {"size": (64, 64, 32), "method": "QWFC"}),
    ("20×20×8 modules", 2, "modules", MODULES),
    ("20×20×8 modules, hardly a cell empty", 2, "modules", MODULES | {"empty_weight": 0.001}),
    ("40×40×20 city", None, "city", {"size": (40, 40, 20)}),
    ("208×208×32 `qwfc` skyline", None, "skyline", {"size": (208, 208, 32), "method": "QWFC"}),
    ("30×30 of the kit `city`", 2, "modules", {"collection": "city", "size": (30, 30, 1)}),
    ("12×12×6 of the kit `palace`", 10, "modules", {"collection": "palace", "size": (12, 12, 6)}),
    (
        "24×24×5 of the whole kit `town`, from one house",
        10,
        "modules",
        TOWN | {"size": (24, 24, 5)},
    ),
    ("Dressing a 16×16×8 `qwfc` skyline with that kit", 3, "dress", TOWN | {"target": "Skyline"}),
]


def timed(operator: str, arguments: dict[str, Any], seed: int, data: str) -> tuple[float, str]:
    """Runs inside Blender. The time includes evaluating the scene."""
    inside.empty_scene()
    name = arguments.get("collection", "viaduct")
    if name == "viaduct":
        kits.viaduct()
    elif name == "palace":
        shipped.palace(data)
    elif name == "Kit":
        shipped.whole_kit(data, "town")
        shipped.example(data, "town-house")
    else:
        shipped.imported(data, name)
    if operator == "dress":
        inside.make("skyline", size=(16, 16, 8), method="QWFC", seed=seed)
    # A sidecar would remember the same kit.
    module = inside.bpy.data.collections[name].objects[0].qollapse_module
    module.weight *= 1 + 1e-4 * (seed + 1 + RUNS * (operator == "dress"))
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
    from tests.support.data import DATA
    from tests.support.processes import running_sidecar

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bpy", action="store_true")
    parser.add_argument("words", nargs="*")
    options = parser.parse_args()
    flavour = "bpy" if options.bpy else "blender"
    if editors.MISSING[flavour]:
        sys.exit(editors.MISSING[flavour])
    print(f"| Case | Median of {RUNS} | Slowest | Target | Result |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as home, running_sidecar("--quiet") as sidecar:
        editors.install(flavour, Path(home))
        with editors.running(flavour, home, sidecar.grpc) as editor:
            editor.call(timed, operator="skyline", arguments={}, seed=0, data=DATA)
            small = {"collection": "city", "size": (6, 6, 1)}
            editor.call(timed, operator="modules", arguments=small, seed=RUNS, data=DATA)
            for name, target, operator, arguments in CASES:
                if options.words and not any(word in name for word in options.words):
                    continue
                runs = [
                    editor.call(timed, operator=operator, arguments=arguments, seed=seed, data=DATA)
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
