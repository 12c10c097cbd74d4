"""The options that define an endless world, besides its model, method and controls."""

import inspect
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import typer

from qollapse.api.options import EndlessArguments
from qollapse.cli.groups import Group, parameter
from qollapse.cli.output import tell, tell_note
from qollapse.cli.syntax import size_of

if TYPE_CHECKING:
    from qollapse.model.model import Model
    from qollapse.model.note import Note


class WorldOptions(Group):
    panels: ClassVar = {"World": EndlessArguments}

    def __init__(self, size: str, **values: Any) -> None:
        super().__init__(size=size_of("--size", size), **values)

    @classmethod
    def parameters(cls) -> Iterator[inspect.Parameter]:
        size = typer.Option(
            metavar="WxH[xD]",
            help="A chunk's cells. Along an axis that is not endless, the whole world's.",
            rich_help_panel="World",
        )
        yield parameter("size", Annotated[str, size])
        yield from super().parameters()


def tell_of_world(model: "Model", version: int, notes: Sequence["Note"]) -> None:
    for note in notes:
        tell_note(note)
    if version == 1 and model.learned is not None:
        tell("note: This world has version 1. With --world-version 2 it looks like its sample.")
