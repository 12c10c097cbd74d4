"""The groups of options that commands share. api/options.py declares the options themselves."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import typer

from qollapse.api import options
from qollapse.cli.groups import Group, parameter
from qollapse.cli.progress import Progress
from qollapse.cli.syntax import size_of
from qollapse.model.run import reporting_to

if TYPE_CHECKING:
    from qollapse.api.session import Session
    from qollapse.model.model import Model

Json = Annotated[bool, typer.Option("--json", help="Print a line of JSON for each result.")]

_sidecar = partial(typer.Option, rich_help_panel="Sidecar")


class ModelOptions(Group):
    panels: ClassVar = {"Reading the model": options.ReadingArguments}

    def __init__(self, models: list[str], **values: Any) -> None:
        super().__init__(**values)
        self.models = models

    @classmethod
    def parameters(cls) -> Iterator[inspect.Parameter]:
        models = typer.Argument(
            metavar="MODEL",
            help="A preset's name, a model file, a tile set, or one or more samples "
            "(PNG, TMX, TMJ, LDtk, CSV, VOX, text).",
        )
        yield parameter("models", Annotated[list[str], models])
        yield from super().parameters()

    @cached_property
    def model(self) -> "Model":
        from qollapse.api.loading import load

        # Reading a sample may be what compiles the solver.
        with Progress("reading") as progress, reporting_to(progress.report):
            return load(*self.models, **self.arguments())


class WorldOptions(Group):
    panels: ClassVar = {"World": options.EndlessArguments}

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


class RegionOptions(Group):
    panels: ClassVar = {"Region": options.RegionArguments}


class ControlOptions(Group):
    panels: ClassVar = {
        "Controls (repeat them; TILES is a list: a,b)": options.TileArguments,
        "Play (WORDS are tiles, terrains, properties, classes or layers)": options.PlayArguments,
        "Route": options.RouteArguments,
    }


class MethodOptions(Group):
    panels: ClassVar = {"Method": options.MethodArguments}


class CircuitOptions(Group):
    panels: ClassVar = {"Method": options.OrderArguments}


class PartitionOptions(Group):
    panels: ClassVar = {"Method": options.PartitionArguments}


@dataclass(frozen=True)
class ServerOptions:
    server: Annotated[
        list[str] | None,
        _sidecar(
            metavar="ADDRESS",
            help="Work on a sidecar: HOST:PORT for gRPC, or a URL for Connect. Repeat it for "
            "replicas. A token is taken from QOLLAPSE_TOKEN.",
        ),
    ] = None
    tls: Annotated[bool, _sidecar("--tls", help="Speak gRPC over TLS.")] = False
    tls_ca: Annotated[
        Path | None, _sidecar(metavar="FILE", help="Use TLS, and trust this PEM certificate.")
    ] = None
    allow_plaintext: Annotated[
        bool, _sidecar("--allow-plaintext", help="Send the token across a network without TLS.")
    ] = False

    def session(self) -> "Session":
        from qollapse.api.session import connect, in_process

        if not self.server:
            return in_process()
        return connect(
            self.server, tls=self.tls_ca or self.tls, allow_plaintext=self.allow_plaintext
        )
