"""`qollapse check`."""

from qollapse.cli.groups import arguments_of
from qollapse.cli.options import ControlOptions, Json, ModelOptions, RegionOptions, ServerOptions
from qollapse.cli.output import show, show_json, tell_note
from qollapse.cli.progress import Progress
from qollapse.cli.terminal import counted


def check(
    source: ModelOptions,
    region: RegionOptions,
    controls: ControlOptions,
    server: ServerOptions,
    json: Json = False,
) -> None:
    """Find likely mistakes in a sample or a model. Give a size to see whether it can be filled."""
    model = source.model
    arguments = arguments_of(model, region, controls)
    with server.session() as session, Progress("checking") as progress:
        findings = session.check(model, progress=progress.report, **arguments)
    if json:
        problems, notes = ([vars(each) for each in found] for found in (findings, model.notes))
        show_json({"tiles": model.names, "problems": problems, "notes": notes})
        return
    told = {finding.message for finding in findings}
    for note in model.notes:
        if note.message not in told:
            tell_note(note)
    for finding in findings:
        show(f"{finding.kind}: {finding.message}")
    found = counted(len(findings), "problem") if findings else "no problems found"
    show(f"{counted(len(model.tiles), 'tile')}, {found}.")
