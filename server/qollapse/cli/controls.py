"""The controls as options. Each may be repeated."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qollapse.cli.groups import given

if TYPE_CHECKING:
    from qollapse.api.arguments import ControlArguments
    from qollapse.model.model import Model

_control = partial(typer.Option, rich_help_panel="Controls (repeat them; TILES is a list: a,b)")
_route = partial(typer.Option, rich_help_panel="Route")
_Texts = list[str] | None


@dataclass(frozen=True)
class ControlOptions:
    sketch: Annotated[
        Path | None,
        _control(metavar="FILE", help="A rough map to follow, of tiles, terrains or colours."),
    ] = None
    share: Annotated[
        _Texts, _control(metavar="TILES=FRACTION", help="About how much of the region they fill.")
    ] = None
    pin: Annotated[
        _Texts, _control(metavar="X,Y[,Z]=TILES", help="Fix a cell. -1 is the last of an axis.")
    ] = None
    ban: Annotated[
        _Texts,
        _control(metavar="[BOX=]TILES", help="Keep tiles out, or out of a box such as 0:3,2:-1."),
    ] = None
    border: Annotated[
        _Texts,
        _control(metavar="[SIDES=]TILES", help="The only tiles of the outermost cells."),
    ] = None
    weight_map: Annotated[
        _Texts,
        _control(
            metavar="TILES=FILE",
            help="Multiply weights by a PNG's brightness, a CSV's numbers or one number.",
        ),
    ] = None
    existing: Annotated[
        Path | None, _control(metavar="FILE", help="Keep this map's tiles and fill its blanks.")
    ] = None
    limit: Annotated[
        _Texts, _control(metavar="TILES=MIN:MAX", help="How many cells these tiles fill.")
    ] = None
    max_run: Annotated[
        _Texts,
        _control(metavar="TILES=N[:SIDES]", help="The most of these tiles in a straight line."),
    ] = None
    separation: Annotated[
        _Texts, _control(metavar="TILES=N", help="The fewest steps between two of these tiles.")
    ] = None
    mirror: Annotated[
        _Texts, _control(metavar="AXES", help="Make the result its own mirror image: x, y, z.")
    ] = None
    connected: Annotated[
        _Texts, _control(metavar="TILES", help="All cells of these tiles reach each other.")
    ] = None
    connected_sockets: Annotated[
        _Texts,
        _control(metavar="SOCKETS", help="All tiles with these sockets are joined through them."),
    ] = None
    route: Annotated[
        _Texts,
        _route(metavar="X,Y[,Z]:X,Y[,Z][:…]", help="Each stop can be reached from the one before."),
    ] = None
    walk: Annotated[
        str | None, _route(metavar="TILES", help="A step goes to a neighbour with these tiles.")
    ] = None
    walk_sockets: Annotated[
        str | None, _route(metavar="SOCKETS", help="A step goes across one of these sockets.")
    ] = None
    solid: Annotated[
        str | None, _route(metavar="TILES", help="In a side view, what the player stands on.")
    ] = None
    jump: Annotated[
        str | None, _route(metavar="RISE,REACH", help="How many cells a jump goes up and sideways.")
    ] = None
    loop: Annotated[
        bool, _route("--loop", help="All that can be walked on is one ring with no branches.")
    ] = False
    controls: Annotated[
        Path | None, _control(metavar="FILE", help="More controls, as JSON like a model's own.")
    ] = None

    def arguments(self, model: "Model") -> "ControlArguments":
        from qollapse.cli.control_syntax import ControlReader

        read = ControlReader(model)

        def each(reader: Callable[[str], Any], texts: _Texts) -> list[Any]:
            return [reader(text) for text in texts or ()]

        arguments: ControlArguments = given(
            sketch=self.sketch,
            shares=each(read.share, self.share),
            pins=each(read.pin, self.pin),
            bans=each(read.ban, self.ban),
            borders=each(read.border, self.border),
            weight_maps=each(read.weight_map, self.weight_map),
            existing=self.existing,
            limits=each(read.limit, self.limit),
            max_runs=each(read.max_run, self.max_run),
            separations=each(read.separation, self.separation),
            mirror=self.mirror and ",".join(self.mirror),
            connected=each(read.connected, self.connected)
            + each(read.connected_sockets, self.connected_sockets),
            routes=read.routes(
                self.route, self.walk, self.walk_sockets, self.solid, self.jump, self.loop
            ),
            controls=self.controls,
        )
        return arguments

    @property
    def paths(self) -> list[Path]:
        maps = [Path(re.sub(".*=", "", text)) for text in self.weight_map or ()]
        paths = (self.sketch, self.existing, self.controls, *maps)
        return [path for path in paths if path and path.is_file()]
