"""`qollapse witness`."""

from typing import Annotated

import typer

from qollapse.cli.bank import described
from qollapse.cli.groups import arguments_of, given
from qollapse.cli.options import ControlOptions, Json, ModelOptions, RegionOptions
from qollapse.cli.output import show, show_json, tell, tell_note
from qollapse.cli.progress import Progress
from qollapse.cli.terminal import counted
from qollapse.model.run import Run


def witness(
    source: ModelOptions,
    region: RegionOptions,
    controls: ControlOptions,
    backend: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="aer (noise-free, the default), fake:NAME (a noise model), ibm:NAME or ibm.",
        ),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The same seed gives the same result. "
            "Without one, a random seed is used and printed.",
        ),
    ] = None,
    shots: Annotated[
        int, typer.Option(metavar="N", help="How often to run each of the three circuits.")
    ] = 1000,
    order: Annotated[
        str | None, typer.Option(metavar="NAME|0,1,2", help="The order of the cells, as in qwfc.")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="When to give up. The default is 60, or a day at IBM."
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Test whether qwfc's circuit holds its maps in superposition, for a model such as pipes."""
    from qollapse.api import witnesses

    with Run().reading(time_limit):
        model = source.model
    arguments = arguments_of(model, region, controls)
    arguments |= given(backend=backend, seed=seed, order=order, time_limit=time_limit)
    with Progress("measuring", 1) as progress:
        found = witnesses.witness(model, shots, progress=progress.report, **arguments)
    if json:
        show_json(found.as_json())
        return
    show(
        f"coherence                    {found.coherence:6.3f} ± {found.coherence_error:.3f}"
        "   1 for a superposition of all maps\n"
        f"with the map measured first  {found.coherence_if_measured:6.3f} ± "
        f"{found.coherence_if_measured_error:.3f}   0 for any map that chance picked\n"
        f"weakest of {counted(found.checks, 'check'):<18}{found.weakest_check:6.3f}\n"
        f"broken cells per map         {found.broken_cells:6.3f}\n"
        f"fidelity of the whole state  {found.fidelity_at_least:6.3f} to "
        f"{found.fidelity_at_most:.3f}  1 only for the very state"
    )
    for note in found.notes:
        tell_note(note)
    tell(
        f"{counted(found.qubits, 'qubit')}, {counted(found.two_qubit_gates, 'two-qubit gate')}, "
        f"3 circuits of {found.shots} shots on {described(found.provenance[0].backend)}, "
        f"seed {found.seed}"
    )
