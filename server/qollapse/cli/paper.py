"""`qollapse paper`."""

from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.output import Overwrite, output_option, show, tell
from qollapse.cli.progress import Progress


def paper(
    output: Annotated[Path, output_option("Where the figures go.", "FOLDER")] = Path(
        "qollapse-paper"
    ),
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other draws.")] = 1,
    overwrite: Overwrite = False,
) -> None:
    """Rerun the paper's experiments, with noise models in place of devices, and draw them."""
    from qollapse.api.paper import paper as rerun

    with Progress("rerunning") as progress:
        findings = rerun(output, seed, progress.report, overwrite=overwrite)
    for name, value in findings.items():
        show(f"{name} {value:.3f}")
    tell(f"The figures are in {output}.")
