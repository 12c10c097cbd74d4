"""Circuit sizes, valid shots under noise, and times, beside the paper's reference implementation.

python -m benchmarks.paper

The reference's figures are stored, not measured here, and its times are from another machine.
Times are medians of whole calls of the Python API with new seeds, after one call to warm up.
"""

import json
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit import transpile

import qollapse
from tests.support.data import DATA
from tests.support.paper import region_of

SHOTS = 5000
ROUNDS = 5
MOST_CX = {
    "checkerboard-3x3": 8,
    "pipes-1x4": 6,
    "pipes-2x2": 12,
    "pipes-3x2": 20,
    "hexmap-7": 300,
    "platformer-1x6": 80,
    "skyline-1x1x5": 4,
}
NOISY = [("pipes", (1, 4), 0.13, 0.90), ("checkerboard", (3, 3), 0.63, 0.85)]
PIPES: dict[str, Any] = {"size": (10, 4), "method": "hwfc", "partitions": "columns"}
CITY: dict[str, Any] = {"size": (64, 64, 32), "method": "qwfc"}
STEERING = {"solid": np.arange(64 * 64).reshape(64, 64) % 8 * 2.0 + 0.5}
TIMED: list[tuple[str, str, dict[str, Any], float | None]] = [
    ("HWFC pipes 10×4", "pipes", PIPES, 9.0),
    ("HWFC platformer 10×10", "platformer", {**PIPES, "size": (10, 10), "partitions": 20}, 2.3),
    ("HWFC 127 hexagons", "hexmap", {"radius": 6, "method": "hwfc", "partitions": 20}, 11.6),
    ("CWFC pipes 10×4", "pipes", {"size": (10, 4), "method": "cwfc"}, 8.7),
    ("QWFC skyline 64×64×32", "skyline", CITY, None),
    ("The same, steered in 8 levels", "skyline", {**CITY, "weight_maps": STEERING}, None),
]
REFUSED: list[tuple[str, dict[str, Any]]] = [
    ("pipes", {"size": (1000, 1000)}),
    ("hexmap", {"radius": 6}),
    ("hexmap", {"radius": 12}),
    ("pipes", {"size": (10, 4), "backend": "fake:kolkata"}),
]


def seconds(work: Callable[[int], object], seed: int) -> float:
    started = time.perf_counter()
    work(seed)
    return time.perf_counter() - started


def gates() -> None:
    print("| Circuit | Qubits | CX | Target | Reference |\n|---|---|---|---|---|")
    for case in json.loads((DATA / "paper" / "cases.json").read_text()):
        circuit = qollapse.circuit(case["preset"], order=case["order"], **region_of(case))
        plain = transpile(circuit.qiskit, basis_gates=["cx", "u"], optimization_level=0)
        figures = plain.count_ops()["cx"], MOST_CX[case["name"]], case["referenceTwoQubitGates"]
        print(f"| {case['name']} | {circuit.qubits} |", *(f"{each:,} |" for each in figures))


def noise() -> None:
    print("\n| On fake:kolkata | Valid | Target | Reference |\n|---|---|---|---|")
    on_device: dict[str, Any] = {"backend": "fake:kolkata", "seed": 1}
    for name, size, reference, target in NOISY:
        kept = qollapse.sample(
            name, SHOTS, size=size, method="qwfc", on_invalid="keep", **on_device
        )
        share = statistics.mean(each.valid for each in kept)
        print(
            f"| {name} {size[0]}×{size[1]}, keep | {share:.1%} | {target:.0%} | {reference:.0%} |"
        )
    share = statistics.mean(r.valid for r in qollapse.sample("pipes", 100, **PIPES, **on_device))
    print(f"| HWFC pipes 10×4, retry | {share:.1%} | 100% | |")


def times() -> None:
    print("\n| One map | ms | Target | Reference |\n|---|---|---|---|")
    for title, name, arguments, reference in TIMED:

        def generate(seed: int, name: str = name, arguments: Any = arguments) -> None:
            qollapse.generate(name, seed=seed, **arguments)

        taken = statistics.median([seconds(generate, seed) for seed in range(ROUNDS + 1)][1:])
        beside = f"{50 * reference:.0f} | {1000 * reference:,.0f}" if reference else "1000 |"
        print(f"| {title} | {1000 * taken:.0f} | {beside} |")


def refusals() -> None:
    print("\n| Refusing qwfc for | ms | Target |\n|---|---|---|")
    for name, arguments in REFUSED:
        started = time.perf_counter()
        try:
            qollapse.generate(name, method="qwfc", **arguments)
        except qollapse.TooLargeError:
            taken = f"{1000 * (time.perf_counter() - started):.0f}"
        else:
            taken = "not refused"
        print(f"| {name}, {', '.join(f'{k} {v}' for k, v in arguments.items())} | {taken} | 2000 |")


if __name__ == "__main__":
    for table in (gates, noise, times, refusals):
        table()
