"""The API's keyword arguments, and the region, controls and options that they stand for."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import ArrayLike

from qollapse.api.existing import EXISTING, existing_of
from qollapse.api.options import Location, Tiles
from qollapse.api.wishes import sized_by_sketch, sketch_of
from qollapse.formats.files import read_whole
from qollapse.formats.json_text import parse_message
from qollapse.model import metadata
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.route import Route
from qollapse.model.constraints.separation import Separation
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, located, unknown
from qollapse.model.model import Model
from qollapse.model.play import Key, Play
from qollapse.model.region import Graph, Region
from qollapse.model.task import Options
from qollapse.model.wishes import Share
from qollapse.v1 import content_pb2
from qollapse.wire.values import from_message, unusable

T = TypeVar("T")


def require_known(arguments: Mapping[str, object], kind: type) -> None:
    for name in arguments:
        if name not in kind.__annotations__:
            raise unknown("argument", name, kind.__annotations__)


@contextmanager
def understood(what: str) -> Iterator[None]:
    """Turn Python's complaint about a value of the wrong type into one that names the value."""
    try:
        yield
    except (TypeError, ValueError, OverflowError) as error:
        raise unusable(what, error) from None


def region_and_controls(
    model: Model, arguments: Mapping[str, Any], endless: bool = False
) -> tuple[Region, Controls]:
    """A mask, existing tiles or a sketch give the region its size and layout, if it has none."""
    region, controls = _region(model, arguments), _controls(arguments, endless)
    given = [name for name in EXISTING if arguments.get(name) is not None]
    if len(given) > 1:
        raise BadInputError(f"give {given[0]} or {given[1]}, not both.")
    for name in given:
        with understood(name):
            size, existing = existing_of(model, arguments[name], name)
        region = _sized_by(region, size, "existing tiles have")
        controls = replace(controls, existing=existing)
    if arguments.get("sketch") is not None:
        with understood("sketch"):
            sketch, layout = sketch_of(model, arguments["sketch"], region)
            sketch = replace(sketch, at=arguments.get("sketch_at") or sketch.at)
            region = sized_by_sketch(replace(region, layout=region.layout or layout), sketch, model)
        controls = replace(controls, sketch=sketch)
    elif arguments.get("sketch_at"):
        raise BadInputError("sketch-at says how to read a sketch, and none is given.")
    for name in ("existing", "mask"):
        if not region.layout and isinstance(arguments.get(name), str | PathLike):
            from qollapse.formats.saving import implied_layout

            region = replace(region, layout=implied_layout(model, Path(arguments[name])))
    return replace(region, layout=region.layout or _sample_layout(model, region)), controls


def _sample_layout(model: Model, region: Region) -> str:
    """A box is staggered as the model's sample is, unless it could not wrap around then."""
    samples = model.learned.samples if model.learned else ()
    layout = model.metadata.get(metadata.LAYOUT) or (samples[0].layout if samples else "")
    box = region.over(model.region)
    if layout in ("", "plain") or box.layout or len(box.size) != 2:
        return ""
    axis = int(layout.endswith("rows"))
    wraps = box.periodic or "xy"[axis] in (each.lower() for each in box.wrap)
    return "" if wraps and box.size[axis] % 2 else layout


def options_of(arguments: Mapping[str, Any]) -> Options:
    names = [each.name for each in fields(Options)]
    values = {name: arguments[name] for name in names if arguments.get(name) is not None}
    for name, separators in (("order", ","), ("partitions", "/,")):
        if name in values:
            with understood(name):
                values[name] = _as_text(values[name], separators)
    return Options(**values)


def axes_of(axes: str | Iterable[str] | None) -> tuple[str, ...]:
    """From "x", "xy", "x,y" or a list."""
    words = re.findall(r"[^\s,]+", axes if isinstance(axes, str) else ",".join(axes or ()))
    return tuple(a for word in words for a in (word if set(word.lower()) <= set("xyz") else [word]))


def weight_map_of(tiles: Tiles, weights: ArrayLike | Location) -> WeightMap:
    if isinstance(weights, str | PathLike):
        from qollapse.formats.overlays import read_weight_map

        return read_weight_map(Path(weights), _names(tiles))
    array = np.atleast_2d(np.asarray(weights, float))
    return WeightMap(_names(tiles), array.ravel().tolist(), array.shape[::-1])


def _as_text(value: Any, separators: str) -> str:
    if isinstance(value, str | Integral) or not separators:
        return str(value)
    return separators[0].join(_as_text(part, separators[1:]) for part in value)


def _region(model: Model, arguments: Mapping[str, Any]) -> Region:
    graph, mask, size = arguments.get("graph"), arguments.get("mask"), arguments.get("size")
    if isinstance(graph, str | PathLike):
        graph = _from_json_file(Graph, content_pb2.Graph, Path(graph))
    with understood("size"):
        size = () if size is None else tuple(size)
    with understood("wrap"):
        wrap = axes_of(arguments.get("wrap"))
    region = Region(
        size=size,
        radius=arguments.get("radius"),
        wrap=wrap,
        periodic=bool(arguments.get("periodic")),
        layout=arguments.get("layout") or "",
        graph=graph,
    )
    if mask is None:
        return region
    with understood("mask"):
        masked = _mask(mask, model.geometry.dimensions == 2)
    return replace(_sized_by(region, masked.size, "mask has"), mask=masked.mask)


