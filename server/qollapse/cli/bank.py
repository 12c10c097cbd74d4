"""`qollapse bank`."""

from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.groups import arguments_of
from qollapse.cli.options import (
    CircuitOptions,
    ControlOptions,
    Json,
    MethodOptions,
    ModelOptions,
    PartitionOptions,
    RegionOptions,
)
from qollapse.cli.output import Overwrite, output_option, show, show_json, tell, tell_note
from qollapse.cli.progress import Progress
from qollapse.cli.terminal import counted
from qollapse.model.run import Run


def bank(
    source: ModelOptions,
    region: RegionOptions,
    method: MethodOptions,
    order: CircuitOptions,
    partitions: PartitionOptions,
    controls: ControlOptions,
    maps: Annotated[
        int,
        typer.Option(
            metavar="N",
            help="Measure enough shots for this many maps. "
            "You can draw more, which then share shots.",
        ),
    ],
    output: Annotated[Path | None, output_option("The file to write, such as maps.qbank.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Tell the cost, and send no job.")
    ] = False,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Measure a model's circuits in one job, to draw maps later with --backend bank:FILE.

    The method is guided, unless you choose qwfc or hwfc.
    """
    from qollapse.api import banks

    with Run().reading(method.given.get("time_limit")):
        model = source.model
    arguments = arguments_of(model, region, method, order, partitions, controls)
    with Progress("banking") as progress:
        made = banks.bank(
            model,
            output,
            maps=maps,
            dry_run=dry_run,
            overwrite=overwrite,
            progress=progress.report,
            **arguments,
        )
    if json:
        show_json(made.as_json())
        return
    cost = (
        f"{counted(made.jobs, 'job')}, {counted(made.circuits, 'circuit')}, {made.shots:,} shots: "
        f"about {made.estimated_seconds:.0f} s on a device, seed {made.seed}"
    )
    if dry_run:
        show(cost)
        return
    show(str(output))
    tell(cost)
    for job in made.provenance:
        tell(f"measured on {described(job.backend)} at {job.time}, job {job.job}")
    for note in made.notes:
        tell_note(note)


def described(backend: str) -> str:
    kinds = {"aer": "the simulator ", "fake": "the noise model "}
    return kinds.get(backend.partition(":")[0], "") + backend
