"""The options that define an endless world, besides its model, method and controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qollapse.cli.groups import given
from qollapse.cli.output import tell
from qollapse.cli.syntax import size_of

if TYPE_CHECKING:
    from qollapse.model.model import Model
    from qollapse.model.note import Note

_world = partial(typer.Option, rich_help_panel="World")


@dataclass(frozen=True)
class WorldOptions:
    size: Annotated[
        str,
        _world(
            metavar="WxH[xD]",
            help="A chunk's cells. Along an axis that is not endless, the whole world's.",
        ),
    ]
    endless: Annotated[
        str | None,
        _world(
            metavar="AXES",
            help="Such as x or x,y. The default is each axis that the model ties to no end.",
        ),
    ] = None
    layout: Annotated[
        str | None,
        _world(
            metavar="NAME",
            help="Stagger the world: odd-rows, even-rows, odd-columns or even-columns.",
        ),
    ] = None
    world_version: Annotated[
        int | None,
        _world(metavar="V", min=1, help="2 follows a sample. The default is 1."),
    ] = None

    def arguments(self) -> Any:
        return given(**vars(self) | {"size": size_of("--size", self.size)})


def tell_of_world(model: "Model", version: int, notes: Sequence["Note"]) -> None:
    for note in notes:
        tell(f"note: {note.message}")
    if version == 1 and model.learned is not None:
        tell("note: This world has version 1. With --world-version 2 it looks like its sample.")
