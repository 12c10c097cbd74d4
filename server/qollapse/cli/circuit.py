"""`qollapse circuit`."""

from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.groups import arguments_of
from qollapse.cli.options import CircuitOptions, ControlOptions, Json, ModelOptions, RegionOptions
from qollapse.cli.output import Overwrite, output_option, show, show_json, tell
from qollapse.cli.terminal import counted


def circuit(
    source: ModelOptions,
    region: RegionOptions,
    options: CircuitOptions,
    controls: ControlOptions,
    output: Annotated[
        Path | None, output_option("OpenQASM 3 (.qasm), QPY (.qpy) or a PNG.")
    ] = None,
    backend: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Lay it out for this device, in its own gates: fake:NAME, ibm:NAME or ibm. "
            "No job is sent.",
            rich_help_panel="Method",
        ),
    ] = "",
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Build the quantum circuit of qwfc, and tell which bits stand for which tile."""
    from qollapse.api import circuits
    from qollapse.formats.outputs import Outputs

    model = source.model
    arguments = arguments_of(model, region, controls, options)
    if output:
        Outputs(overwrite).check(output)
    built = circuits.circuit(model, backend=backend, **arguments)
    if output:
        built.save(output, overwrite=overwrite)
    if json:
        show_json(built.as_json())
        return
    show(str(output) if output else "\n".join(circuits.legend(built)))
    gates = counted(built.two_qubit_gates, "two-qubit gate")
    tell(f"{counted(built.qubits, 'qubit')}, {gates}, depth {built.depth}")
