"""`qollapse demo`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from qollapse.cli.output import Overwrite, output_option, show
from qollapse.cli.progress import Progress
from qollapse.cli.terminal import summary

_CASES: dict[str, dict[str, Any]] = {
    "checkerboard": {"size": (3, 3), "method": "qwfc"},
    "pipes": {"size": (10, 4), "method": "hwfc", "partitions": "columns"},
    "hexmap": {"radius": 6, "method": "hwfc", "partitions": 20},
    "platformer": {"size": (10, 10), "method": "hwfc", "partitions": 20},
    "skyline": {"size": (10, 10, 5), "method": "qwfc"},
}
"""The regions and methods of the paper's figures."""


def demo(
    output: Annotated[Path, output_option("Where the pictures go.", "FOLDER")] = Path(
        "qollapse-demo"
    ),
    seed: Annotated[int, typer.Option(help="Another seed gives other pictures.")] = 1,
    overwrite: Overwrite = False,
) -> None:
    """Measure the paper's five cases on the simulator, and draw them."""
    from qollapse.api.session import in_process
    from qollapse.formats.outputs import Outputs

    Outputs(overwrite).check(*(output / f"{name}.png" for name in _CASES))
    with in_process() as session, Progress("measuring", len(_CASES)) as progress:
        for name, case in _CASES.items():
            result = session.generate(name, seed=seed, progress=progress.report, **case)
            path = output / f"{name}.png"
            result.save(path, overwrite=overwrite)
            with progress.aside():
                show(f"{path}: {summary(result)}")
            progress.advance()
