"""`qollapse chunk`."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated, Any

import typer

from qollapse.cli.groups import arguments_of
from qollapse.cli.options import (
    ControlOptions,
    Json,
    MethodOptions,
    ModelOptions,
    ServerOptions,
    WorldOptions,
)
from qollapse.cli.output import Overwrite, output_option
from qollapse.cli.progress import Progress
from qollapse.cli.syntax import coordinates_of
from qollapse.cli.terminal import show_result, summary
from qollapse.model.run import Run


def chunk(
    source: ModelOptions,
    at: Annotated[
        list[str],
        typer.Option(
            metavar="X,Y[,Z]", help="Which chunk to make, counted in chunks. Repeat it for several."
        ),
    ],
    world: WorldOptions,
    method: MethodOptions,
    controls: ControlOptions,
    server: ServerOptions,
    output: Annotated[
        Path | None,
        output_option(
            "The file to write, in the format of its extension. "
            "Several chunks add their places to the name."
        ),
    ] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Make chunks of an endless world. They fit each other, in whatever order they are made."""
    from qollapse.api.loading import files_of
    from qollapse.formats.outputs import Outputs
    from qollapse.formats.saving import check_output, implied_layout

    places = [coordinates_of("--at", text) for text in at]
    paths = [output and _named(output, place, len(places)) for place in places]
    told: set[str] = set()
    with ExitStack() as stack:
        with Run().reading(method.given.get("time_limit")):
            model = source.model
            arguments: Any = {"layout": implied_layout(model, output) if output else ""}
            arguments |= arguments_of(model, world, controls, method)
            session = stack.enter_context(server.session())
            progress = stack.enter_context(Progress("making chunks", len(places)))
            results = session.chunks(model, places, progress=progress.report, **arguments)
        stack.enter_context(closing(results))
        for target in filter(None, paths):
            check_output(model, target, files_of(model), Outputs(overwrite))
        for result, path in zip(results, paths, strict=True):
            if path:
                result.save(path, overwrite=overwrite)
            progress.advance()
            caption = f"chunk {result.at}: {summary(result)}, world version {result.world_version}"
            with progress.aside():
                show_result(result, path, json, caption, told)


def _named(path: Path, place: Sequence[int], count: int) -> Path:
    return path if count == 1 else path.with_stem("_".join([path.stem, *map(str, place)]))
