"""A whole map in one circuit under a noise model: gates, broken cells, repair and coherence.

python -m benchmarks.parities

The maps come from the command line, so their time includes starting it, loading the noise model
and the layout. They are judged here by their tiles' sockets.
"""

import json
import statistics
import subprocess
import sys
import time
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit_ibm_runtime.fake_provider import FakeFez

import qollapse
from qollapse.model.run import Run
from qollapse.quantum.backends.stabilizers import PauliNoise
from tests.support.paper import box_edges

MAPS = 1000
BACKEND = "fake:fez"
CASES: list[tuple[str, dict[str, Any], str]] = [
    ("pipes", {"size": (10, 4)}, "--size 10x4"),
    ("weave", {"radius": 3}, "--radius 3"),
]


def repaired_maps(name: str, flags: str) -> tuple[list[dict[str, Any]], float]:
    words = f"generate {name} {flags} --method qwfc --backend {BACKEND} --on-invalid repair"
    command = [sys.executable, "-m", "qollapse", *words.split(), "--seed", "1", "--json"]
    started = time.perf_counter()
    done = subprocess.run([*command, "--count", str(MAPS)], capture_output=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()], time.perf_counter() - started


def valid_share(name: str, maps: list[dict[str, Any]]) -> float:
    model = qollapse.load(name)
    sides = list(model.geometry.directions)
    sockets = np.array([[tile.sockets[side] for side in sides] for tile in model.tiles])
    cells = np.array([each["cells"] for each in maps])
    valid = (cells != -2).all(axis=1)
    for cell, side, neighbor in box_edges(model.lattice, maps[0]["size"], False):
        if -1 not in cells[0, [cell, neighbor]]:
            ahead = sides.index(side)
            facing = sockets[cells[:, neighbor], ahead - len(sides) // 2]
            valid &= sockets[cells[:, cell], ahead] == facing
    return float(valid.mean())


def routed_by_qiskit(name: str, region: dict[str, Any]) -> tuple[int, float]:
    """The same circuit under the same noise. Higher levels may leave the Clifford gates."""
    circuit, device = qollapse.circuit(name, **region), FakeFez()
    fitted = transpile(circuit.qiskit, device, optimization_level=1, seed_transpiler=0)
    shots = (
        PauliNoise(device.target, device.properties()).simulation(fitted).measure(MAPS, 1, Run())
    )
    contents = (circuit.decode("".join(map(str, bits[::-1].astype(int)))) for bits in shots)
    return fitted.count_ops()["cz"], statistics.mean(
        [*each.values()].count(None) for each in contents
    )


def figures(name: str, region: dict[str, Any], flags: str) -> dict[str, str]:
    maps, seconds = repaired_maps(name, flags)
    assert all(each["stats"]["circuits"] == 1 for each in maps)
    noisy: dict[str, Any] = {"backend": BACKEND, "seed": 1, **region}
    kept = qollapse.sample(name, MAPS, method="qwfc", on_invalid="keep", **noisy)
    broken = [len(each.violations) for each in kept]
    fitted = qollapse.circuit(name, backend=BACKEND, **region)
    ideal, found = qollapse.witness(name, seed=1, **region), qollapse.witness(name, **noisy)
    gates, routed_broken = routed_by_qiskit(name, region)
    return {
        "Qubits for edges, and with those in between": f"{found.qubits}, {fitted.qubits}",
        "CZ": f"{fitted.qiskit.count_ops()['cz']}",
        "Broken cells, mean": f"{statistics.mean(broken):.1f}",
        "Maps with none": f"{broken.count(0) / MAPS:.0%}",
        "With Qiskit's routing at level 1: CZ, broken cells": f"{gates}, {routed_broken:.1f}",
        "Edges flipped by `repair`, mean": f"{np.mean([len(m['flippedEdges']) for m in maps]):.1f}",
        "Valid after `repair`": f"{valid_share(name, maps):.1%}",
        f"{MAPS:,} repaired maps from a new process, s": f"{seconds:.1f}",
        "Coherence on `aer`": f"{ideal.coherence:.3f}",
        "Coherence": f"{found.coherence:.3f} ± {found.coherence_error:.3f}",
        "Fidelity of the whole state": f"{found.fidelity_at_least:.2f} to "
        f"{found.fidelity_at_most:.2f}",
        "The weakest check": f"{found.weakest_check:.2f}",
        "Coherence with the map measured first": f"{found.coherence_if_measured:.3f} ± "
        f"{found.coherence_if_measured_error:.3f}",
    }


if __name__ == "__main__":
    columns = [figures(*case) for case in CASES]
    print(f"| Under `{BACKEND}` |", *(f"{name} {flags} |" for name, _, flags in CASES))
    print("|---|" + "--:|" * len(CASES))
    for row in columns[0]:
        print(f"| {row} |", *(f"{column[row]} |" for column in columns))
