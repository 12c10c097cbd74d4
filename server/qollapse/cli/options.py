"""The options that commands share. Each group turns into arguments of the Python API."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qollapse.cli.groups import given
from qollapse.cli.syntax import pixels_of, size_of

if TYPE_CHECKING:
    from qollapse.api.arguments import MethodArguments, RegionArguments
    from qollapse.api.session import Session
    from qollapse.model.model import Model

Json = Annotated[bool, typer.Option("--json", help="Print a line of JSON for each result.")]

_reading = partial(typer.Option, rich_help_panel="Reading the model")
_region = partial(typer.Option, rich_help_panel="Region")
_method = partial(typer.Option, rich_help_panel="Method")
_sidecar = partial(typer.Option, rich_help_panel="Sidecar")


@dataclass(frozen=True)
class ModelOptions:
    models: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL",
            help="A preset's name, a model file, a tile set, or one or more samples "
            "(PNG, TMX, TMJ, LDtk, CSV, VOX, text).",
        ),
    ]
    negative: Annotated[
        list[Path] | None, _reading(metavar="FILE", help="A sample that forbids what it shows.")
    ] = None
    subset: Annotated[
        str, _reading(metavar="NAME", help="A subset of a tile set XML, or an LDtk level.")
    ] = ""
    pattern_size: Annotated[
        int | None,
        _reading(
            metavar="N",
            help="1 learns pairs of neighbours, more learns N×N patterns. "
            "The default is 3 for an image, else 1.",
        ),
    ] = None
    symmetry: Annotated[
        int | None,
        _reading(
            metavar="1..8",
            help="How many turns and mirror images of the sample to learn from. "
            "The default is 8 for an image, else 1.",
        ),
    ] = None
    periodic_sample: Annotated[
        bool | None, _reading(help="Whether the sample wraps around. An image does by default.")
    ] = None
    ground: Annotated[
        bool | None,
        _reading(
            help="Keep the sample's bottom at the bottom, and only there. "
            "By default ground, sky and a frame are found by themselves."
        ),
    ] = None
    blank_is_tile: Annotated[
        bool | None,
        _reading(
            help="Learn a tile map's blank places as a tile. "
            "By default they are one only where the sample needs it."
        ),
    ] = None
    infer_pairs: Annotated[
        bool,
        _reading("--infer-pairs", help="Tiles that share one neighbour share all on that side."),
    ] = False
    tile_size: Annotated[
        str | None,
        _reading(
            metavar="N|WxH",
            help="A picture shows tiles of this many pixels. By default its grid is detected.",
        ),
    ] = None
    tile_margin: Annotated[
        str | None, _reading(metavar="N|X,Y", help="The pixels before a picture's first tile.")
    ] = None
    tile_spacing: Annotated[
        int | None, _reading(metavar="N", help="The pixels between a picture's tiles.")
    ] = None
    tile_sheet: Annotated[
        bool | None,
        _reading(help="A picture is a sheet of tiles that fit by their edges, and not a map."),
    ] = None

    @cached_property
    def model(self) -> "Model":
        from qollapse.api.loading import load

        return load(
            *self.models,
            negatives=self.negative or (),
            subset=self.subset,
            pattern_size=self.pattern_size,
            symmetry=self.symmetry,
            periodic_sample=self.periodic_sample,
            ground=self.ground,
            blank_is_tile=self.blank_is_tile,
            infer_pairs=self.infer_pairs,
            tile_size=pixels_of("--tile-size", self.tile_size, "N or WxH"),
            tile_margin=pixels_of("--tile-margin", self.tile_margin, "N or X,Y"),
            tile_spacing=self.tile_spacing,
            tile_sheet=self.tile_sheet,
        )

    @property
    def paths(self) -> list[Path]:
        """The files that were named. No output may take the place of one."""
        return [path for path in map(Path, self.models) if path.is_file()] + (self.negative or [])


@dataclass(frozen=True)
class RegionOptions:
    size: Annotated[str | None, _region(metavar="WxH[xD]", help="The box to fill.")] = None
    radius: Annotated[
        int | None, _region(metavar="R", help="Fill a hexagon of this radius instead.")
    ] = None
    periodic: Annotated[bool, _region("--periodic", help="Wrap around every axis.")] = False
    wrap: Annotated[
        str | None, _region(metavar="AXES", help="Wrap around these axes, such as x or x,y.")
    ] = None
    mask: Annotated[
        Path | None,
        _region(metavar="FILE", help="Fill only a picture's light cells, or a map's drawn ones."),
    ] = None
    layout: Annotated[
        str | None,
        _region(
            metavar="NAME",
            help="Stagger the box: odd-rows, even-rows, odd-columns or even-columns.",
        ),
    ] = None
    graph: Annotated[
        Path | None, _region(metavar="FILE", help="Fill the cells and edges of this JSON file.")
    ] = None

    def arguments(self) -> "RegionArguments":
        arguments: RegionArguments = given(
            **vars(self) | {"size": None if self.size is None else size_of("--size", self.size)}
        )
        return arguments

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.mask, self.graph) if path]


@dataclass(frozen=True)
class MethodOptions:
    method: Annotated[
        str, _method(metavar="NAME", help="wfc, cwfc, or the quantum qwfc, hwfc and guided.")
    ] = "wfc"
    backend: Annotated[
        str | None,
        _method(
            metavar="NAME",
            help="aer (noise-free, the default), fake:NAME (a device's noise model), "
            "ibm:NAME or ibm.",
        ),
    ] = None
    seed: Annotated[
        int | None, _method(metavar="N", help="Without one, a seed is drawn and reported.")
    ] = None
    max_qubits: Annotated[
        int | None, _method(metavar="Q", help="The widest circuit. For guided the default is 8.")
    ] = None
    on_invalid: Annotated[
        str | None,
        _method(
            metavar="POLICY",
            help="What noise or a conflict leads to: retry (the default), repair or keep.",
        ),
    ] = None
    time_limit: Annotated[
        float | None, _method(metavar="SECONDS", help="For each result. The default is 60.")
    ] = None
    likeness: Annotated[
        float | None,
        _method(
            metavar="0..1",
            help="How closely to follow the sample's larger shapes. 0 chooses by weights alone. "
            "It is on by default for wfc on pairs learned from a sample.",
        ),
    ] = None
    biome_size: Annotated[
        int | None,
        _method(metavar="N", help="Give each sample regions of its own, about N cells across."),
    ] = None

    def arguments(self) -> "MethodArguments":
        arguments: MethodArguments = given(**vars(self))
        return arguments


@dataclass(frozen=True)
class CircuitOptions:
    order: Annotated[
        str | None,
        _method(
            metavar="NAME|0,1,2",
            help="The order in which qwfc and hwfc take the cells, such as bottom-up.",
        ),
    ] = None
    conflict_qubit: Annotated[
        bool, _method("--conflict-qubit", help="Add a qubit that tells when no tile fitted.")
    ] = False
    reuse_qubits: Annotated[
        bool,
        _method("--reuse-qubits", help="Measure and reset qubits once nothing depends on them."),
    ] = False

    def arguments(self) -> "MethodArguments":
        arguments: MethodArguments = given(**vars(self))
        return arguments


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

    def session(self) -> "Session":
        from qollapse.api.session import connect, in_process

        return connect(self.server, tls=self.tls_ca or self.tls) if self.server else in_process()
