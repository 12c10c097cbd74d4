"""`qollapse generate`."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
    ServerOptions,
)
from qollapse.cli.output import (
    Overwrite,
    numbered,
    numbered_already,
    output_option,
    show_json,
)
from qollapse.cli.progress import Progress
from qollapse.cli.terminal import show_result, summary
from qollapse.model.errors import BadInputError
from qollapse.model.run import Run

if TYPE_CHECKING:
    from qollapse.model.model import Model


def generate(
    source: ModelOptions,
    region: RegionOptions,
    method: MethodOptions,
    circuit: CircuitOptions,
    partitions: PartitionOptions,
    controls: ControlOptions,
    server: ServerOptions,
    output: Annotated[
        Path | None, output_option("A PNG, TMX, TMJ, LDtk, CSV, TXT, VOX or JSON.")
    ] = None,
    overwrite: Overwrite = False,
    count: Annotated[
        int, typer.Option(metavar="N", help="How many maps to make. Their files are numbered.")
    ] = 1,
    json: Json = False,
    show_route: Annotated[
        bool,
        typer.Option(
            "--show-route",
            help="In a PNG, draw the way that the route takes.",
            rich_help_panel="Route",
        ),
    ] = False,
    show_unreachable: Annotated[
        bool, typer.Option("--show-unreachable", help="In a PNG, mark what the player can't reach.")
    ] = False,
    save_circuits: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Save the circuits that ran as OpenQASM 3, with their outcomes.",
            rich_help_panel="Method",
        ),
    ] = None,
    request: Annotated[
        bool,
        typer.Option(
            "--request",
            help="Make no map, and print the JSON request that a sidecar would take.",
            rich_help_panel="Sidecar",
        ),
    ] = False,
) -> None:
    """Make a new map from a sample that you drew, a tile set, a model file or a preset."""
    from qollapse.api.loading import model_of
    from qollapse.formats.saving import implied_layout

    named = method.given.get("method", "wfc")
    if save_circuits and named.strip().lower() in ("wfc", "cwfc"):
        raise BadInputError(f"--save-circuits is for quantum methods, and {named} is not.")
    told: set[str] = set()
    with ExitStack() as stack:
        with Run().reading(method.given.get("time_limit")):
            model = model_of(source.model, region.arguments().get("size"))
            arguments: Any = {
                "layout": implied_layout(model, output) if output else "",
                **arguments_of(model, region, controls, method, circuit, partitions),
                "record_circuits": save_circuits is not None,
            }
            if request:
                _show_request(model, count, arguments)
                return
            session = stack.enter_context(server.session())
            progress = stack.enter_context(Progress("generating", count))
            results = session.sample(model, count, progress=progress.report, **arguments)
        stack.enter_context(closing(results))
        # The request's files are read by now, and no work has started.
        _require_writable(model, output, save_circuits, count, overwrite)
        for number, result in enumerate(results, 1):
            path = output and numbered(output, number, count)
            if save_circuits:
                result.save_circuits(
                    save_circuits / numbered(Path("result"), number, count)
                    if count > 1
                    else save_circuits,
                    overwrite=overwrite,
                )
            if path:
                result.save(
                    path, show_route, show_unreachable=show_unreachable, overwrite=overwrite
                )
            progress.advance()
            with progress.aside():
                show_result(result, path, json, summary(result), told)


def _require_writable(
    model: "Model", output: Path | None, circuits: Path | None, count: int, overwrite: bool
) -> None:
    from qollapse.api.loading import files_of
    from qollapse.api.result import saved_circuits
    from qollapse.formats.outputs import Outputs
    from qollapse.formats.saving import check_output

    outputs = Outputs(overwrite)
    if output:
        first = numbered(output, 1, count) if output.suffix else output
        for path in dict.fromkeys([first, *numbered_already(output, count)]):
            check_output(model, path, files_of(model), outputs)
    if circuits:
        for folder in numbered_already(circuits / "result", count) if count > 1 else [circuits]:
            outputs.check(*saved_circuits(folder))


def _show_request(model: "Model", count: int, arguments: Any) -> None:
    from qollapse.api.loading import source_of
    from qollapse.api.requests import sample_request
    from qollapse.service.codecs import json_value

    message = sample_request(model, count, arguments)
    message.model.CopyFrom(source_of(model))
    if count == 1:
        message.ClearField("count")
    show_json(json_value(message))
