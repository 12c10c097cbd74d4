"""The options that define an endless world, besides its model, method and controls."""

import inspect
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import typer

from qollapse.api.options import EndlessArguments
from qollapse.cli.groups import Group, parameter
from qollapse.cli.syntax import size_of


class WorldOptions(Group):
    panels: ClassVar = {"World": EndlessArguments}

    def __init__(self, size: str, **values: Any) -> None:
        super().__init__(size=size_of("--size", size), **values)

    @classmethod
    def parameters(cls) -> Iterator[inspect.Parameter]:
        size = typer.Option(
            metavar="WxH[xD]",
            help="A chunk's size in cells. Along an axis that is not endless, that is the whole "
            "world's size.",
            rich_help_panel="World",
        )
        yield parameter("size", Annotated[str, size])
        yield from super().parameters()
