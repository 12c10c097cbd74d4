"""`qollapse learn`."""

from pathlib import Path
from typing import Annotated

from qollapse.cli.options import ModelOptions
from qollapse.cli.output import Overwrite, output_option, show, tell, tell_note
from qollapse.cli.terminal import counted


def learn(
    source: ModelOptions,
    output: Annotated[
        Path | None,
        output_option("The model file to write. Without one, the model is printed.", "MODEL.json"),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Save the rules of a sample or a tile set as a model file, to edit or to use again."""
    from qollapse.api.loading import files_of, save_model
    from qollapse.formats.outputs import Outputs
    from qollapse.formats.saving import model_json

    if output:
        Outputs(overwrite, source.models).check(output)
    model = source.model
    if output is None:
        show(model_json(model, "model.json", files_of(model), only_ascii=True).rstrip())
    else:
        save_model(model, output, overwrite=overwrite)
    placing = (
        (len(model.patterns.items), "pattern") if model.patterns else (len(model.rules), "rule")
    )
    found = f"{counted(len(model.tiles), 'tile')} and {counted(*placing)}"
    tell(f"{output}: {found}." if output else f"{found}.")
    for note in model.notes:
        tell_note(note)
