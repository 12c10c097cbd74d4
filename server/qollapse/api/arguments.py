"""The API's keyword arguments, and the region, controls and options that they stand for."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, TypeVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import ArrayLike

from qollapse.api.existing import existing_of
from qollapse.api.wishes import sized_by_sketch, sketch_of
from qollapse.formats.files import read_whole
from qollapse.formats.json_text import parse_message
from qollapse.model import metadata
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Existing, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.route import Route
from qollapse.model.constraints.separation import Separation
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, located, unknown
from qollapse.model.model import Model
from qollapse.model.region import Graph, Region
from qollapse.model.task import Options
from qollapse.model.wishes import Share, Sketch
from qollapse.v1 import content_pb2
from qollapse.wire.values import from_message

T = TypeVar("T")

Location = str | PathLike[str]
Tiles = str | int | Sequence[str | int]


class RegionArguments(TypedDict, total=False):
    size: Sequence[int] | None
    radius: int | None
    periodic: bool
    wrap: str | Sequence[str]
    mask: ArrayLike | Location | None
    layout: str
    graph: Graph | Location | None


class ControlArguments(TypedDict, total=False):
    pins: Mapping[Any, Tiles] | Sequence[Pin]
    bans: Tiles | Sequence[Ban]
    borders: Tiles | Mapping[Any, Tiles] | Sequence[Border]
    weight_maps: Mapping[Any, ArrayLike | Location] | Sequence[WeightMap]
    existing: ArrayLike | Location | Existing | None
    existing_names: ArrayLike | None
    limits: Mapping[Any, int | tuple[int, int | None]] | Sequence[CountLimit]
    max_runs: Mapping[Any, int] | Sequence[MaxRun]
    separations: Mapping[Any, int] | Sequence[Separation]
    mirror: str | Sequence[str]
    connected: Tiles | Sequence[Connected]
    route: Sequence[Sequence[int]]
    walk: Tiles
    walk_sockets: str | Sequence[str]
    solid: Tiles
    jump: Sequence[int]
    loop: bool
    routes: Sequence[Route]
    sketch: ArrayLike | Location | Sketch | None
    shares: Mapping[Any, float] | Sequence[Share]
    controls: Controls | Location | None


class MethodArguments(TypedDict, total=False):
    method: str
    backend: str
    seed: int | None
    order: str | Sequence[int]
    partitions: str | int | Sequence[Sequence[int]]
    max_qubits: int | None
    on_invalid: str
    time_limit: float | None
    reuse_qubits: bool
    conflict_qubit: bool
    record_circuits: bool
    likeness: float | None
    biome_size: int | None


class ProblemArguments(RegionArguments, ControlArguments, total=False):
    pass


class GenerateArguments(ProblemArguments, MethodArguments, total=False):
    pass


class WorldArguments(ControlArguments, MethodArguments, total=False):
    world_version: int
    endless: str | Sequence[str]
    layout: str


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
        raise BadInputError(f"{what} cannot be used as it is: {error}.") from None


def region_and_controls(model: Model, arguments: Mapping[str, Any]) -> tuple[Region, Controls]:
    """A mask, existing tiles or a sketch give the region its size and layout, if it has none."""
    region, controls = _region(arguments), _controls(arguments)
    given = [name for name in ("existing", "existing_names") if arguments.get(name) is not None]
    if len(given) > 1:
        raise BadInputError("give existing or existing_names, not both.")
    for name in given:
        with understood(name):
            size, existing = existing_of(model, arguments[name], as_names=name != "existing")
        region = _sized_by(region, size, "existing tiles have")
        controls = replace(controls, existing=existing)
    if arguments.get("sketch") is not None:
        with understood("sketch"):
            sketch, layout = sketch_of(model, arguments["sketch"], region)
            region = sized_by_sketch(replace(region, layout=region.layout or layout), sketch, model)
        controls = replace(controls, sketch=sketch)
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
    if not isinstance(axes, str):
        return tuple(axes or ())
    words = re.findall(r"[^\s,]+", axes)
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


def _region(arguments: Mapping[str, Any]) -> Region:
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
        masked = _mask(mask)
    return replace(_sized_by(region, masked.size, "mask has"), mask=masked.mask)


def _mask(mask: ArrayLike | Location) -> Region:
    if isinstance(mask, str | PathLike):
        from qollapse.formats.overlays import read_mask

        return read_mask(Path(mask))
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


def _controls(arguments: Mapping[str, Any]) -> Controls:
    def listed(
        name: str,
        kind: type[T],
        from_names: Callable[[Sequence[str]], T] | None = None,
        from_item: Callable[[Any, Any], T] | None = None,
    ) -> tuple[T, ...]:
        """A control is a list of its class, or in short a list of names or a dictionary."""
        value = arguments.get(name)
        if value is None:
            return ()
        with understood(name):
            if isinstance(value, Mapping) and from_item:
                return tuple(from_item(key, item) for key, item in value.items())
            items = (value,) if isinstance(value, str | Integral | Mapping | kind) else tuple(value)
            if items and from_names and all(isinstance(item, str | Integral) for item in items):
                return (from_names(_names(items)),)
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
        connected=listed("connected", Connected, Connected),
        shares=listed("shares", Share, None, lambda t, fraction: Share(_names(t), float(fraction))),
        routes=(*_route(arguments), *listed("routes", Route)),
    )
    more = arguments.get("controls")
    if isinstance(more, str | PathLike):
        more = _from_json_file(Controls, content_pb2.Controls, Path(more))
    if more is not None and not isinstance(more, Controls):
        raise BadInputError("controls takes a Controls or the path of a JSON file.")
    return own if more is None else more.plus(own)


def _route(arguments: Mapping[str, Any]) -> list[Route]:
    """The route that `route` and the ways to move stand for, if any of them is given."""
    readers: dict[str, Callable[[Any], Any]] = {
        "route": lambda stops: Route(stops).stops,
        **dict.fromkeys(("walk", "walk_sockets", "solid"), _names),
        "jump": tuple,
        "loop": bool,
    }
    values = {}
    for name, read in readers.items():
        if arguments.get(name) is not None:
            with understood(name):
                values[name] = read(arguments[name])
    return [Route(values.pop("route", ()), **values)] if any(values.values()) else []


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
