"""`qollapse bake`."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.groups import arguments_of
from qollapse.cli.options import ControlOptions, MethodOptions, ModelOptions, WorldOptions
from qollapse.cli.output import Overwrite, output_option, show, tell, tell_note
from qollapse.cli.progress import Progress
from qollapse.cli.syntax import coordinates_of, size_of
from qollapse.cli.terminal import counted
from qollapse.model.run import Run


def bake(
    source: ModelOptions,
    chunks: Annotated[str, typer.Option(metavar="WxH[xD]", help="How many chunks.")],
    output: Annotated[Path, output_option("The folder to write the chunks to.", "FOLDER")],
    world: WorldOptions,
    method: MethodOptions,
    controls: ControlOptions,
    first: Annotated[
        str | None,
        typer.Option("--from", metavar="X,Y[,Z]", help="The first chunk. The default is 0,0."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="How many processes. The default is one for each core."
        ),
    ] = None,
    cluster: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Work on the cluster of this Dask scheduler.")
    ] = "",
    overwrite: Overwrite = False,
) -> None:
    """Write a range of chunks to a folder. Run it again to go on after an interruption."""
    from qollapse.api.loading import source_of
    from qollapse.api.requests import chunks_request
    from qollapse.engine import baking
    from qollapse.engine.baked_folder import BakedFolder
    from qollapse.formats.outputs import Outputs

    counts = size_of("--chunks", chunks)
    start = () if first is None else coordinates_of("--from", first)
    with Run().reading(method.given.get("time_limit")):
        model = source.model
    arguments = arguments_of(model, world, controls, method)
    request = chunks_request(model, (), arguments.pop("size"), arguments)
    request.model.CopyFrom(source_of(model))
    total, done, tenths = math.prod(counts), 0, 0
    with Progress("baking", total) as progress:

        def advance(count: int) -> None:
            nonlocal done, tenths
            done += count
            progress.advance(count)
            # A log has no bar, so it gets a line for each tenth.
            if tenths < 10 * done // total < 10 and total >= 100 and not sys.stderr.isatty():
                tenths = 10 * done // total
                tell(f"{done} of {total} chunks are done")

        run = Run(lambda _, news: progress.report(0.0, news))
        folder = BakedFolder(output, Outputs(overwrite))
        baked = baking.bake(request, start, counts, folder, run, advance, cluster, workers or 0)
    show(str(output))
    kept = f", kept {baked.kept} from before" if baked.kept else ""
    tell(
        f"baked {counted(baked.written, 'chunk')}{kept}: "
        f"seed {baked.world.seed}, world version {baked.world.world_version}"
    )
    for note in baked.notes:
        tell_note(note)
