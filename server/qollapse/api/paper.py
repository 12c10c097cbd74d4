"""The experiments of the paper's Demonstration section, with noise models in place of devices."""

import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from qollapse.api.distributions import distribution
from qollapse.api.options import Location
from qollapse.api.result import Result
from qollapse.api.session import in_process
from qollapse.formats.outputs import Outputs
from qollapse.model.run import ProgressListener

_SHOTS = 10_000
_HYBRID_RUNS = 131
_NOISY_RUNS = 100
_HEXAGON_ORDER = (4, 5, 2, 1, 3, 6, 7)


class _Experiments:
    """Each gives one figure, and notes its numbers in `findings`."""

    def __init__(self, seed: int) -> None:
        from qollapse.api import figures

        self._seed, self._figures = seed, figures
        self.findings: dict[str, float] = {}

    def checkerboard(self) -> bytes:
        """The paper used ibm_kyoto. Its snapshot is unusable, and ibm_osaka is of the same type."""
        case: dict[str, Any] = {"size": (3, 3), "backend": "fake:osaka"}
        runs = {
            "QWFC": self._sample("checkerboard", _SHOTS, method="qwfc", **case),
            "HWFC": self._sample("checkerboard", _HYBRID_RUNS, method="hwfc", partitions=3, **case),
        }
        titled = {self._noted(f"checkerboard, {name}", each): each for name, each in runs.items()}
        return self._figures.histogram_figure(titled)

    def pipes(self) -> bytes:
        hybrid: dict[str, Any] = {"size": (10, 4), "method": "hwfc", "partitions": "columns"}
        noisy = hybrid | {"backend": "fake:kolkata"}
        return self._gallery(
            3,
            {
                "pipes, HWFC, kept as measured": self._sample("pipes", _NOISY_RUNS, **noisy),
                "pipes, HWFC, retried": self._sample("pipes", _NOISY_RUNS, "retry", **noisy),
                "pipes, HWFC": self._sample("pipes", 3, **hybrid),
                "pipes, CWFC": self._sample("pipes", 3, size=(10, 4), method="cwfc"),
            },
        )

    def hexagons(self) -> bytes:
        quantum = distribution("hexmap", radius=1, order=_HEXAGON_ORDER)
        classical = distribution("hexmap", radius=1, method="cwfc")
        samples = self._sample("hexmap", _SHOTS, "retry", radius=1, method="cwfc")
        counts = Counter(each.cells.tobytes() for each in samples)
        exact = dict(zip(map(bytes, classical.cells), classical.probabilities, strict=True))
        drawn = np.array([counts[each.tobytes()] for each in quantum.cells]) / _SHOTS
        expected = np.array([exact[each.tobytes()] for each in quantum.cells])
        for name, pair in {
            "QWFC and CWFC": (quantum.probabilities, expected),
            "CWFC and its samples": (expected, drawn),
        }.items():
            self.findings[f"hexagons: total variation of {name}"] = abs(pair[0] - pair[1]).sum() / 2
        curves = {"QWFC, exact": quantum.probabilities, f"CWFC, {_SHOTS:,} samples": drawn}
        likeliest = [quantum.result(rank) for rank in range(5)]
        return self._figures.distribution_figure("7 hexagons", curves, likeliest)

    def maps(self) -> bytes:
        results = self._sample("hexmap", 4, radius=6, method="hwfc", partitions=20)
        return self._gallery(4, {"127 hexagons, HWFC": results})

    def platformer(self) -> bytes:
        results = self._sample("platformer", 4, size=(10, 10), method="hwfc", partitions=20)
        return self._gallery(4, {"platformer, HWFC": results})

    def skyline(self) -> bytes:
        small: dict[str, Any] = {"size": (4, 4, 4), "method": "qwfc"}
        noisy = self._sample("skyline", _NOISY_RUNS, backend="fake:osaka", **small)
        return self._gallery(
            4,
            {
                "skyline 4×4×4, QWFC, kept as measured": noisy,
                "skyline 4×4×4, QWFC": self._sample("skyline", 4, **small),
                "skyline 10×10×5, QWFC": self._sample(
                    "skyline", 4, size=(10, 10, 5), method="qwfc"
                ),
            },
        )

    def _sample(self, model: str, count: int, policy: str = "keep", **case: Any) -> list[Result]:
        return list(in_process().sample(model, count, seed=self._seed, on_invalid=policy, **case))

    def _gallery(self, shown: int, rows: dict[str, list[Result]]) -> bytes:
        titled = {self._noted(name, each): _examples(each, shown) for name, each in rows.items()}
        return self._figures.gallery_figure(titled)

    def _noted(self, name: str, results: list[Result]) -> str:
        backend, valid = results[0].backend, sum(each.valid for each in results)
        if backend:
            noise = backend.removeprefix("fake:")
            name += " on Aer" if backend == "aer" else f" on the noise model of {noise.title()}"
        self.findings[f"{name}: share valid"] = valid / len(results)
        return f"{name}: {valid:,} of {len(results):,} valid"


def _examples(results: list[Result], count: int) -> list[Result]:
    """The first result, and then the first broken ones if there are any."""
    return [results[0], *sorted(results[1:], key=lambda each: each.valid)][:count]


def paper(
    folder: Location,
    seed: int = 1,
    progress: ProgressListener | None = None,
    *,
    overwrite: bool = False,
) -> dict[str, float]:
    """Rerun the paper's experiments at its sizes. Writes the figures and findings.json."""
    experiments = _Experiments(seed)
    figures: dict[str, Callable[[], bytes]] = {
        "platformer": experiments.platformer,
        "hexagons-127": experiments.maps,
        "hexagons-7": experiments.hexagons,
        "checkerboard": experiments.checkerboard,
        "pipes": experiments.pipes,
        "skyline": experiments.skyline,
    }
    outputs, numbers = Outputs(overwrite), Path(folder, "findings.json")
    outputs.check(numbers, *(Path(folder, f"{name}.png") for name in figures))
    for number, (name, figure) in enumerate(figures.items()):
        if progress:
            progress(number / len(figures), f"measuring for {name}.png")
        outputs.write({Path(folder, f"{name}.png"): figure()})
    findings = {name: round(float(value), 4) for name, value in experiments.findings.items()}
    outputs.write({numbers: f"{json.dumps(findings, indent=2)}\n".encode()})
    return findings