def _mask(mask: ArrayLike | Location, flat: bool) -> Region:
    if isinstance(mask, str | PathLike):
        from qollapse.formats.overlays import read_mask

        return read_mask(Path(mask), flat)
    array = np.asarray(mask, bool)
    return Region(size=array.shape[::-1] if array.ndim > 1 else (), mask=array.ravel().tolist())


def _sized_by(region: Region, size: Sequence[int], subject: str) -> Region:
    if not region.has_shape:
        return replace(region, size=tuple(size))
    if size and region.size and (*size, 1)[:3] != (*region.size, 1)[:3]:
        found, wanted = ("x".join(map(str, each)) for each in (size, region.size))
        raise BadInputError(
            f"the {subject} the size {found}, and the region {wanted}. Leave the size out."
        )
    return region


def _controls(arguments: Mapping[str, Any], endless: bool) -> Controls:
    def listed(
        name: str,
        kind: type[T],
        from_names: Callable[[Sequence[str]], T] | None = None,
        from_item: Callable[[Any, Any], T] | None = None,
    ) -> tuple[T, ...]:
        """A control is a list of its class, or in short names, lists of them or a dictionary."""
        value = arguments.get(name)
        if value is None:
            return ()
        with understood(name):
            if isinstance(value, Mapping) and from_item:
                return tuple(from_item(key, item) for key, item in value.items())
            items = (value,) if isinstance(value, str | Integral | Mapping | kind) else tuple(value)
            if items and from_names and all(isinstance(item, str | Integral) for item in items):
                return (from_names(_names(items)),)
            if from_names:
                items = tuple(from_names(_names(i)) if isinstance(i, list) else i for i in items)
            if not all(isinstance(item, kind) for item in items):
                short = "a dictionary" if from_item else "tile names"
                raise TypeError(f"it takes {short} or a list of {kind.__name__}")
            return tuple(item for item in items if isinstance(item, kind))

    with understood("mirror"):
        mirror = axes_of(arguments.get("mirror"))
    own = Controls(
        pins=listed("pins", Pin, None, lambda at, tiles: Pin(np.ravel(at).tolist(), _names(tiles))),
        bans=listed("bans", Ban, Ban),
        borders=listed("borders", Border, Border, lambda s, t: Border(_names(t), _names(s))),
        weight_maps=listed("weight_maps", WeightMap, None, weight_map_of),
        limits=listed("limits", CountLimit, None, _count_limit),
        max_runs=listed("max_runs", MaxRun, None, lambda t, n: MaxRun(_names(t), n)),
        separations=listed("separations", Separation, None, lambda t, n: Separation(_names(t), n)),
        mirror=mirror,
        connected=listed("connected", Connected, Connected)
        + listed("connected_sockets", Connected, lambda sockets: Connected(sockets=sockets)),
        routes=listed("routes", Route),
        shares=listed("shares", Share, None, lambda t, fraction: Share(_names(t), float(fraction))),
    )
    own = _moving(own, arguments, endless)
    more = arguments.get("controls")
    if isinstance(more, str | PathLike):
        more = _from_json_file(Controls, content_pb2.Controls, Path(more))
    if more is not None and not isinstance(more, Controls):
        raise BadInputError("controls takes a Controls or the path of a JSON file.")
    return own if more is None else more.plus(own)


def _moving(controls: Controls, arguments: Mapping[str, Any], endless: bool) -> Controls:
    """Add how the player moves to the routes that don't say so, or else ask it of the level."""
    readers: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("play", "start", "goal"), str),
        **dict.fromkeys(("walk", "walk_sockets", "solid", "ladder", "platform", "hazard"), _names),
        **dict.fromkeys(("jump", "body"), tuple),
        "keys": _keys,
        "route": lambda stops: Route(stops).stops,
        "loop": bool,
    }
    values = {}
    for name, read in readers.items():
        with understood(name):
            if arguments.get(name) is not None and (value := read(arguments[name])):
                values[{"play": "mode", "route": "stops"}.get(name, name)] = value
    way, play = (
        {each.name: values[each.name] for each in fields(kind) if each.name in values}
        for kind in (Route, Play)
    )
    bare = [each for each in controls.routes if each == Route(each.stops)]
    routes = [replace(Route(**way), stops=r.stops) if r in bare else r for r in controls.routes]
    # With no stops, a jump over solid tiles is a world's way east.
    asked = way.keys() - play.keys() or (endless and {"solid", "jump"} <= way.keys())
    if "stops" in way or (asked and not bare):
        routes.insert(0, Route(**way))
    taken = {"solid", "jump", "body"} if asked or bare or controls.connected else set()
    return replace(
        controls,
        routes=routes,
        connected=[replace(c, body=c.body or play.get("body", ())) for c in controls.connected],
        play=Play(**play) if play.keys() - taken else None,
    )


def _keys(keys: Any) -> tuple[Key, ...]:
    pairs = keys.items() if isinstance(keys, Mapping) else keys
    return tuple(each if isinstance(each, Key) else Key(*map(str, each)) for each in pairs)


def _count_limit(tiles: Tiles, counts: Any) -> CountLimit:
    least, most = (counts, counts) if np.ndim(counts) == 0 else counts
    return CountLimit(_names(tiles), least or 0, most)


def _names(names: Any) -> tuple[str, ...]:
    """A tile that was learned from numbers may be named by its number."""
    return (str(names),) if isinstance(names, str | Integral) else tuple(map(str, names))


def _from_json_file(kind: type[T], message: type[Message], path: Path) -> T:
    data = read_whole(path)
    with located(path.name):
        return from_message(kind, parse_message(data, message))
