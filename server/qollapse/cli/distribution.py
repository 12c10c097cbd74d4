"""`qollapse distribution`."""

from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.groups import arguments_of, given
from qollapse.cli.options import ControlOptions, Json, ModelOptions, RegionOptions
from qollapse.cli.output import Overwrite, output_option, show, show_json, tell
from qollapse.cli.terminal import counted

_LISTED = 20


def distribution(
    source: ModelOptions,
    region: RegionOptions,
    controls: ControlOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help="qwfc or cwfc.")] = "qwfc",
    order: Annotated[
        str | None,
        typer.Option(metavar="NAME|0,1,2", help="The order in which qwfc takes the cells."),
    ] = None,
    output: Annotated[Path | None, output_option("A plot, as PNG.")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """List every valid map of a small region, with its exact chance."""
    from qollapse.api import distributions
    from qollapse.formats.outputs import Outputs

    model = source.model
    arguments = arguments_of(model, region, controls) | given(order=order)
    if output:
        Outputs(overwrite).check(output)
    exact = distributions.distribution(model, method=method, **arguments)
    if output:
        exact.save(output, overwrite=overwrite)
    if json:
        for line in exact.as_json():
            show_json(line)
        return
    if output:
        show(str(output))
    else:
        for cells, probability in zip(exact.cells[:_LISTED], exact.probabilities, strict=False):
            rows = cells.reshape(-1, cells.shape[-1]).tolist()
            names = (" ".join(exact.tiles[tile] for tile in row if tile >= 0) for row in rows)
            show(f"{probability:<11.6g} {' / '.join(names)}")
    more = (
        ""
        if output or len(exact) <= _LISTED
        else f" These are the likeliest {_LISTED}: --json lists all."
    )
    tell(f"{counted(len(exact), 'map')}, and {exact.valid_share:.1%} of draws are valid.{more}")
